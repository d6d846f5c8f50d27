// The columns of the rule follow the auxiliary variables: by kind, then by first mention, through # variables too.
var a b c news;
varexo e u;
parameters p;
p = 0.3;
model;
# old = c(-3);
a = p*a(-1) + 0.1*b(-2) + 0.1*old + e;
b = 0.1*a(-2) + 0.05*c(-4) + 0.2*EXPECTATION(-1)(c(+1));
c = 0.2*c(-1) + u(-2) + 0.5*e(-1) + u;
news = diff(a) + 0.1*news(+3) + u(+1);
end;
shocks; var e = 0.01; var u = 0.04; end;
stoch_simul(order=1, irf=0, nomoments);
