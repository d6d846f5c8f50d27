// A unit root, with the diffuse filter.
var y level gap;
varexo e u;
parameters rho;
rho = 0.5;
model(linear); y = level + gap; level = level(-1) + e; gap = rho*gap(-1) + u; end;
shocks; var e; stderr 0.1; var u; stderr 0.2; end;
varobs y;
estimated_params; rho, 0.4; end;
estimation(datafile=waves, nobs=12, diffuse_filter, mode_compute=0, mh_replic=0, plot_priors=0, smoother, forecast=2) y;
