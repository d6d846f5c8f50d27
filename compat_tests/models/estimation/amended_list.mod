// Blocks that amend the list, a start from the calibration, and a later stoch_simul at those values.
// not in Dynare 5: it has no estimated_params(overwrite)
@#include "economy.inc"
estimated_params; pbar, 1; end;
estimated_params(overwrite); rho, 0.6; kap, 0.2, 0, 1; stderr ea; phi; end;
estimated_params; stderr eg, 0.3; end;
estimated_params_remove; kap; end;
estimated_params_bounds; rho, 0.1, 0.9; end;
estimated_params_init(use_calibration); phi, 0.8; end;
estimation(datafile=gaps, presample=2, mode_compute=0, mh_replic=0, plot_priors=0, smoother) y;
stoch_simul(order=1, irf=3) y p;
