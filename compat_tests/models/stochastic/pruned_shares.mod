// not in Dynare 5: it has no variance decomposition with pruning
@#include "growth.inc"
shocks; var e = 0.0004; var u = 0.0001; var z = 0.0002; end;
stoch_simul(order=1, irf=0, ar=1);
stoch_simul(order=2, pruning, conditional_variance_decomposition=[1 3]) y c y;
