// The likelihood given that the economy starts at rest.
// not in Dynare 5: it has no conditional_likelihood
var y;
varexo e;
parameters rho;
model; y = 2 + rho*(y(-1) - 2) + e; end;
steady_state_model; y = 2; end;
varobs y;
estimated_params; rho, 0.4; stderr e, 0.3; end;
estimation(datafile=waves, conditional_likelihood, mode_compute=0, mh_replic=0) y;
