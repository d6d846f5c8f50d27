% What each option clears, and what the model file sees.
persistence = 0.5;
answers = [];
for option = {'', 'noclearall', 'onlyclearglobals'}
    global own
    own = 1;
    options_.mine = 1;
    oo_.mine = 1;
    known = from_function(option{1});
    answers = [answers, seen, known, rho, oo_.irfs.gap_e, oo_.endo_simul(1, end)];
    persistence = persistence + 0.2;
end
persistence = 1.5;
try
    dynare('policy', 'noclearall');
    answers = [answers, info(1)];
catch
    answers = [answers, -1];
end
