// Welfare above order 3, where the unconditional value is simulated.
// not in Dynare 5: it has no unconditional welfare above order 2
var c k a; varexo e;
model;
  k = exp(a)*k(-1)^0.33 - c + 0.9*k(-1);
  a = 0.8*a(-1) + e;
end;
steady_state_model; a = 0; k = (0.33/(1/0.96 - 0.9))^(1/0.67); c = k^0.33 - 0.1*k; end;
histval; k(0) = 3; a(0) = 0.05; end;
shocks; var e; stderr 0.05; end;
planner_objective -1/c;
ramsey_model(planner_discount=0.96);
stoch_simul(order=4, irf=0);
evaluate_planner_objective(periods=300, drop=50);
