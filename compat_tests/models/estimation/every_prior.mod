// Every kind of line and prior, at the start values, with all the smoother's results.
@#include "economy.inc"
shocks; var y; stderr 0.05; end;
estimated_params;
rho, 0.6, 0.1, 0.95, beta_pdf, 0.5, 0.2;
kap, GAMMA_PDF, 0.3, 0.1, 0.05, , 0.7;
stderr p, inv_gamma_pdf, 0.05, inf;
corr eg, ea, 0.2, , , beta_pdf, 0, 0.3, -1, 1;
corr y, p, uniform_pdf, , , -0.5, 0.7;
stderr eg, 0.12, inv_gamma2_pdf, 0.1, 2;
stderr ea, weibull_pdf, 0.2, 0.1;
gam, normal_pdf, 0.01, 0.01;
end;
observation_trends; y (gam); end;
estimation(datafile=waves, first_obs=3, nobs=12, mode_compute=0, mh_replic=0, plot_priors=0, smoother,
           forecast=3, filter_step_ahead=[1 3], filter_covariance, filter_decomposition,
           smoothed_state_uncertainty) y r;
