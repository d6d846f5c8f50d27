% Parameters reach the model through files that the script writes, and results are kept by copying.
warning off;
mkdir kept
copyfile('template.mod', 'policy.mod');
for number = 1:3
    file = fopen('values.inc', 'w');
    fprintf(file, 'phi = %.17g;\n', 1 + number / 3);
    fclose(file);
    persistence = 0.9 - number / 2;
    save('calibration.mat', 'persistence');
    evalc('dynare policy noclearall');
    copyfile('policy/Output/policy_results.mat', ['kept/case' num2str(number) '.mat']);
end
delete values.inc
clear all
answers = exist('values.inc', 'file');
for number = 1:3
    load(sprintf('kept/case%d.mat', number));
    eval(['answers = [answers, M_.params'', oo_.irfs.' M_.endo_names{2} '_e, oo_.var(1, 1)];']);
end
