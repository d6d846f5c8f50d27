// not in Dynare 5: it has no from_initval_to_endval
@#include "economy.inc"
homotopy_setup(from_initval_to_endval); end;
endval; z = 1.3; end;
steady(homotopy_mode=1);
endval; z = 1.8; end;
steady;
simul(periods=10);
