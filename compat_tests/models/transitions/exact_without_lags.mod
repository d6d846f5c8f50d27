var q;
varexo d;
model; q = sqrt(q(+1))*exp(d); end;
initval; q = 1; end;
steady;
shocks; var d; periods 3; values 0.8; end;
perfect_foresight_setup(periods=4);
perfect_foresight_solver(linear_approximation);
