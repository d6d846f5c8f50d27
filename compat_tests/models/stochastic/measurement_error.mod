// not in Dynare 6: it refuses a forecast after order=2
var p x;
varexo e u;
model(linear); p = 0.2*p(-1) + x(+1) + u; x = 0.5*x(-1) + e; end;
varobs p;
shocks; var e = 1; var u = 2; var p = 1; end;
stoch_simul(irf=2, ar=1);
histval; x(0) = 0.3; end;
forecast(periods=4, conf_sig=0.8);
