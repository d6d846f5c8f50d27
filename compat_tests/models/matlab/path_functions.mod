// not in Dynare 6: it calls the functions with Dynare 5's inputs
// Results go into oo_.irfs, since that is recorded.
@#include "growth.inc"
steady;
set_time(2001Q2);
options_.periods = 12;
for size_of_shock = [0.1 0.2]
    if true, perfect_foresight_setup; end
    oo_.exo_simul(3, 1) = size_of_shock;
    if true, perfect_foresight_solver; end
end
trial = oo_; trial.exo_simul(2, 2) = 0.05;
trial = perfect_foresight_solver_core(M_, options_, trial);
oo_.irfs.core = trial.endo_simul;
capital = Simulated_time_series.k(2001Q3:2002Q2);
oo_.irfs.dated = capital.data;
