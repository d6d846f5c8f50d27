// needs Dynare 7: database
@#include "economy.inc"
outlook = dseries([1 + (1:20)'/500, 0.2 + sin(1:20)'/50], '2029M10', {'level'; 'spending'});
database outlook;
shock_paths;
  var a; periods 2030M2:end; values outlook.level;
  var g; periods 2030M1:2030M6; values (outlook.spending(-1) + outlook.spending(+1))/2;
end;
perfect_foresight_setup(first_simulation_period=2030M1, last_simulation_period=2030M12);
perfect_foresight_solver;
