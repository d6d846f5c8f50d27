"""Forecasts: paths without further surprises, while agents know the future of the deterministic exogenous variables."""

from __future__ import annotations

import numpy as np

from dynpy.discrete.perturbation.derivatives import derivatives_of
from dynpy.discrete.perturbation.first_order import FirstOrder
from dynpy.discrete.perturbation.solution import Perturbation
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array


def anticipation_matrices(first: FirstOrder, shocks: int, count: int) -> list[Array]:
    """Today's responses to the deterministic exogenous variables 0 to `count` - 1 periods ahead: Dynare's `ghud`.

    Those variables are the columns of `first.ghu` after the first `shocks`, and these columns are M(0). The later
    matrices solve impact M(k) = -lead M(k-1). Each is [variable, deterministic variable].
    """
    matrices = [first.ghu[:, shocks:]]
    while len(matrices) < count:
        matrices.append(0.0 - first.factors.solve(first.system.lead @ matrices[-1]))
    return matrices[:count]


def anticipated_path(model: DiscreteModel, solution: Perturbation, start: Array, known: Array) -> Array:
    """The path with no shocks, when agents know the future of the deterministic variables. Of second order at most.

    `start` holds the n variables before the first period. `known` is [period, deterministic variable], and is zero
    afterwards. The result is [period, variable]. All three are deviations from the steady state.

    Scaling `known` by a number d adds a(t) d + b(t) s d + c(t) d² / 2 to the rule, where s is yesterday's states. The
    coefficients follow backwards from the last period, and the path is taken at d = 1. This recursion is our own.
    """
    rule, first = solution.rule.truncated(2), solution.first
    size, count = rule.ghx.shape
    exogenous = np.hstack([np.zeros((len(known), rule.shocks)), known])
    a, b, c = (
        np.zeros((len(known) + 1, size)),
        np.zeros((len(known) + 1, size, count)),
        np.zeros((len(known) + 1, size)),
    )
    curvature = _Curvature(model, solution) if rule.order > 1 else None
    for t in reversed(range(len(known))):
        a[t] = first.ghu @ exogenous[t] - first.factors.solve(first.system.lead @ a[t + 1])
        if curvature:
            b[t], c[t] = curvature.step(exogenous[t], a[t], (a[t + 1], b[t + 1], c[t + 1]))
    path = np.empty((len(known), size))
    for t in range(len(known)):
        states = (path[t - 1] if t else start)[rule.states]
        path[t] = (rule.ghx + b[t]) @ states + a[t] + c[t] / 2
        if rule.g2 is not None and rule.risk is not None:
            path[t] += (rule.g2[:, :count, :count] @ states @ states + rule.risk) / 2
    return path


class _Curvature:
    """The second derivatives of the equations by v = (y(t-1), y(t), y(t+1), x), and those of the rule by the states."""

    def __init__(self, model: DiscreteModel, solution: Perturbation) -> None:
        rule, self._first = solution.rule, solution.first
        assert rule.g2 is not None
        self._states, self._jumpers, count = rule.states, rule.variables.jumpers, len(rule.states)
        self._hessian = derivatives_of(model).higher(2, solution.point)
        self._g_x, self._g_xx = rule.ghx[self._jumpers], rule.g2[self._jumpers, :count, :count]
        self._h_x, self._lead = rule.ghx[self._states], self._first.system.lead[:, self._jumpers]
        self._v_x = self._directions(rule.ghx, self._g_x @ self._h_x, 0.0)
        self._v_x[self._states] = np.eye(count)

    def _directions(self, today: Array, jumpers_tomorrow: Array, exogenous: Array | float) -> Array:
        size, count = self._first.ghu.shape
        v = np.zeros((3 * size + count, today.shape[1]))
        v[size : 2 * size], v[2 * size + self._jumpers], v[3 * size :] = today, jumpers_tomorrow, exogenous
        return v

    def step(self, exogenous: Array, a: Array, tomorrow: tuple[Array, Array, Array]) -> tuple[Array, Array]:
        """b(t) and c(t), from the derivatives of the equations by (s, d) and by (d, d)."""
        next_a, next_b, next_c = (term[self._jumpers] for term in tomorrow)
        moved = a[self._states]
        v_d = self._directions(a[:, None], (self._g_x @ moved + next_a)[:, None], exogenous[:, None])
        bend = self._g_xx @ moved
        by_states = self._hessian.apply(v_d, self._v_x)[:, 0] + self._lead @ (bend + next_b) @ self._h_x
        twice = self._hessian.apply(v_d, v_d)[:, 0, 0] + self._lead @ ((bend + 2 * next_b) @ moved + next_c)
        return -self._first.factors.solve(by_states), -self._first.factors.solve(twice)
