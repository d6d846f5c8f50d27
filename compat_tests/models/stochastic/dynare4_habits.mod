// not in Dynare 6: the option dr_algo is gone
// A drifting level that has no steady state, and options that Dynare still reads and ignores.
var change level;
varexo e;
model;
change = 0.5*change(-1) + e;
level = level(-1) + change + 0.1;
end;
steady_state_model;
change = 0;
level = 0;
end;
unit_root_vars level;
shocks;
var e; stderr 0.1;
end;
stoch_simul(order=1, irf=4, dr_algo=0, simul_algo=0, simul, irf_in_percent, analytical_girf);
