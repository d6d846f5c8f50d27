// not in Dynare 5: it has no endval_steady
@#include "economy.inc"
endval; z = 1.1; end;
perfect_foresight_setup(periods=10, endval_steady);
oo_.exo_simul(8:end, 1) = 1.2;
perfect_foresight_solver;
