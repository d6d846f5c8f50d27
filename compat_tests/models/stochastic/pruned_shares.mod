// not in Dynare 5: it has no variance decomposition with pruning
var y a p;
varexo e u;
model; a = 0.7*a(-1) + e; y = exp(a) + u; p = 0.6*p(+1) + y^2; end;
initval; y = 1; p = 2.5; end;
shocks; var e = 0.01; var u = 0.04; corr e, u = 0.2; end;
stoch_simul(order=1, irf=0, ar=1);
shocks; var u = 0.001; corr e, u = 0.2; end;
stoch_simul(order=2, pruning, conditional_variance_decomposition=[1 3]) p y p;
