// tax.mod
// A tax on capital income is announced today, and starts in year 6. Its revenue is handed back.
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

endval;  // in the long run: 20%
  tax = 0.2;
end;
steady;

shocks;  // but not yet in years 1 to 5
  var tax; periods 1:5; values 0;
end;

perfect_foresight_setup(periods=60);
perfect_foresight_solver;
