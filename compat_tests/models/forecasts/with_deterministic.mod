// Dynare 6 is wrong in controlled_variables: it gives DR order, against its manual
var y z;
varexo e u;
varexo_det d;
model;
y = 1 + 0.3*y(+1) + z + u + d;
z = 0.5*z(-1) + e;
end;
shocks; var e; stderr 0.1; var u; stderr 0.2; var d; periods 2; values 1; end;
stoch_simul(order=1, irf=0, nomoments);
conditional_forecast_paths; var y; periods 1:2; values 3; end;
conditional_forecast(parameter_set=calibration, controlled_varexo=(e), periods=4, replic=20);
