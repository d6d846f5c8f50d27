// Dynare 6 is wrong in controlled_variables: it gives DR order, against its manual
// The paths differ in length and one has a gap. The rule is solved again for the new parameter.
@#include "economy.inc"
histval; z(0) = 0.2; w(0) = 0.1; end;
stoch_simul(order=2, irf=0, nomoments);
conditional_forecast_paths; var z; periods 1; values 9; end;
conditional_forecast_paths;
var w; periods 1 3:4; values 1 2;
var y; periods 1:2; values 3;
end;
r = 0.6;
conditional_forecast(parameter_set=calibration, controlled_varexo=(u, e), periods=6, replic=50);
