// The model keeps its rule, so the planner has nothing to choose, and the welfare is that of the rule.
var p x r v;
varexo e;
model; p = 0.9*p(+1) + 0.2*x + v; x = x(+1) - r + p(+1); r = 2*p; v = 0.4*v(-1) + e; end;
planner_objective p^2 + 0.5*x^2;
ramsey_model(planner_discount=0.95);
shocks; var e = 0.5; end;
stoch_simul(order=2, irf=3, ar=1);
evaluate_planner_objective;
