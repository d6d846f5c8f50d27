// Standard deviations by row of the data, and a given initial state.
@#include "economy.inc"
shocks; corr ea, eg = 0.3; end;
estimated_params; rho, 0.6; end;
filter_initial_state; a(0) = 0.5*rho; r(0) = -0.1; end;
heteroskedastic_shocks; var ea; periods 3 5:6; scales 3 2; var eg; periods 8; values 0.3; end;
estimation(datafile=waves, first_obs=3, nobs=10, heteroskedastic_filter, mode_compute=0, mh_replic=0, plot_priors=0, smoother,
           filtered_vars) y;
