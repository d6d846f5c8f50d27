// The economies of countries.mod in continuous time, with random productivity. Six equations a country.
@#ifndef N
@#define N = 5
@#endif

parameters alpha beta delta sigma rho cost spill;
alpha = 0.33; beta = 0.98; delta = 0.04; sigma = 2; rho = 0.85; cost = 2; spill = 0.02;

@#for j in 1:N
var(state) k@{j} a@{j};
var(jump) c@{j} q@{j};
var y@{j} i@{j};
varexo e@{j};
@#endfor

model;
@#for j in 1:N
@#define left = mod(j + N - 2, N) + 1
@#define right = mod(j, N) + 1
  y@{j} = exp(a@{j})*k@{j}^alpha*(y@{left}*y@{right}/y@{j}^2)^spill;
  y@{j} = c@{j} + i@{j} + cost/2*(i@{j}/k@{j} - delta)^2*k@{j};
  diff(k@{j}) = i@{j} - delta*k@{j};
  q@{j} = 1 + cost*(i@{j}/k@{j} - delta);
  diff(q@{j}/c@{j}^sigma)*c@{j}^sigma = (1/beta - 1 + delta)*q@{j} - alpha*y@{j}/k@{j};
  diff(a@{j}) = log(rho)*a@{j} + e@{j};
@#endfor
end;

initial_guess;
@#for j in 1:N
  k@{j} = 12; y@{j} = 2.3; i@{j} = 0.5; c@{j} = 1.8; q@{j} = 1; a@{j} = 0;
@#endfor
end;

shocks;
@#for j in 1:N
  var e@{j}; stderr 0.01;
@#endfor
end;

stoch_simul(order=1);
