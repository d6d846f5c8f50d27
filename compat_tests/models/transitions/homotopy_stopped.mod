var root;
varexo square;
model; root^2 = square; end;
initval; root = 2; square = 4; end;
homotopy_setup; square, 4, -3; end;
steady(homotopy_mode=1, homotopy_steps=5, homotopy_force_continue=1);
