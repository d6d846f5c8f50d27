var y x f; varexo e u; parameters rho a b c;
rho=0.6; a=0.5; b=0.3; c=2;
model; f = 0.5*f(+1) + x^2; x = rho*x(-1)+e; y = c + f + a*x + b*x^2 + u; end;
steady_state_model; x=0; f=0; y=c; end;
shocks; var e; stderr 0.5; var u; stderr 0.2; end;
varobs y;
estimated_params; rho,0.6; a,0.5; b,0.3; stderr u, 0.2; end;
