// Every way in which a derivative can meet noise: loadings that vary, Ito's term, a process, a second derivative,
// a constraint of index 2, and a law of motion that holds the expected rate of a jump.
var(state) k z x n;
var(jump) c m;
var y i r;
varexo dZ dK g tax;
parameters gamma rho;
gamma = 3; rho = 0.7;

model;
  # share = 0.36;
  # income = exp(z + x)*k^share;
  y = income;
  y = c + i + 0.2*exp(g);
  diff(log(k)) = i/k - 0.08 + y/2*dK;
  diff(z) = -0.3*z + exp(z)*dZ;
  diff(x, 2) + diff(x) + x = z^2 + dZ/2;
  m = c^(-gamma);
  diff(m)/m = 0.04 - r;
  diff(m*k)/(m*k) = 0.04 - ((1 - tax)*share*y - i)/k;
  diff(n) = diff(c*k)/10 - n;
end;

initial_guess; k = 5; c = 1; m = 1; z = 0; x = 0; n = 0; end;

shocks;
  var dZ; stderr 0.03;
  var dK = 0.02^2;
  corr dZ, dK = 0.3;
  var g; process = AR1(rho=rho, sigma=0.1, mu=0.2);
  var tax; path = 0.1;
end;

stoch_simul(order=2, irf=5, ar=2, conditional_variance_decomposition=[2]);
