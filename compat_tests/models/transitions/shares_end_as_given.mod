// not in Dynare 5: it has no fallbacks
@#include "economy.inc"
endval; z = 1.5; c = 1.2; end;
perfect_foresight_setup(periods=10);
perfect_foresight_solver(homotopy_max_completion_share=0.6, homotopy_marginal_linearization_fallback=0.1);
