"""Theoretical moments of a decision rule."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.system import Indices
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.arrays import check_size
from dynpy.numerics.matrices.moments import Moments, autocovariances
from dynpy.numerics.matrices.movements import movements
from dynpy.numerics.matrices.response_sums import is_large_and_sparse, summed_moments
from dynpy.numerics.matrices.unit_roots import StationaryPart

_CANCELLED = 1e-13  # a variance below this share of its terms is rounding error
_SLOWEST_SUMMED = 0.9999  # responses with a larger root take too long to die out


def theoretical_moments(
    rule: DecisionRule, part: StationaryPart, covariance: Array, rows: Indices, lags: int, factor: Array | None = None
) -> Moments:
    """The mean, and the autocovariances up to `lags`, of the variables `rows`.

    The states' variance solves V = A V A' + B Σ B', where A and B are `part.transition` and `part.impulse`, and Σ is
    the m by m `covariance` of the shocks. Second moments come from the linear terms alone, which makes them accurate to
    second order (Kim, Kim, Schaumburg and Sims 2008). The mean includes the second-order terms, if the rule has them.

    With `factor`, an m by m Cholesky factor of Σ, the variance is also split by shock. `Moments` gives the shapes.
    """
    variance, direct = part.variance(covariance), rule.ghu[rows]
    own, shared = direct @ covariance @ direct.T, part.impulse @ covariance @ direct.T
    series = autocovariances(part.transition, part.loading[rows], variance, own, shared, lags)
    by_shock = None if factor is None else part.variances_by_shock(rows, factor) + (direct @ factor) ** 2
    return Moments(mean(rule, part, covariance, variance)[rows], series, by_shock).only_for(part.stationary[rows])


def moments_of_long_lags(rule: DecisionRule, rows: Indices, lags: int, factors: tuple[Array, Array]) -> Moments | None:
    """As `theoretical_moments`, for a first-order rule with many states, few coefficients and no root near 1; or None.

    `factors` are the Cholesky factors behind the variances and behind their split by shock.
    """
    if rule.order > 1 or rule.eigenvalues is None or not is_large_and_sparse(rule.ghx[rule.states]):
        return None
    if np.abs(rule.eigenvalues[: len(rule.states)]).max() > _SLOWEST_SUMMED:
        return None
    check_size((lags + 1) * len(rows) ** 2, "the autocorrelations", "lower ar, or list fewer variables")
    sums = partial(summed_moments, rule.state_space(rows), most_periods=len(rule.states) ** 2 // 20)
    whole = sums(factors[0], lags)
    split = whole if whole is None or np.array_equal(*factors) else sums(factors[1], 0)
    return Moments(rule.steady[rows], whole[0], split[1]) if whole and split else None


def without_noise(moments: Moments, rule: DecisionRule, rows: Indices, factors: tuple[Array, Array]) -> Moments:
    """With exact zeros for each variable that is constant but for rounding, whatever its units.

    `factors` are the Cholesky factors behind the variances and behind their split by shock. Give the rule of the order
    that the variances come from.
    """
    space, variance = rule.state_space(rows), np.diag(moments.covariance)
    linear = movements(space, factors[0])
    varying = linear.moving | (rule.order > 1) & (variance > _CANCELLED * linear.terms**2)
    if moments.by_shock is not None:
        split = linear if np.array_equal(*factors) else movements(space, factors[1])
        moments = replace(moments, by_shock=moments.by_shock * split.moving[:, None])
    return moments.without_noise(varying)


def mean(rule: DecisionRule, part: StationaryPart, covariance: Array, variance: Array | None = None) -> Array:
    """The mean of all n variables. At first order it is the steady state.

    At higher order, c = (g2 [var z] + risk) / 2 is added to y in every period. The mean then gains c itself, and c's
    lasting effect through the states. `variance` is the result of `part.variance`, if the caller has it already.
    """
    if rule.g2 is None or rule.risk is None:
        return rule.steady
    variance = part.variance(covariance) if variance is None else variance
    count = len(rule.states)
    push = np.tensordot(rule.g2[:, :count, :count], part.basis @ variance @ part.basis.T, 2)
    push = (push + np.tensordot(rule.g2[:, count:, count:], covariance, 2) + rule.risk) / 2
    lasting = np.linalg.solve(np.eye(len(variance)) - part.transition, part.coordinates @ push[rule.states])
    return rule.steady + push + part.loading @ lasting


def conditional_variances(rule: DecisionRule, factor: Array, rows: Indices, horizons: Sequence[int]) -> Array:
    """The variance of first-order forecast errors, split by shock, as [row, horizon, shock].

    At horizon h it is the sum of the first h squared responses to each column of `factor`, a Cholesky factor of the
    shocks' covariance. Horizon 1 is the period of impact.
    """
    wanted = np.asarray(horizons)
    result = np.zeros((len(rows), len(wanted), factor.shape[1]))
    transition, loading = rule.ghx[rule.states], rule.ghx[rows]
    states, total = rule.ghu[rule.states] @ factor, (rule.ghu[rows] @ factor) ** 2
    for horizon in range(1, wanted.max(initial=0) + 1):
        result[:, wanted == horizon] = total[:, None]
        total += (loading @ states) ** 2
        states = transition @ states
    return result
