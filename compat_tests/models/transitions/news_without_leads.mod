// not in Dynare 5: it has no expectation errors
// Debt has no steady state under the new deficit, and needs none.
var debt;
varexo deficit;
model; debt = debt(-1) + deficit; end;
initval; debt = 0.6; end;
endval(learnt_in=4); deficit = 0.02; end;
perfect_foresight_with_expectation_errors_setup(periods=10);
perfect_foresight_with_expectation_errors_solver;
