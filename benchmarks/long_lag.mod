// A New Keynesian model whose interest rate responds to output L periods ago. Each period adds a variable.
@#ifndef L
@#define L = 1000
@#endif

var y pi r a;
varexo e u;
parameters beta kappa phi rho;
beta = 0.99; kappa = 0.1; phi = 1.5; rho = 0.8;

model(linear);
  y = y(+1) - (r - pi(+1)) + a;
  pi = beta*pi(+1) + kappa*y;
  r = 0.5*r(-1) + 0.5*phi*pi + 0.05*y(-@{L}) + u;
  a = rho*a(-1) + e;
end;

shocks;
  var e; stderr 1;
  var u; stderr 0.5;
end;

stoch_simul(order=1, irf=40, nomoments);
