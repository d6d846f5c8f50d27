"""The Gaussian log likelihood of a sample."""

from __future__ import annotations

import math

import numpy as np

from dynpy.estimation.filtering.compiler import kernel
from dynpy.estimation.filtering.fixed_gain import fixed_gain_likelihood
from dynpy.estimation.filtering.options import FilterError, FilterOptions
from dynpy.estimation.filtering.primitives import last_gap
from dynpy.estimation.filtering.recursion import Pass, filter_periods
from dynpy.estimation.filtering.start import first_belief
from dynpy.estimation.filtering.system import Motion, ObservedSystem
from dynpy.numerics.matrices.arrays import Array, Indices, Mask

_SHORTEST_TAIL = 8  # periods, below which a fixed gain saves nothing


def log_likelihood(system: ObservedSystem, data: Array, options: FilterOptions) -> float:
    """`data` is [period, observable], less means and trends, with NaN where missing. Raises FilterError.

    An observation that reveals a unit root adds the density's finite part (Durbin and Koopman 2012, section 7.2).
    """
    data = np.ascontiguousarray(data, float)
    mean, variance, diffuse = first_belief(system, data, options)
    evaluate = kernel(_evaluate, options.compiled)
    with np.errstate(all="ignore"):
        value, skipped = evaluate(
            *system.motion, data, mean, variance, diffuse.gains, diffuse.variances, options.presample, options.tolerance
        )
    if not math.isfinite(value):
        raise FilterError("the likelihood is not a number", hint="look for infinite data or variances")
    if skipped and not options.allow_singular:
        message = "the model predicts a combination of the observed variables without error"
        raise FilterError(message, hint="observe fewer variables, or add shocks or measurement errors")
    return value


def implied_observations(system: ObservedSystem, data: Array, options: FilterOptions) -> Mask:
    """Which of `data` the model predicts without error from those before, so that the filter skips them."""
    mean, variance, diffuse = first_belief(system, data, options)
    found = filter_periods(system.motion, data, mean, variance, diffuse.gains, options.tolerance, False)
    return ~found.used & ~np.isnan(data)


def _evaluate(
    transition: Array,
    states: Indices,
    noise: Array,
    observed: Indices,
    data: Array,
    mean: Array,
    variance: Array,
    gains: Array,
    infinite: Array,
    presample: int,
    tolerance: float,
) -> tuple[float, int]:
    """The log likelihood and the count of skipped observations. The filter runs until a fixed gain can take over."""
    motion, periods = Motion(transition, states, noise, observed), len(data)
    if not math.isfinite(variance.sum() + noise.sum()):
        return math.nan, 0
    head = max(1, presample, len(gains), len(noise) - 1, last_gap(data))
    if periods - head >= _SHORTEST_TAIL:
        found = filter_periods(motion, data[:head], mean, variance, gains, tolerance, False)
        tail = fixed_gain_likelihood(motion, data[head:], found.updated[-1][states], found.state_variance, found.floors)
        if math.isfinite(tail):
            value, skipped = _density(found, data, infinite, presample)
            return value + tail, skipped
    return _density(filter_periods(motion, data, mean, variance, gains, tolerance, False), data, infinite, presample)


def _density(found: Pass, data: Array, infinite: Array, presample: int) -> tuple[float, int]:
    total, skipped = 0.0, 0
    for t in range(len(found.used)):
        for i in range(data.shape[1]):
            if not found.used[t, i]:
                skipped += not math.isnan(data[t, i])
            elif t < presample:
                continue
            elif t < len(infinite) and infinite[t, i]:
                total += math.log(2 * math.pi * infinite[t, i])
            else:
                variance = found.variances[t, i]
                total += math.log(2 * math.pi * variance) + found.surprises[t, i] ** 2 / variance
    return -0.5 * total, skipped
