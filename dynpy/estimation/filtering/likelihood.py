"""The Gaussian log likelihood of a sample."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from dynpy.estimation.filtering.compiler import kernel
from dynpy.estimation.filtering.fixed_gain import Tail, fixed_gain_tail
from dynpy.estimation.filtering.kalman import Filter
from dynpy.estimation.filtering.options import FilterError, FilterOptions
from dynpy.estimation.filtering.recursion import Pass
from dynpy.estimation.filtering.system import ObservedSystem
from dynpy.numerics.matrices.arrays import Array, Mask

_SHORTEST_TAIL = 8  # periods, below which a fixed gain saves nothing


class Filtered(NamedTuple):
    value: float
    skipped: int  # the observations that earlier ones imply
    kalman: Filter
    head: Pass  # the periods of the ordinary filter
    tail: Tail | None  # the rest, if a fixed gain could take over


def log_likelihood(system: ObservedSystem, data: Array, options: FilterOptions) -> float:
    """`data` is [period, observable], less means and trends, with NaN where missing. Raises FilterError.

    An observation that reveals a unit root adds the density's finite part (Durbin and Koopman 2012, section 7.2).
    """
    return filtered(system, data, options).value


def filtered(system: ObservedSystem, data: Array, options: FilterOptions, *, keep: bool = False) -> Filtered:
    """`log_likelihood`, with the steps behind it. `keep` stores the variances of the ordinary filter."""
    with np.errstate(all="ignore"):
        found = _evaluate(system, np.ascontiguousarray(data, float), options, keep)
    if not math.isfinite(found.value):
        raise FilterError("the likelihood is not a number", hint="look for infinite data or variances")
    if found.skipped and not options.allow_singular:
        message = "the model predicts a combination of the observed variables without error"
        raise FilterError(message, hint="observe fewer variables, or add shocks or measurement errors")
    return found


def implied_observations(system: ObservedSystem, data: Array, options: FilterOptions) -> Mask:
    """Which of `data` the model predicts without error from those before, so that the filter skips them."""
    return ~Filter(system, np.ascontiguousarray(data, float), options).run().used & ~np.isnan(data)


def _evaluate(system: ObservedSystem, data: Array, options: FilterOptions, keep: bool) -> Filtered:
    """The filter runs until a fixed gain can take over."""
    kalman, motion, compiled = Filter(system, data, options), system.motion, options.compiled
    density, infinite = kernel(_density, compiled), kalman.belief.diffuse.variances
    head = max(1, options.presample, len(infinite), len(motion.noise) - 1, _last_gap(data))
    if len(data) - head >= _SHORTEST_TAIL:
        found = kalman.run(head, keep=keep)
        mean, variance = found.updated[-1].take(motion.states), found.state_variances[-1]
        tail = fixed_gain_tail(motion, data[head:], mean, variance, kalman.floors, compiled)
        if math.isfinite(tail.value):
            value, skipped = density(found, data, infinite, options.presample)
            return Filtered(value + tail.value, skipped, kalman, found, tail)
    found = kalman.run(keep=keep)
    return Filtered(*density(found, data, infinite, options.presample), kalman, found, None)


def _last_gap(data: Array) -> int:
    """The number of periods up to the last that has a missing value."""
    missing = np.isnan(data)
    return int(missing.nonzero()[0][-1]) + 1 if missing.any() else 0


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
