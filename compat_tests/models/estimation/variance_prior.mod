// endogenous_prior, and restrictions that hold.
@#include "economy.inc"
shocks; var y; stderr 0.05; end;
estimated_params; rho, 0.6, normal_pdf, 0.5, 0.2; end;
irf_calibration; y(1), ea, [0.18, 0.2]; y(1:3), er, -; end;
moment_calibration; a, a, [0.06, 0.065]; end;
estimation(datafile=waves, endogenous_prior, mode_compute=0, mh_replic=0, plot_priors=0, smoother) y;
