// The data command, with dates.
@#include "economy.inc"
set_time(2000Q1);
data(file='waves.m', first_obs=2000Q3, last_obs=2002Q4);
observation_trends; y (gam); end;
estimated_params; rho, 0.6; end;
estimation(mode_compute=0, mh_replic=0, plot_priors=0, smoother) y;
