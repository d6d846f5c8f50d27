// A conditional forecast from the end of the sample, at the prior's mean and with a trend.
// Dynare 6 is wrong in conditional_forecast|oo_.dr: it sets M_.params, but forecasts with the rule of the old values
@#include "economy.inc"
estimated_params; rho, 0.6, beta_pdf, 0.4, 0.1; stderr eg, inv_gamma_pdf, 0.2, 1; end;
observation_trends; y (gam); end;
estimation(datafile=waves, first_obs=2, nobs=10, mode_compute=0, mh_replic=0, plot_priors=0, smoother) y;
conditional_forecast_paths; var y; periods 1:2; values 2.5; end;
conditional_forecast(parameter_set=prior_mean, controlled_varexo=(ea), periods=3, replic=20);
