// kap and slope enter only as a product, and nothing uses idle. -DUNIDENTIFIED estimates them too.
var y pi r g u; varexo eg eu er;
parameters bet sig kap slope phi rhor rhog rhou pibar idle;
bet=0.99; sig=1.5; kap=0.2; slope=0.8; phi=1.6; rhor=0.6; rhog=0.8; rhou=0.5; pibar=0.5; idle=1;
model;
y = y(+1) - (r - pi(+1) - (1/bet-1))/sig + g;
pi - pibar = bet*(pi(+1)-pibar) + kap*slope*y + u;
r = rhor*r(-1) + (1-rhor)*(1/bet-1+pibar+phi*(pi-pibar)) + er;
g = rhog*g(-1)+eg;
u = rhou*u(-1)+eu;
end;
steady_state_model; y=0; pi=pibar; r=1/bet-1+pibar; g=0; u=0; end;
shocks; var eg; stderr 0.3; var eu; stderr 0.2; var er; stderr 0.1; end;
varobs y pi r;
estimated_params;
sig, gamma_pdf, 1.5, 0.3;
kap, gamma_pdf, 0.2, 0.05;
@#ifdef UNIDENTIFIED
slope, beta_pdf, 0.8, 0.1;
idle, normal_pdf, 1, 0.1;
@#endif
phi, normal_pdf, 1.5, 0.25;
rhor, beta_pdf, 0.6, 0.1;
rhog, beta_pdf, 0.8, 0.1;
pibar, normal_pdf, 0.5, 0.1;
stderr eg, inv_gamma_pdf, 0.3, 0.2;
stderr er, inv_gamma_pdf, 0.1, 0.2;
corr eg, eu, normal_pdf, 0.2, 0.1;
end;
