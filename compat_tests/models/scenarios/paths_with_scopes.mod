// needs Dynare 7: shock_paths
@#include "economy.inc"
shock_paths;
  var a; periods 1, 2:4, 5:end; values 1.02*initval.a, 1.01*self.a(-1), self.a(-1);
  var g; periods 3:6, end; values 0.15*init.y*self.a, 0.25;
  exogenize c; periods 2, 4:5; values 0.99*initval.c, init.c + delta/10; endogenize tax;
end;
shock_paths;
  var tax; periods 7:8; values self.g(-2);
end;
perfect_foresight_setup(periods=12);
perfect_foresight_solver(tolf=2e-8);  // with controls, Dynare fails on a tighter one
