// needs Dynare 7: controlled paths
@#include "economy.inc"
shocks; var a; periods 1:3; values 0.97; end;
endval; g = 0.22; end;
steady;
perfect_foresight_controlled_paths;
  exogenize k; periods 2 3:5; values 3.35 (3.2 + delta); endogenize g;
  exogenize c; periods 1:3; values 0.88; endogenize tax;
end;
perfect_foresight_setup(periods=12);
perfect_foresight_solver(tolf=2e-8);  // with controls, Dynare fails on a tighter one
