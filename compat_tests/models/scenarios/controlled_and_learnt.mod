// needs Dynare 7: controlled paths
@#include "economy.inc"
perfect_foresight_controlled_paths;
  exogenize y; periods 2031Y:2035Y; values 1.45; endogenize a;
end;
shocks(learnt_in=2032Y); var g; periods 2033Y:2034Y; add 0.03; end;
perfect_foresight_controlled_paths(learnt_in=2034Y);
  exogenize y; periods 2035Y:2036Y; values 1.4; endogenize a;
  exogenize c; periods 5; values 0.95; endogenize tax;
end;
perfect_foresight_with_expectation_errors_setup(periods=12, first_simulation_period=2030Y);
perfect_foresight_with_expectation_errors_solver(tolf=2e-8);  // with controls, Dynare fails on a tighter one
