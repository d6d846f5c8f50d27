// needs Dynare 7: dates as periods
@#include "economy.inc"
shocks; var a; periods 2030S2:2031S1 5; values 1.02 0.99; end;
shocks(learnt_in=2030S1); var g; periods 2030S1+1; values 0.3; end;
endval(learnt_in=2030S1); g = 0.21; end;
mshocks(learnt_in=2031S1); var g; periods 2031S2:2032S1; values 1.2; end;
endval(learnt_in=2032S2); tax += 0.05; end;
perfect_foresight_with_expectation_errors_setup(periods=12, last_simulation_period=2035S2);
perfect_foresight_with_expectation_errors_solver;
