// nk.mod is a New Keynesian model, in which demand rises and then fades.
var y pi r d; varexo e; parameters beta kappa phi rho;
beta = 0.99; kappa = 0.1; phi = 1.5; rho = 0.8;
model(linear);
  y = y(+1) - (r - pi(+1)) + d;   // output gap
  pi = beta*pi(+1) + kappa*y;     // inflation
  r = phi*pi;                     // interest rate
  d = rho*d(-1) + e;              // demand
end;
shocks; var e; stderr 0.25; end; stoch_simul(order=1, irf=16) y pi;
