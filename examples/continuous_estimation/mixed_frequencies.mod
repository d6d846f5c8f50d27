// A New Keynesian model that is estimated on monthly and quarterly data together. Time is in years.
// mixed_frequencies.csv holds 20 years that were simulated from the calibration below,
// so you can see how close the estimates come to the truth.

var(jump)  x (long_name='output gap') pi (long_name='inflation');
var(state) i (long_name='policy rate') demand cost;
varexo e_demand e_cost e_policy;
parameters slope response smoothing fade_demand fade_cost trend;

slope       = 0.8;   // of the Phillips curve
response    = 1.5;   // of the policy rate to inflation, in the long run
smoothing   = 1;     // the speed at which the rate nears its target
fade_demand = 0.7;
fade_cost   = 1.2;
trend       = 0.5;   // growth, in percent a quarter

model;
  [name='IS']        diff(x) = i - pi - demand;
  [name='Phillips']  diff(pi) = 0.04*pi - slope*x - cost;
  [name='Taylor']    diff(i) = smoothing*(response*pi + 0.5*x - i) + e_policy;
  diff(demand) = -fade_demand*demand + e_demand;
  diff(cost) = -fade_cost*cost + e_cost;
end;

steady_state_model;
  x = 0; pi = 0; i = 0; demand = 0; cost = 0;
end;

shocks;
  var e_demand; stderr 1.2;
  var e_cost;   stderr 0.8;
  var e_policy; stderr 0.5;
end;

// A row of the data is a month.
varobs i;               // the rate on its last day
varobs(flow) pi;        // inflation over the month
varobs(flow=3) growth;  // from one quarter's mean output to the next, in the quarter's last month

observation_equations;
  growth = trend + x - x(-3);
end;

estimated_params;
  slope,       gamma_pdf,  0.6, 0.3;
  response,    normal_pdf, 1.7, 0.25;
  smoothing,   gamma_pdf,  1.2, 0.5;
  fade_demand, gamma_pdf,  1,   0.5;
  fade_cost,   gamma_pdf,  1,   0.5;
  trend,       normal_pdf, 0.4, 0.2;
  stderr e_demand, inv_gamma_pdf, 1, inf;
  stderr e_cost,   inv_gamma_pdf, 1, inf;
  stderr e_policy, inv_gamma_pdf, 1, inf;
end;

// The smoother gives the output gap for every month. For the whole posterior, write mh_replic=20000.
estimation(datafile='mixed_frequencies.csv', interval=1/12, mh_replic=0, forecast=12) x pi i;
shock_decomposition x;
