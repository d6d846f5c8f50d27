// not in Dynare 5: it needs the option periods
var a b;
varexo u;
model;
a = 0.5*a(-1) - 0.2*a(-2) + u + 0.4*u(-1);
b = 0.6*b(+1) + 0.1*b(+2) + a + u(+1);
end;
initval_file(datafile='observed.m', first_obs=3, nobs=11);
perfect_foresight_setup;
perfect_foresight_solver;
