// A calibrated correlation stays as the deviations change.
@#include "economy.inc"
shocks; corr eg, er = 0.3; var y; stderr 0.05; var p; stderr 0.04; var y, p = 0.001; end;
estimated_params; stderr eg, 0.3; stderr y, 0.1; end;
estimation(datafile=waves, nobs=10, mode_compute=0, mh_replic=0, plot_priors=0, smoother) y;
