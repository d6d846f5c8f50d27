// not in Dynare 5: it has no fallbacks
@#include "economy.inc"
endval; z = 1.5; end;
steady;
perfect_foresight_setup(periods=10);
perfect_foresight_solver(homotopy_max_completion_share=0.6, homotopy_linearization_fallback);
