// not in Dynare 5: it has no relative_to_initval
@#include "economy.inc"
endval; z = 1.1; g = 0.2; end;
steady;
shocks; var z; periods 1; values 3; end;
mshocks(overwrite relative_to_initval); var g; periods 2:3; values 1.5; end;
mshocks; var g; periods 3:4; values 1.2; end;
simul(periods=10);
