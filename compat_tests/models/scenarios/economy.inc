// A growth model with a tax on capital income. Spending enters with a lag, and productivity with a lead.
var c k y;
varexo a g tax;
parameters alpha beta delta;
alpha = 0.33; beta = 0.97; delta = 0.1;
model;
  y = a*k(-1)^alpha;
  k = (1 - delta)*k(-1) + y - c - 0.7*g - 0.3*g(-1);
  1/c = beta/c(+1)*(1 - delta + (1 - tax)*alpha*a(+1)*k^(alpha - 1));
end;
initval; a = 1; g = 0.2; tax = 0.1; k = 3; y = 1.4; c = 1; end;
steady;
