// Sticky prices, capital and a smoothed policy rule, with periods of length h. At h = 1 it is an ordinary model.
var c k y r pi i a;
varexo e_a e_i;
parameters h alpha delta beta sigma kappa phi rho_i rho;
h = 1;
alpha = 0.3; delta = 0.025; beta = 0.99; sigma = 2; kappa = 0.05; phi = 1.5; rho_i = 0.7; rho = 0.9;

model;
  y = exp(a)*k(-1)^alpha;
  r = alpha*y/k(-1) - delta;
  k = k(-1) + h*(y - c - delta*k(-1));
  (c(+1)/c)^sigma = 1 + h*(beta*(1 + r(+1)) - 1);
  pi = pi(+1) + h*((beta - 1)*pi(+1) + kappa*(log(c/steady_state(c)) - i(-1)));
  i = i(-1) + h*(1 - rho_i)*(phi*pi - i(-1)) + sqrt(h)*e_i;
  a = rho^h*a(-1) + sqrt((1 - rho^(2*h))/(1 - rho^2))*e_a;
end;

steady_state_model;
  a = 0; pi = 0; i = 0;
  r = 1/beta - 1;
  k = (alpha/(r + delta))^(1/(1 - alpha));
  y = k^alpha;
  c = y - delta*k;
end;

shocks;
  var e_a; stderr 0.01;
  var e_i; stderr 0.002;
end;
stoch_simul(order=1, irf=12, noprint);
