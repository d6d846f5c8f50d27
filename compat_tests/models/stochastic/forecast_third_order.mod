// Simulated bands, with two measurement errors.
// needs Dynare 7: forecast above first order
var c k a y; varexo e u;
parameters alpha beta delta rho;
alpha = 0.33; beta = 0.96; delta = 0.1; rho = 0.8;
model;
  c^(-2) = beta*c(+1)^(-2)*(alpha*y(+1)/k + 1 - delta);
  y = exp(a)*k(-1)^alpha;
  k = y - c + (1 - delta)*k(-1)*exp(u);
  a = rho*a(-1) + e;
end;
steady_state_model;
  a = 0; k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha)); y = k^alpha; c = y - delta*k;
end;
varobs y c;
shocks; var e; stderr 0.05; var u; stderr 0.02; corr e, u = 0.3; var c; stderr 0.03; var y; stderr 0.01; end;
histval; k(0) = 3; a(0) = 0.1; end;
stoch_simul(order=3, pruning, irf=0, nomoments);
forecast(periods=4, conf_sig=0.8) c k y;
