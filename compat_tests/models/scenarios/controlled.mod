// needs Dynare 7: controlled paths
@#include "economy.inc"
shocks; var a; periods 1:3; values 0.97; end;
endval; g = 0.22; end;
steady;
perfect_foresight_controlled_paths;
  exogenize k; periods 2 3:5; values 3.0 (3.0 + delta); endogenize g;
  exogenize y; periods 4:6; values 1.45; endogenize a;
end;
perfect_foresight_setup(periods=12);
perfect_foresight_solver(tolf=2e-8);  // with controls, Dynare fails on a tighter one
