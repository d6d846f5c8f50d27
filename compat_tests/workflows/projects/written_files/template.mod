var gap inflation rate demand;
varexo e;
parameters phi rho;
@#include "values.inc"
load calibration;
set_param_value('rho', persistence);
model(linear);
gap = gap(+1) - (rate - inflation(+1)) + demand;
inflation = 0.99*inflation(+1) + 0.1*gap;
rate = phi*inflation;
demand = rho*demand(-1) + e;
end;
shocks; var e; stderr 0.01; end;
stoch_simul(order=1, irf=4, noprint, nograph);
