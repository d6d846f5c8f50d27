"""The exact likelihood of periods with no gaps and constant variances, with no matrix recursion over time.

Split the variance P of the states into a fixed point of the Riccati equation and a rest D. The filter that starts from
the fixed point has a constant gain, and D is the variance of a constant that shifts its surprises linearly. Integrating
that constant out (de Jong 1991) takes one k by k solve. The result is NaN wherever rounding may have cost digits.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from dynpy.estimation.filtering.compiler import kernel
from dynpy.estimation.filtering.doubling import doubled, trusted_inverse
from dynpy.estimation.filtering.primitives import (
    block,
    flushed,
    identity_plus,
    plus_product,
    product,
    symmetric,
    trace_of,
    trajectory,
    weighted_size,
)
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


class Tail(NamedTuple):
    """The log likelihood of the periods with a fixed gain, and what it rests on."""

    value: float
    settled: Array  # the fixed point
    step: Step
    mean: Array  # of the states in the period before, with the constant that all these data suggest
    doubt: Array  # the variance of that constant, given these data


def fixed_gain_tail(motion: Motion, data: Array, mean: Array, variance: Array, floors: Array, compiled: bool) -> Tail:
    """`mean` and `variance` are of the states in the period before `data`. `floors` are those of the filter.

    The smallest fixed point is tried first, since with as many shocks as observables it is zero. If the data do not
    reveal the shocks, its filter explodes, and the one that the filter would reach is tried.
    """
    for start in (np.zeros(variance.shape), variance):
        settled, step = fixed_point(motion, start, compiled)
        value, shift, doubt = kernel(_around, compiled)(step, data, mean, variance - settled, floors)
        if math.isfinite(value):
            break
    return Tail(value, settled, step, mean + shift, doubt)


def fixed_point(motion: Motion, start: Array, compiled: bool = False) -> tuple[Array, Step]:
    """The limit of the variance of the states given the data so far, from `start`. NaN if none was found."""
    stepped = kernel(step_from, compiled)
    step = stepped(motion, start)
    sizes = kernel(typical_variances, compiled)(motion).take(motion.states) + start.diagonal()
    change = kernel(_whole_change, compiled)(step, _SETTLED * sizes)
    return (start, step) if change is None else (start + change, stepped(motion, start + change))


def step_from(motion: Motion, variance: Array) -> Step:
    transition, states, noise, observed = motion
    every = np.arange(len(states))
    loading = block(transition, observed, every)
    joint = plus_product(noise[-1], 1.0, product(transition, variance), transition.T)
    precision, logarithm = trusted_inverse(block(joint, observed, observed))
    covariance = block(joint, states, observed)
    gain = product(covariance, precision)
    closed = plus_product(block(transition, states, every), -1.0, gain, loading)
    change = plus_product(block(joint, states, states) - variance, -1.0, gain, covariance.T)
    return Step(loading, precision, logarithm, gain, closed, product(loading.T, product(precision, loading)), change)


def _whole_change(step: Step, negligible: Array) -> Array | None:
    """In the variance of the states over all periods to come. None if it is settled already."""
    e, y, x, f = step.closed, step.change, -step.information, step.closed.T.copy()
    earlier = np.zeros(y.shape)
    for count in range(0 if math.isnan(step.logarithm) else _MAX_DOUBLINGS):
        settled = True
        for i in range(len(y)):
            settled &= abs(y[i, i] - earlier[i, i]) <= negligible[i]
        if settled:
            return symmetric(y) if count else None
        earlier = y
        e, y, x, f = doubled(e, y, x, f)
    return y * math.nan


def _around(step: Step, data: Array, mean: Array, rest: Array, floors: Array) -> tuple[float, Array, Array]:
    """The log likelihood, and the mean and variance of the constant given the data."""
    periods, failed = len(data), (math.nan, mean, rest)
    for i in range(len(floors)):
        if math.isnan(step.logarithm) or _CLEARANCE * floors[i] * step.precision[i, i] > 1:
            return failed
    information = _summed(step.closed, step.information, periods)
    if not (weighted_size(step.change, information) < _DRIFT and weighted_size(rest, information) < _CANCELLATION):
        return failed
    states = trajectory(step.closed, mean, product(data[:-1], step.gain.T))
    surprises = plus_product(data, -1.0, states, step.loading.T)
    weighted = product(surprises, step.precision)
    score = trajectory(step.closed.T.copy(), np.zeros(len(mean)), product(weighted, step.loading)[::-1])[-1]
    shrunk, logarithm = trusted_inverse(identity_plus(1.0, product(rest, information)))
    shift = product(shrunk, product(rest, score))
    squares, explained = trace_of(weighted, surprises.T), (score * shift).sum()
    if squares > _CANCELLATION * (data.size + squares - explained):
        return failed
    total = data.size * math.log(2 * math.pi) + periods * step.logarithm + logarithm + squares - explained
    return -0.5 * total, shift, product(shrunk, rest)


def _summed(transition: Array, term: Array, count: int) -> Array:
    """The sum of A'^t term A^t over t < count, for A = `transition`, by the binary digits of `count`."""
    total, power = np.zeros(term.shape), transition
    while count:
        if count % 2:
            total = plus_product(term, 1.0, power.T, product(total, power))
        count //= 2
        if count:
            term, power = plus_product(term, 1.0, power.T, product(term, power)), flushed(product(power, power))
    return total
