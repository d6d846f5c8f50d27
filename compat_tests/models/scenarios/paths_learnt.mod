// needs Dynare 7: shock_paths
@#include "economy.inc"
shock_paths;
  var a; periods 2:end; values 1.05;
end;
shock_paths(learnt_in=2030Q4);
  var g; periods 5; values 0.5;
  exogenize k; periods 9; values 2; endogenize g;
end;
shock_paths(learnt_in=2030Q4 overwrite);
  var a; periods 2031Q1:end; values prev.a*0.99;
  exogenize y; periods 2031Q2:2031Q4; values 1.03*initval.y; endogenize a;
end;
shock_paths(learnt_in=7);
  var g; periods 7:9; values 0.2*learnt_in(1).a + 0.01*learnt_in(2030Q4).a;
  var tax; periods 8:10; values prev.tax(+1) + self.g(-1)/10;
  exogenize y; periods 8; values 1.04*initval.y; endogenize a;
end;
perfect_foresight_with_expectation_errors_setup(periods=12, first_simulation_period=2030Q1);
perfect_foresight_with_expectation_errors_solver(tolf=2e-8);  // with controls, Dynare fails on a tighter one
