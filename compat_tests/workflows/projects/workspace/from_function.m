function known = from_function(option)
local = 1;
eval(['dynare policy ' option]);
known = [exist('local', 'var'), exist('oo_', 'var'), exist('rho', 'var')];
end
