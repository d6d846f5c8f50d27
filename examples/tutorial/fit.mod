// fit.mod
// A New Keynesian model with three shocks, to be estimated. Variables are in percent a quarter.
var y (long_name='output gap') pi (long_name='inflation') r (long_name='interest rate') demand cost;
varexo e_demand e_cost e_policy;
parameters beta sigma kappa phi_pi phi_y rho_r rho_demand rho_cost pi_bar r_bar;
beta = 0.99; sigma = 2; kappa = 0.1; phi_pi = 1.7; phi_y = 0.125;
rho_r = 0.75; rho_demand = 0.8; rho_cost = 0.5; pi_bar = 0.5; r_bar = 1.1;

model(linear);
  y = y(+1) - (r - r_bar - (pi(+1) - pi_bar))/sigma + demand;
  pi - pi_bar = beta*(pi(+1) - pi_bar) + kappa*y + cost;
  r - r_bar = rho_r*(r(-1) - r_bar) + (1 - rho_r)*(phi_pi*(pi - pi_bar) + phi_y*y) + e_policy;
  demand = rho_demand*demand(-1) + e_demand;
  cost = rho_cost*cost(-1) + e_cost;
end;

shocks;
  var e_demand; stderr 0.2;
  var e_cost; stderr 0.15;
  var e_policy; stderr 0.12;
end;

varobs y pi r;

estimated_params;  // name, shape of the prior, its mean, its standard deviation
  kappa, gamma_pdf, 0.15, 0.08;
  phi_pi, normal_pdf, 1.5, 0.25;
  rho_r, beta_pdf, 0.6, 0.15;
  stderr e_demand, inv_gamma_pdf, 0.3, inf;
  stderr e_cost, inv_gamma_pdf, 0.3, inf;
  stderr e_policy, inv_gamma_pdf, 0.3, inf;
end;

estimation(datafile='estimation_data.csv', posterior_sampling_method='nuts',
           mh_replic=600, mh_nblocks=2, plot_priors=0);
