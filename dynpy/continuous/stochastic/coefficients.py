"""The linear equation that corrects a first-order rule, and that gives the second-order terms."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from dynpy.continuous.stochastic.system import LinearSystem
from dynpy.numerics.matrices.arrays import ROUNDING, Array, Indices, Mask
from dynpy.numerics.matrices.factorisation import Factorisation
from dynpy.numerics.matrices.sylvester import KroneckerSumSylvester

ACCURACY = 1e-8  # the largest residual of a rule that is reported, as a share of the terms of its equation


def without_rounding(values: Array, sizes: Array | float) -> Array:
    """So that a variable that no shock reaches is constant, and does not get the correlations of rounding errors."""
    return np.where(np.abs(values) > ROUNDING * sizes, values, 0.0)


class CoefficientEquation:
    """direct X + forward X (drift ⊕ ... ⊕ drift) = known, for a balanced system and its first-order solution.

    X has the derivatives, by the states, of the drift of each state and of the value of each other variable.
    """

    def __init__(self, system: LinearSystem, states: Indices, slopes: Array, drift: Array) -> None:
        self._direct, self.forward, self._drift = -system.levels, system.rates.copy(), drift
        self._direct[:, states], self.forward[:, states] = system.rates @ slopes, 0.0
        self._jumps, self.factors = np.flatnonzero(self.forward.any(axis=0)), Factorisation(self._direct)
        self._effects = self.factors.solve(self.forward[:, self._jumps])
        self._sylvester = KroneckerSumSylvester(self._effects[self._jumps], drift)

    def solve(self, known: Array) -> Array:
        alone = self.factors.solve(known)
        return alone - np.tensordot(self._effects, _rate_of(self._sylvester.solve(alone[self._jumps]), self._drift), 1)

    def cleaned(self, solution: Array, known_sizes: Array) -> Array:
        """With zero for each entry whose terms cancel."""
        terms = known_sizes + np.tensordot(np.abs(self.forward), _rate_of(np.abs(solution), np.abs(self._drift)), 1)
        return without_rounding(solution, np.tensordot(self._spread, terms, 1))

    def unmet(self, solution: Array, known: Array) -> Mask:
        rates = _rate_of(solution, self._drift)
        residuals = np.tensordot(self._direct, solution, 1) + np.tensordot(self.forward, rates, 1) - known
        size, speed = (np.abs(terms).max(initial=0.0) for terms in (solution, self._drift))
        sizes = (np.abs(self._direct).sum(axis=1) + np.abs(self.forward).sum(axis=1) * speed) * size
        return ~(np.abs(residuals).max(axis=(1, 2), initial=0.0) <= ACCURACY * sizes)

    @cached_property
    def _spread(self) -> Array:
        return np.abs(self.factors.solve(np.eye(len(self._direct))))


def _rate_of(forms: Array, drift: Array) -> Array:
    """Of linear forms, or symmetric quadratic ones, in an x with dx/dt = drift x."""
    moved = forms @ drift
    return moved + moved.swapaxes(1, 2) if forms.ndim == 3 else moved
