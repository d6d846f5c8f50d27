// not in Dynare 6: it calls functions with the inputs of Dynare 5
// The info of each way to have no solution. Results go into oo_.irfs, since that is recorded.
var y x p; varexo e; parameters level rho forward miss slope;
level = 1; rho = 0.5; forward = 0.5; miss = 0; slope = 1;
model;
y = level + x;
x = rho*x(-1) + e;
p = forward*p(+1) + slope*x;
end;
steady_state_model;
y = level + miss; x = 0; p = 0; slope = sqrt(forward);
end;
shocks; var e = 1; end;
stoch_simul(order=1, irf=2, noprint);
options_.qz_criterium = 1 + 1e-6;

changes = {'rho', 1.1; 'rho', 2.5; 'forward', 1.1; 'forward', 1.6; 'miss', 0.5; 'miss', 2; ...
           'miss', NaN; 'miss', Inf; 'forward', -1; 'forward', NaN};
for n = 1:size(changes, 1)
    trial = M_;
    trial.params(strcmp(changes{n, 1}, M_.param_names)) = changes{n, 2};
    [dr, info] = resol(0, trial, options_, oo_);
    kept.codes(n) = info(1);
    if n <= 6, kept.penalties(n) = info(2); end
end
oo_.irfs.kept = kept;
