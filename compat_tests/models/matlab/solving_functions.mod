// not in Dynare 6: it calls functions with the inputs of Dynare 5
// Results go into oo_.irfs, since that is recorded.
@#include "growth.inc"
close all; steady;
shocks; var e; stderr 0.02; var u; stderr 0.01; end;
stoch_simul(order=1, irf=4, noprint) c k;
options_.qz_criterium = 1 + 1e-6;
kept.mean = get_mean('k', 'c');
kept.levels = get_irf('e', 'c', 'k');

persistences = [0.2 0.5 1.5];
for n = 1:3
    trial = M_;
    trial.params(strmatch('rho', M_.param_names, 'exact')) = persistences(n);
    [info, result] = stoch_simul(trial, options_, oo_, {'k'});
    kept.codes(n) = info(1);
    if ~info(1), kept.variances(n) = result.var; end
    [dr, info] = resol(0, trial, options_, oo_);
    kept.resol_codes(n) = info(1);
    [eigenvalues, verified] = check(trial, options_, oo_);
    kept.verified(n) = double(verified);
    moduli = sort(abs(eigenvalues)); kept.moduli(:, n) = moduli(1:3);
end
kept.untouched = [get_param_by_name('rho'), oo_.var(2, 2)];

trial = M_; trial.params(1) = 0.35;
[kept.ys, kept.params, kept.info] = evaluate_steady_state(oo_.steady_state, trial, options_, oo_, true);
[dr, info, model_after, results_after] = resol(0, trial, options_, oo_);
kept.ghx = results_after.dr.ghx;
[kept.static, kept.static_jacobian] = solving_functions.static([1; 2; 0.1], [0.1 0.2], M_.params);
[kept.dynamic, kept.dynamic_jacobian] = feval([M_.fname '.dynamic'], (1:7)'/4, [0 0; 0.1 0.2], M_.params, oo_.steady_state, 2);
kept.places = varlist_indices({'z'; 'c'}, M_.endo_names);

set_param_value('delta', 0.05);
kept.workspace_delta = delta;
kept.mean_after = get_mean('k');
kept.levels_after = get_irf('e', 'k');
kept.residuals = resid();
set_shock_stderr_value('u', 0.03);
kept.stderr = get_shock_stderr_by_name('u');
if true, steady; end
[info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, var_list_);
kept.partition = double(isequal(M_.param_partitions.kind, {'' '' '' 'shock'}));
oo_.irfs.kept = kept;
