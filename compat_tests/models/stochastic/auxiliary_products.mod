// A product with two leads is replaced whole, so today's m becomes a state. In the last term it factors out.
var m z price;
varexo e;
model;
z = 0.7*z(-1) + e;
m = exp(-2*z);
price = m(+2)/m*exp(z(+1)) + z*exp(e(+1))*m(+1) + m*(m(+3)*m(+1));
end;
initval; m = 1; price = 2; end;
shocks; var e = 0.01; end;
stoch_simul(order=2, irf=0, ar=1);
