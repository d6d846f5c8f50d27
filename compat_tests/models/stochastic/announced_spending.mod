// Dynare 6 is wrong in forecast.HPD: with varexo_det it exchanges the two bounds
var c k;
varexo e;
varexo_det g;
model;
k = exp(e)*k(-1)^0.3 + 0.9*k(-1) - c - g;
1/c = 0.97/c(+1)*(0.3*k^(-0.7) + 0.9);
end;
initval; g = 0.1; k = 3.3; c = 1; end;
steady;
shocks; var e; stderr 0.01; end;
mshocks; var g; periods 2:3 5; values 1.5 0.5; end;
stoch_simul(order=1, irf=0, nomoments);
forecast(periods=6);
