// A calibrated covariance stays as the deviations change.
// not in Dynare 6: it sets the covariance to 0, against its manual
@#include "economy.inc"
shocks; var ea, eg = 0.004; end;
estimated_params; stderr ea, 0.4; stderr eg, 0.3; end;
estimation(datafile=waves, nobs=10, mode_compute=0, mh_replic=0, plot_priors=0, smoother) y;
