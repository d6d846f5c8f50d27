// not in Dynare 6: it filters theoretical moments only at first order
@#include "growth.inc"
stoch_simul(order=2, hp_filter=1600, irf=0, ar=2) y c;
