// A fall in demand, to which the central bank answers by holding its rate at 0.5% for six quarters.
var gap (long_name='output gap') inflation rate (long_name='policy rate');
varexo demand policy;
parameters beta kappa neutral;
beta = 0.99; kappa = 0.05; neutral = 1;

model;
  gap = 0.6*gap(+1) + 0.3*gap(-1) - 0.2*(rate - inflation(+1) - neutral) + demand;
  inflation = beta*inflation(+1) + kappa*gap;
  rate = neutral + 1.5*inflation + 0.5*gap + policy;
end;

initval; rate = neutral; end;
steady;

shock_paths;
  var demand;
  periods 2030Q1, 2030Q2:2034Q4;
  values -0.5, 0.7*self.demand(-1);

  exogenize rate;
  periods 2030Q1:2031Q2;
  values 0.5*initval.rate;
  endogenize policy;
end;

perfect_foresight_setup(first_simulation_period=2030Q1, periods=40);
perfect_foresight_solver;
