"""The second-order terms of a rule, with Itô's term. Each is the solution of a linear equation."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dynpy.continuous.stochastic import diagnosis
from dynpy.continuous.stochastic.first_order import ACCURACY, FirstOrder, without_rounding
from dynpy.continuous.stochastic.rule import Rule, SecondOrder
from dynpy.model.failures import Failure
from dynpy.model.sparse_derivatives import SparseDerivative
from dynpy.numerics.matrices.arrays import Array, Mask, check_size
from dynpy.numerics.matrices.factorisation import Factorisation
from dynpy.numerics.matrices.sylvester import KroneckerSumSylvester

_SLOTS = _LOADING, _RATE, _LEVEL, _NOISE = range(4)


def with_second_order(rule: Rule, first: FirstOrder, curvature: SparseDerivative) -> Rule | Failure:
    """`curvature` is the second derivative of the equations F by (u, dy/dt, y, w), in the author's units.

    u is the loading of y on one standard shock, by which Itô's term enters the derivative of an expression. With
    y = g(x), the expected rate of y is g' f + g''[s, s] / 2, for the drift f and the loadings s of the states. Put that
    in F = 0, and differentiate twice by x, or twice by the scale of the shocks. Where a state's second derivative would
    be zero, the unknown is that of its drift.
    """
    size, count = rule.slopes.shape
    shocks, states, sizes = rule.loadings.shape[1], rule.states, first.scales.columns
    check_size(size * count * max(count, shocks), "the second-order rule")

    def direction(parts: dict[int, Array]) -> Array:
        """From moves in balanced units."""
        width = next(iter(parts.values())).shape[1]
        moves = [sizes[:, None] * parts[slot] if slot in parts else np.zeros((size, width)) for slot in _SLOTS[:-1]]
        return np.vstack([*moves, parts.get(_NOISE, np.zeros((shocks, width)))])

    def form(left: Array, right: Array) -> Array:
        return first.scales.rows[:, None, None] * curvature.apply(left, right)

    equations, loadings = _Equations(first), rule.loadings / rule.units[:, None]
    by_states = direction({_RATE: first.slopes @ first.drift, _LEVEL: first.slopes})
    known = -form(by_states, by_states)
    quadratic = equations.quadratic(known)
    if (wrong := equations.unmet(quadratic, known)).any():
        return diagnosis.unmet_equations(first.system, wrong)

    standard = loadings @ rule.factor
    by_risk = direction({_LOADING: first.slopes @ standard})
    ito = np.tensordot(quadratic, standard @ standard.T, 2)
    risk = equations.factors.solve(-np.trace(form(by_risk, by_risk), axis1=1, axis2=2) - equations.forward @ ito)

    by_noise = direction({_RATE: first.state_slopes @ loadings, _NOISE: np.eye(shocks)})
    tied = np.tensordot(equations.forward * first.system.is_state, quadratic @ loadings, 1)
    varying = np.where(first.motion.realised[:, None, None], -form(by_states, by_noise) - tied, 0.0)
    sx, unmet = first.loadings(varying.reshape(size, -1))
    if unmet.any():
        return diagnosis.stray_noise(first.system, first.motion, unmet)

    units = rule.units
    quadratic, risk = sizes[:, None, None] * quadratic / np.outer(units, units), sizes * risk
    fxx, fss = quadratic[states], risk[states]
    quadratic[states], risk[states] = 0.0, 0.0
    sx = units[:, None, None] * sx.reshape(count, count, shocks) / units[:, None]
    return replace(rule, second=SecondOrder(quadratic, risk, fxx, fss, sx))


class _Equations:
    """direct X + forward X (drift ⊕ drift) = known, where X has the states' fxx and the other variables' gxx."""

    def __init__(self, first: FirstOrder) -> None:
        system, states, self._drift = first.system, first.motion.states, first.drift
        self._direct, self.forward = -system.levels, system.rates.copy()
        self._direct[:, states], self.forward[:, states] = system.rates @ first.slopes, 0.0
        self.factors = Factorisation(self._direct)

    def quadratic(self, known: Array) -> Array:
        jumps = np.flatnonzero(self.forward.any(axis=0))
        effects, alone = self.factors.solve(self.forward[:, jumps]), self.factors.solve(known)
        own = KroneckerSumSylvester(effects[jumps], self._drift).solve(alone[jumps])
        rates, inverse = _rate_of(own, self._drift), np.abs(self.factors.solve(np.eye(len(known))))
        sizes = np.abs(known) + np.tensordot(np.abs(self.forward[:, jumps]), np.abs(rates), 1)
        return without_rounding(alone - np.tensordot(effects, rates, 1), np.tensordot(inverse, sizes, 1))

    def unmet(self, solution: Array, known: Array) -> Mask:
        rates = _rate_of(solution, self._drift)
        residuals = np.tensordot(self._direct, solution, 1) + np.tensordot(self.forward, rates, 1) - known
        size, speed = (np.abs(terms).max(initial=0.0) for terms in (solution, self._drift))
        sizes = (np.abs(self._direct).sum(axis=1) + np.abs(self.forward).sum(axis=1) * speed) * size
        return ~(np.abs(residuals).max(axis=(1, 2), initial=0.0) <= ACCURACY * sizes)


def _rate_of(quadratic: Array, drift: Array) -> Array:
    """Of the symmetric forms quadratic[x, x], when dx/dt = drift x."""
    return (half := quadratic @ drift) + half.swapaxes(1, 2)
