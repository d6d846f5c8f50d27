// needs Dynare 7: it joins endval blocks
@#include "economy.inc"
endval; a = 1.05; end;
endval; g = 0.25; end;
steady;
endval; tax = 0.2; end;
steady;
perfect_foresight_setup(periods=12);
perfect_foresight_solver;
