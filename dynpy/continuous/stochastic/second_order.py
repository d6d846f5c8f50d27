"""The second-order terms of a rule, with Itô's term. Each is the solution of a linear equation."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dynpy.continuous.stochastic import diagnosis
from dynpy.continuous.stochastic.coefficients import CoefficientEquation
from dynpy.continuous.stochastic.first_order import FirstOrder
from dynpy.continuous.stochastic.rule import Rule, SecondOrder
from dynpy.model.failures import Failure
from dynpy.model.sparse_derivatives import SparseDerivative
from dynpy.numerics.matrices.arrays import Array, check_size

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

    equations = CoefficientEquation(first.system, states, first.slopes, first.drift)
    loadings = rule.loadings / rule.units[:, None]
    by_states = direction({_RATE: first.slopes @ first.drift, _LEVEL: first.slopes})
    known = -form(by_states, by_states)
    quadratic = equations.cleaned(equations.solve(known), np.abs(known))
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
