// rbc.mod
// A real business cycle model. Time is in quarters.
var y (long_name='output') c (long_name='consumption') i (long_name='investment')
    k (long_name='capital') a (long_name='log productivity');
varexo e;
parameters alpha beta delta sigma rho;

alpha = 0.33;   // capital's share
beta  = 0.99;   // discount factor
delta = 0.025;  // depreciation
sigma = 2;      // risk aversion
rho   = 0.95;   // persistence of productivity

model;
  y = exp(a)*k(-1)^alpha;
  y = c + i;
  k = (1 - delta)*k(-1) + i;
  c^(-sigma) = beta*c(+1)^(-sigma)*(alpha*y(+1)/k + 1 - delta);
  a = rho*a(-1) + e;
end;

initval;  // a rough guess of the steady state
  y = 3; c = 2; i = 1; k = 30;
end;
steady;
check;

shocks;
  var e; stderr 0.01;
end;
stoch_simul(order=1, irf=40) y c i k;
