// not in Dynare 6: it calls functions with the inputs of Dynare 5
// resol leaves the steady state in levels, stoch_simul in logs, and simult_ takes both.
var y; varexo e; parameters rho; rho = 0.5;
model; y = 2^(1-rho)*y(-1)^rho*exp(e); end;
initval; y = 2; end;
shocks; var e; stderr 0.1; end;
own = options_; own.loglinear = true; own.order = 1; own.qz_criterium = 1 + 1e-6;
oo_.dr = set_state_space(oo_.dr, M_, options_);
dr = resol(0, M_, own, oo_);
kept.ys = dr.ys;
kept.after_resol = simult_(M_, own, 0.5, dr, [0.1; 0], 1);
stoch_simul(order=1, loglinear, irf=2, noprint);
kept.after_command = simult_(M_, options_, 0.5, oo_.dr, [0.1; 0], 1);
kept.levels = get_irf('e', 'y');
oo_.irfs.kept = kept;
