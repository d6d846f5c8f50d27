// prefilter demeans the trend with the data.
@#include "economy.inc"
ybar = 0; pbar = 0;
observation_trends; y (gam/2); end;
estimated_params; rho, 0.6; end;
estimation(datafile=waves, first_obs=3, nobs=10, prefilter=1, mode_compute=0, mh_replic=0, plot_priors=0, smoother,
           filtered_vars, forecast=2) y p;
