// A calibrated smoother, decomposed from the first period's state, with two vintages.
// not in Dynare 5: its calib_smoother has no nobs
@#include "economy.inc"
calib_smoother(datafile=gaps, nobs=9, filter_step_ahead=[2]) y;
shock_decomposition(init_state=1, nograph);
realtime_shock_decomposition(fast_realtime=[5], forecast=2, nograph);
squeeze_shock_decomposition r y;
