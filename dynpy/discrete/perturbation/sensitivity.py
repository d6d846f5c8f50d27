"""How much of a rule of higher order is rounding error, measured on the paths that it gives."""

from __future__ import annotations

import numpy as np

from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.simulation import simulate
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.covariance import standard_deviations
from dynpy.numerics.matrices.movements import movements

_CANCELLING = 1e3  # a variable's terms over its movements. Each order loses this factor of accuracy again
_TOLERANCE = 1e-3  # of a path, against its largest deviation
_PERIODS = 8


def has_cancelling_slopes(rule: DecisionRule, covariance: Array) -> bool:
    sizes = movements(rule.state_space(), np.diag(standard_deviations(covariance)))
    return bool(np.any(sizes.moving & (sizes.terms > _CANCELLING * sizes.deviations)))


def rounded_differently(values: Array) -> Array:
    return values * (1 + np.finfo(float).eps * np.random.default_rng(0).integers(-1, 2, values.shape))


def disagreement(rule: DecisionRule, other: DecisionRule, covariance: Array, count: int) -> tuple[int, float] | None:
    """Which of the first `count` variables differs most under the two rules, and by what share; None if all agree."""
    deviations = standard_deviations(covariance)
    shocks = np.random.default_rng(0).standard_normal((_PERIODS, rule.shocks)) * deviations
    first, second = (simulate(one, shocks, pruning=True) for one in (rule, other))
    moving = movements(rule.state_space(), np.diag(deviations)).moving
    sizes = np.maximum(np.abs(first - rule.steady).max(axis=0), 1e-9 * np.abs(rule.steady))  # levels are rounded too
    shares = (np.abs(first - second).max(axis=0) / np.where(moving & (sizes > 0), sizes, np.inf))[:count]
    return (int(shares.argmax()), float(shares.max())) if shares.max() > _TOLERANCE else None
