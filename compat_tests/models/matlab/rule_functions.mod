// not in Dynare 6: it calls functions with the inputs of Dynare 5
// Results go into oo_.irfs, since that is recorded.
@#include "growth.inc"
steady;
shocks; var e; stderr 0.02; var u; stderr 0.01; end;
start = oo_.steady_state .* [1; 1.1; 1];
moves = [0.05 0; 0 -0.02; 0.01 0.01; 0 0];

stoch_simul(order=3, irf=0, noprint, nomoments);
for degree = [3 2]
    for pruned = 0:1
        own = options_; own.pruning = pruned; own.order = degree; own.k_order_solver = degree == 3;
        own.qz_criterium = 1 + 1e-6;
        dr = resol(0, M_, own, oo_);
        kept.(sprintf('path_%d_%d', degree, pruned)) = simult_(M_, own, start, dr, moves, degree);
    end
end

options_.k_order_solver = false;
stoch_simul(order=1, irf=0, noprint, ar=2);
options_.qz_criterium = 1 + 1e-6;
kept.linear = simult_(M_, options_, start, oo_.dr, moves, 1);
kept.response = irf(M_, options_, oo_.dr, [0.01; 0.02], 3, 0, 1, 1);
[kept.gamma, kept.stationary] = th_autocovariances(oo_.dr, [2; 1], M_, options_, 0);
states = M_.nstatic + (1:M_.nspred)';
[kept.A, kept.B] = kalman_transition_matrix(oo_.dr, states, 1:M_.nspred, M_.exo_nbr);
[kept.C, kept.D] = kalman_transition_matrix(oo_.dr, oo_.dr.inv_order_var(1), 1:M_.nspred, M_.exo_nbr);
shown = disp_th_moments(oo_.dr, {'z'}, M_, options_, oo_); kept.z_variance = shown.var;
own = options_; own.periods = 6;
kept.drawn_size = size(simult(start, oo_.dr, M_, own, oo_));
for n = [1 3 5 9 11 18]
    [n1, n2, n3, n4, n5, n6] = pltorg(n); kept.grids(n, :) = [n1 n2 n3 n4 n5 n6];
end
oo_.irfs.kept = kept;
