// Dynare 6 is wrong in controlled_variables: it gives DR order, against its manual
@#include "economy.inc"
shocks; var idle; stderr 0.05; corr e, v = 0.5; corr u, v = 0.3; end;
stoch_simul(order=1, irf=0, nomoments);
conditional_forecast_paths; var y; periods 1:2; values 2; end;
conditional_forecast(parameter_set=calibration, controlled_varexo=(u), periods=4, replic=33, conf_sig=0.5);
