// surprise_tax.mod
// The tax on capital income comes in year 6, with no warning.
var c (long_name='consumption') k (long_name='capital')
    y (long_name='output') i (long_name='investment');
varexo tax;
parameters alpha beta delta sigma;
alpha = 0.33; beta = 0.96; delta = 0.1; sigma = 2;

model;
  y = k(-1)^alpha;
  y = c + i;
  k = (1 - delta)*k(-1) + i;
  c^(-sigma) = beta*c(+1)^(-sigma)*(1 + (1 - tax(+1))*(alpha*y(+1)/k - delta));
end;

initval;  // before: no tax
  tax = 0; c = 1; k = 3; y = 1.5;
end;
steady;

endval(learnt_in=6);
  tax = 0.2;
end;

perfect_foresight_with_expectation_errors_setup(periods=60);
perfect_foresight_with_expectation_errors_solver;
