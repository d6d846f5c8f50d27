// not in Dynare 5: it has no expectation errors
@#include "economy.inc"
shocks; var g; periods 2:6; values 0.15; end;
shocks(learnt_in=3); var g; periods 4:5; add 0.03; var z; periods 3; multiply 1.1; end;
endval(learnt_in=5); z *= 1.2; g += 0.01; end;
mshocks(learnt_in=5); var z; periods 7; values 0.9; end;
perfect_foresight_with_expectation_errors_setup(periods=10);
perfect_foresight_with_expectation_errors_solver(constant_simulation_length);
