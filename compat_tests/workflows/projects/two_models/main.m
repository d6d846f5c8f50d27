% Options in a loop, a failing call, another folder, and Dynare's functions on the structs of an earlier model.
clear all; close all; clc;
answers = [];
for phi_value = [1.5 0.5 3]
    try
        dynare('policy.mod', 'noclearall', sprintf('-DPHI=%g', phi_value));
        answers = [answers, oo_.irfs.inflation_e];
    catch failure
        answers = [answers, -1, ~isempty(strfind(failure.message, 'indeterminacy'))];
    end
end
cd small
dynare growth noclearall
cd ..
answers = [answers, oo_.endo_simul(1, 1:5)];

policy = load(fullfile('policy', 'Output', 'policy_results.mat'));
path = simult_(policy.M_, policy.options_, policy.oo_.dr.ys, policy.oo_.dr, [1; 0; -1], 1);
answers = [answers, path(1, :)];

M_ = policy.M_; oo_ = policy.oo_; options_ = policy.options_;
set_param_value('rho', 0.3);
[info, oo_] = stoch_simul(M_, options_, oo_, {'gap'});
answers = [answers, oo_.irfs.gap_e];
