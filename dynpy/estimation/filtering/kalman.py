"""The Kalman filter of one system on one sample."""

from __future__ import annotations

import math

from dynpy.estimation.filtering.compiler import kernel
from dynpy.estimation.filtering.options import FilterError, FilterOptions
from dynpy.estimation.filtering.recursion import Pass, filter_periods, typical_variances, variance_floors
from dynpy.estimation.filtering.start import first_belief
from dynpy.estimation.filtering.system import ObservedSystem
from dynpy.numerics.matrices.arrays import Array


class Filter:
    def __init__(self, system: ObservedSystem, data: Array, options: FilterOptions) -> None:
        self.motion, self.data, self._compiled = system.motion, data, options.compiled
        if not math.isfinite(self.motion.noise.sum()):
            raise FilterError("the variance of the shocks is not finite", hint="check the standard deviations")
        self.belief = first_belief(system, data, options)
        typical = kernel(typical_variances, options.compiled)(self.motion)
        self.floors = variance_floors(typical, self.belief.variance.diagonal(), options.tolerance)[self.motion.observed]

    def run(self, periods: int | None = None, *, keep: bool = False) -> Pass:
        """Over the first `periods`, or all. `keep` stores every period's variance."""
        (mean, variance, diffuse, *_), recursion = self.belief, kernel(filter_periods, self._compiled)
        return recursion(self.motion, self.data[:periods], mean, variance, diffuse.gains, self.floors, keep)
