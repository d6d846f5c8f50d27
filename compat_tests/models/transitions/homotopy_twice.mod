// needs Dynare 7: earlier versions start the path from the first endval
@#include "economy.inc"
homotopy_setup(from_initval_to_endval); end;
endval; z = 1.3; end;
steady(homotopy_mode=1);
endval; z = 1.8; end;
steady;
simul(periods=10);
