// Every kind of date: habits, a smoothed rule, a lag of two periods, and a shock with no memory.
var x pi i u w;
varexo e_u e_i e_x;
parameters habit beta kappa phi smoothing rho;
habit = 0.4; beta = 0.99; kappa = 0.05; phi = 1.5; smoothing = 0.7; rho = 0.8;
model(linear);
  x = habit*x(-1) + (1 - habit)*x(+1) - 0.2*(i - pi(+1)) + e_x;
  pi = beta*pi(+1) + kappa*x + u;
  i = smoothing*i(-1) + (1 - smoothing)*phi*pi + e_i;
  u = rho*u(-1) + e_u;
  w = 1.1*w(-1) - 0.3*w(-2) + x;
end;
shocks; var e_u; stderr 0.1; var e_i; stderr 0.2; var e_x; stderr 0.3; end;
stoch_simul(order=1, irf=12);
