// A New Keynesian model with a smoothed interest rate. Time is in years, and rates are in percent a year.
// Output and inflation are reported as statistical offices measure them: as means over a quarter.

var(jump)  x (long_name='output gap') pi (long_name='inflation');
var(state) i (long_name='policy rate');
var        r (long_name='real rate');
varexo demand cost policy;
parameters impatience eis slope response smoothing;

impatience = 0.04;
eis        = 1;
slope      = 0.8;   // of the Phillips curve
response   = 1.5;   // of the policy rate to inflation, in the long run
smoothing  = 1;     // the speed at which the rate nears its target

model;
  [name='Fisher']    r = i - pi;
  [name='IS']        diff(x) = eis*(r - demand);
  [name='Phillips']  diff(pi) = impatience*pi - slope*x - cost;
  [name='Taylor']    diff(i) = smoothing*(response*pi + 0.5*x - i) + policy;
end;

// Two shocks are persistent, with these autocorrelations over a year. The third is white noise: it moves the rate.
shocks;
  var demand; process = AR1(rho=0.5, sigma=1);
  var cost;   process = AR1(rho=0.3, sigma=0.5);
  var policy; stderr 0.5;
end;

check;
stoch_simul(order=1, interval=0.25, flow=(x, pi), irf=21, ar=4, conditional_variance_decomposition=[1 8]);
