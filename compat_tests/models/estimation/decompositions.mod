// The decompositions, at another parameter set than the calibration.
@#include "economy.inc"
estimated_params; rho, beta_pdf, 0.5, 0.2; stderr ea, inv_gamma_pdf, 0.3, 1; end;
estimation(datafile=waves, nobs=7, mode_compute=0, mh_replic=0, plot_priors=0, smoother) y;
rho = 0.8;
shock_decomposition(parameter_set=prior_mode, nograph) y;
realtime_shock_decomposition(forecast=2, save_realtime=[3 5 7], nograph) y;
