// The growth model with random productivity, and a random rate of depreciation. Time is in years.
// At second order households save for a rainy day: see the row (correction) of the policy functions.

var(state, positive) k (long_name='capital');
var(state)           z (long_name='log productivity');
var(jump, positive)  c (long_name='consumption');
var y (long_name='output') i (long_name='investment') r (long_name='safe rate');
varexo dZ dK;
parameters share depreciation impatience aversion reversion;

share        = 0.36;
depreciation = 0.08;
impatience   = 0.04;
aversion     = 3;      // relative risk aversion
reversion    = 0.2;

model;
  # m = c^(-aversion);  // marginal utility
  [name='production']    y = exp(z)*k^share;
  [name='resources']     y = c + i;
  [name='capital']       diff(k) = i - depreciation*k + k*dK;
  [name='productivity']  diff(z) = -reversion*z + dZ;
  // These two hold in expectation, and diff follows Ito's rule.
  [name='bonds']         diff(m)/m = impatience - r;
  [name='shares']        diff(m*k)/(m*k) = impatience - (share*y - i)/k;
end;

steady_state_model;
  z = 0;
  r = impatience;
  k = (share/(impatience + depreciation))^(1/(1 - share));
  y = k^share;
  i = depreciation*k;
  c = y - i;
end;

// The standard deviations of one year's increments.
shocks;
  var dZ; stderr 0.025;
  var dK; stderr 0.02;
end;

stoch_simul(order=2, irf=31);
