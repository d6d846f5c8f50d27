% How long does output stay high after a technology shock? Solve one model for three values of its persistence.
dynare business_cycle nograph
options_.noprint = true;
for rho = [0.5 0.9 0.99]
    set_param_value('rho_z', rho);
    [info, oo_] = stoch_simul(M_, options_, oo_, {'y'});
    plot(100 * oo_.irfs.y_technology, 'DisplayName', sprintf('\\rho_z = %g', rho)); hold on
end
legend show; title('Output after a technology shock'); xlabel('Quarters'); ylabel('Per cent');
