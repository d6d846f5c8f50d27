// loglinear with a steady state that is searched for, and a forecast from the smoothed state.
var c k z;
varexo e;
parameters alpha beta rho;
alpha = 0.3; beta = 0.98; rho = 0.8;
model;
1/c = beta/c(+1)*(alpha*z(+1)*k^(alpha - 1) + 0.9);
c + k = z*k(-1)^alpha + 0.9*k(-1);
log(z) = rho*log(z(-1)) + e;
end;
initval; c = 1; k = 3; z = 1; end;
shocks; var e; stderr 0.02; end;
varobs c;
estimated_params; alpha, 0.33; end;
estimation(datafile=waves, nobs=10, loglinear, mode_compute=0, mh_replic=0, plot_priors=0, smoother, forecast=2) c k;
smoother2histval(period=6);
forecast(periods=3) c k;
