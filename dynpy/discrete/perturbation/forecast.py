"""Forecasts: paths without further surprises, while agents know the future of the deterministic exogenous variables."""

from __future__ import annotations

import numpy as np

from dynpy.discrete.perturbation.first_order import FirstOrder
from dynpy.discrete.perturbation.higher_order import Expansion
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.solution import Perturbation
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.tensors import transform


def anticipation_matrices(first: FirstOrder, shocks: int, count: int) -> list[Array]:
    """Today's responses to the deterministic exogenous variables 0 to `count` - 1 periods ahead: Dynare's `ghud`.

    Those variables are the columns of `first.ghu` after the first `shocks`, and these columns are M(0). The later
    matrices solve impact M(k) = -lead M(k-1). Each is [variable, deterministic variable].
    """
    matrices = [first.ghu[:, shocks:]]
    while len(matrices) < count:
        matrices.append(0.0 - first.factors.solve(first.system.lead @ matrices[-1]))
    return matrices[:count]


def anticipated_path(solution: Perturbation, start: Array, known: Array) -> Array:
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
    for t in reversed(range(len(known))):
        a[t] = first.ghu @ exogenous[t] - first.factors.solve(first.system.lead @ a[t + 1])
        if solution.expansion:
            b[t], c[t] = _second_order(solution.expansion, rule, exogenous[t], a[t], (a[t + 1], b[t + 1], c[t + 1]))
    path = np.empty((len(known), size))
    for t in range(len(known)):
        states = (path[t - 1] if t else start)[rule.states]
        path[t] = (rule.ghx + b[t]) @ states + a[t] + c[t] / 2
        if rule.g2 is not None and rule.risk is not None:
            path[t] += (rule.g2[:, :count, :count] @ states @ states + rule.risk) / 2
    return path


def _second_order(
    expansion: Expansion, rule: DecisionRule, exogenous: Array, a: Array, tomorrow: tuple[Array, Array, Array]
) -> tuple[Array, Array]:
    """b(t) and c(t), from the derivatives of the equations by (s, d) and by (d, d)."""
    assert rule.g2 is not None
    x, jumpers = expansion.x, expansion.jumpers
    next_a, next_b, next_c = (term[jumpers] for term in tomorrow)
    moved, h_x = a[rule.states], expansion.h_z[:, x]
    v_d = expansion.arguments(a, (rule.ghx[jumpers] @ moved + next_a)[:, None], x=exogenous[:, None])
    curvature = transform(rule.g2[jumpers, x, x], moved[:, None])[..., 0]
    by_states = expansion.hessian.apply(v_d, expansion.v_z[:, x])[:, 0] + expansion.lead @ (curvature + next_b) @ h_x
    twice = expansion.hessian.apply(v_d, v_d)[:, 0, 0] + expansion.lead @ ((curvature + 2 * next_b) @ moved + next_c)
    return -expansion.first.factors.solve(by_states), -expansion.first.factors.solve(twice)
