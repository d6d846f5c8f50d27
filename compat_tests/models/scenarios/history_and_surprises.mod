// needs Dynare 7: histval with surprises
@#include "economy.inc"
histval; k(0) = 2.5; g(0) = 0.3; end;
shocks(learnt_in=2); var a; periods 3:4; values 1.02; end;
endval(learnt_in=4); g = 0.25; end;
perfect_foresight_with_expectation_errors_setup(periods=12);
perfect_foresight_with_expectation_errors_solver;
