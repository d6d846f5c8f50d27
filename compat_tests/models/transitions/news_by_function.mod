// not in Dynare 5: it has no expectation errors
@#include "economy.inc"
options_.periods = 10;
oo_ = perfect_foresight_with_expectation_errors_setup(M_, options_, oo_);
oo_.pfwee.shocks_info(1, 6:10, 4:10) = 1.1;
oo_.pfwee.terminal_info(1, 4:10) = 1.1;
oo_ = perfect_foresight_with_expectation_errors_solver(M_, options_, oo_);
