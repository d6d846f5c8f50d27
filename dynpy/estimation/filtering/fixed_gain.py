"""The exact likelihood of periods with no gaps and constant variances, with no matrix recursion over time.

Split the variance P of the states into a fixed point of the Riccati equation and a rest D. The filter that starts from
the fixed point has a constant gain, and D is the variance of a constant that shifts its surprises linearly. Integrating
that constant out (de Jong 1991) takes one k by k solve. The result is NaN wherever rounding may have cost digits.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from dynpy.estimation.filtering.doubling import doubled, trusted_inverse
from dynpy.estimation.filtering.primitives import block, flushed, trajectory, weighted_size
from dynpy.estimation.filtering.recursion import typical_variances
from dynpy.estimation.filtering.system import Motion
from dynpy.numerics.matrices.arrays import Array

_MAX_DOUBLINGS = 30
_SETTLED = 1e-14  # the change in a variance, as a share of its typical size
_DRIFT = 1e-10  # the most that one period's miss of the fixed point may add to the log likelihood
_CANCELLATION = 1e6  # how much larger than the result the terms of the correction may be
_CLEARANCE = 100.0  # over the variance at which the filter would skip an observation


class Step(NamedTuple):
    """One period of the filter, from some variance of yesterday's states."""

    loading: Array  # of the observables on yesterday's states
    precision: Array  # the inverse of the surprises' variance
    logarithm: float  # of that variance's determinant; NaN if it is nearly singular
    gain: Array
    closed: Array  # the transition of the error about the states
    information: Array  # that the period's data give about yesterday's states
    change: Array  # in the variance of the states


def step_from(motion: Motion, variance: Array) -> Step:
    transition, states, noise, observed = motion
    every = np.arange(len(states))
    loading, joint = block(transition, observed, every), transition @ variance @ transition.T + noise[-1]
    precision, logarithm = trusted_inverse(block(joint, observed, observed))
    covariance = block(joint, states, observed)
    gain = covariance @ precision
    closed = block(transition, states, every) - gain @ loading
    change = block(joint, states, states) - gain @ covariance.T - variance
    return Step(loading, precision, logarithm, gain, closed, loading.T @ precision @ loading, change)


def fixed_point(motion: Motion, start: Array) -> Array:
    """The limit of the variance of the states given the data so far, from `start`. NaN if none was found."""
    step, sizes = step_from(motion, start), typical_variances(motion)[motion.states] + np.diag(start)
    e, y, x, f, moved = step.closed, step.change, -step.information, step.closed.T.copy(), step.change
    for _ in range(0 if math.isnan(step.logarithm) else _MAX_DOUBLINGS):
        if (np.abs(np.diag(moved)) <= _SETTLED * sizes).all():
            return start + (y + y.T) / 2
        earlier = y
        e, y, x, f = doubled(e, y, x, f)
        moved = y - earlier
    return start * math.nan


def fixed_gain_likelihood(motion: Motion, data: Array, mean: Array, variance: Array, floors: Array) -> float:
    """`mean` and `variance` are of the states in the period before `data`. `floors` are those of the filter.

    The smallest fixed point is tried first, since with as many shocks as observables it is zero. If the data do not
    reveal the shocks, its filter explodes, and the one that the filter would reach is tried.
    """
    for start in (0.0 * variance, variance):
        value = _around(fixed_point(motion, start), motion, data, mean, variance, floors)
        if math.isfinite(value):
            return value
    return math.nan


def _around(settled: Array, motion: Motion, data: Array, mean: Array, variance: Array, floors: Array) -> float:
    step, periods = step_from(motion, settled), len(data)
    if math.isnan(step.logarithm) or (_CLEARANCE * floors * np.diag(step.precision) > 1).any():
        return math.nan
    information, rest = _summed(step.closed, step.information, periods), variance - settled
    if not (weighted_size(step.change, information) < _DRIFT and weighted_size(rest, information) < _CANCELLATION):
        return math.nan
    states = trajectory(step.closed, mean, data[:-1] @ step.gain.T)
    surprises = data - states @ step.loading.T
    weighted = surprises @ step.precision
    score = trajectory(step.closed.T.copy(), 0.0 * mean, weighted[::-1].copy() @ step.loading)[-1]
    shrunk, logarithm = trusted_inverse(np.eye(len(mean)) + rest @ information)
    squares, explained = (weighted * surprises).sum(), score @ (shrunk @ (rest @ score))
    if squares > _CANCELLATION * (data.size + squares - explained):
        return math.nan
    return -0.5 * (data.size * math.log(2 * math.pi) + periods * step.logarithm + logarithm + squares - explained)


def _summed(transition: Array, term: Array, count: int) -> Array:
    """The sum of A'^t term A^t over t < count, for A = `transition`, by the binary digits of `count`."""
    total, power = 0.0 * term, transition
    while count:
        if count % 2:
            total = term + power.T @ total @ power
        count //= 2
        if count:
            term, power = term + power.T @ term @ power, flushed(power @ power)
    return total
