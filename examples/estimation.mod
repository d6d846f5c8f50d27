// Bayesian estimation of a small New Keynesian model. Variables are in percent a quarter.
// estimation_data.csv holds 160 quarters that were simulated from the calibration below,
// so you can see how close the estimates come to the truth.

var y (long_name='output gap') pi (long_name='inflation') r (long_name='interest rate') demand cost;
varexo e_demand e_cost e_policy;
parameters beta sigma kappa phi_pi phi_y rho_r rho_demand rho_cost pi_bar r_bar;

beta = 0.99;
sigma = 2;
kappa = 0.1;
phi_pi = 1.7;
phi_y = 0.125;
rho_r = 0.75;
rho_demand = 0.8;
rho_cost = 0.5;
pi_bar = 0.5;
r_bar = 1.1;

model;
  y = y(+1) - (r - r_bar - (pi(+1) - pi_bar))/sigma + demand;
  pi - pi_bar = beta*(pi(+1) - pi_bar) + kappa*y + cost;
  r - r_bar = rho_r*(r(-1) - r_bar) + (1 - rho_r)*(phi_pi*(pi - pi_bar) + phi_y*y) + e_policy;
  demand = rho_demand*demand(-1) + e_demand;
  cost = rho_cost*cost(-1) + e_cost;
end;

steady_state_model;
  y = 0;
  pi = pi_bar;
  r = r_bar;
  demand = 0;
  cost = 0;
end;

shocks;
  var e_demand; stderr 0.2;
  var e_cost; stderr 0.15;
  var e_policy; stderr 0.12;
end;

varobs y pi r;

estimated_params;
  // name, prior shape, mean, standard deviation
  sigma, gamma_pdf, 1.5, 0.5;
  kappa, gamma_pdf, 0.15, 0.08;
  phi_pi, normal_pdf, 1.5, 0.25;
  rho_r, beta_pdf, 0.6, 0.15;
  rho_demand, beta_pdf, 0.6, 0.15;
  rho_cost, beta_pdf, 0.6, 0.15;
  pi_bar, normal_pdf, 0.6, 0.2;
  stderr e_demand, inv_gamma_pdf, 0.3, inf;
  stderr e_cost, inv_gamma_pdf, 0.3, inf;
  stderr e_policy, inv_gamma_pdf, 0.3, inf;
end;

estimation(datafile='estimation_data.csv', mode_check, mh_replic=20000, mh_nblocks=2,
           bayesian_irf, irf=16, moments_varendo, smoother, forecast=8, sub_draws=400) y pi r;
