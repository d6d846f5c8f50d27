"""The periods with a fixed gain backwards, again with no matrix recursion over time.

Let s(t) be the filter's mean of yesterday's states, and q(t) the derivative of the log likelihood by it. By the score
of Koopman and Shephard (1992), all derivatives follow from the sums over time of the products of s(t) and q(t+1), less
the information behind q(t+1). The constant that was integrated out adds its variance to those products. Their sum over
a span of periods is linear in their values at its ends, so the span can be halved again and again.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dynpy.estimation.filtering.adjoint.recursion import ByPeriods
from dynpy.estimation.filtering.fixed_gain import Step, Tail
from dynpy.estimation.filtering.primitives import (
    add_outer,
    flushed,
    plus_product,
    product,
    store,
    symmetric,
    trajectory,
)
from dynpy.estimation.filtering.system import Motion
from dynpy.numerics.matrices.arrays import Array


class Products(NamedTuple):
    """Summed over spans of one length: of s as a span begins, and of q as it ends."""

    ss: Array
    qs: Array
    qq: Array


def tail_backwards(motion: Motion, tail: Tail, data: Array) -> ByPeriods:
    transition, states, noise, observed = motion
    step, periods, size = tail.step, len(data), len(transition)
    means = trajectory(step.closed, tail.mean, product(data[:-1], step.gain.T))
    weighted = product(plus_product(data, -1.0, means, step.loading.T), step.precision)
    scores = trajectory(step.closed.T.copy(), np.zeros(len(states)), product(weighted, step.loading)[::-1])
    first, later = scores[-1].copy(), scores[:-1][::-1].copy()
    (ss, qs, qq), information = _summed_products(step, tail.doubt, periods)

    # The derivative by a period's variables is  weighted seen + q kept,  and moves with s by `on_mean`.
    seen, kept = np.zeros((len(observed), size)), np.zeros((len(states), size))
    for i in range(len(observed)):
        seen[i, observed[i]] = 1.0
    for k in range(len(states)):
        kept[k, states[k]] = 1.0
    kept, precise = plus_product(kept, -1.0, step.gain, seen), product(step.precision, seen)
    by_variables = plus_product(product(weighted, seen), 1.0, later, kept)
    on_mean = plus_product(np.zeros(transition.shape), -1.0, precise.T, step.loading)
    with_means = plus_product(product(on_mean, ss), 1.0, kept.T, qs)
    with_scores = plus_product(product(on_mean, qs.T), 1.0, kept.T, qq)
    squares = plus_product(product(by_variables.T, by_variables), -float(periods), seen.T, precise)
    squares = symmetric(plus_product(plus_product(squares, 1.0, with_means, on_mean.T), 1.0, with_scores, kept))

    by_transition = plus_product(with_means, 1.0, by_variables.T, means)
    by_transition = plus_product(by_transition, 1.0, squares, product(transition, tail.settled))
    by_noise = np.zeros(noise.shape)
    store(by_noise[-1], 0.5 * squares)
    by_variance = -0.5 * symmetric(plus_product(information, -1.0, information, product(tail.doubt, information)))
    add_outer(by_variance, 0.5, first, first)
    return ByPeriods(by_transition, by_noise, plus_product(-1.0 * weighted, 1.0, later, step.gain), first, by_variance)


def _summed_products(step: Step, doubt: Array, periods: int) -> tuple[Products, Array]:
    """Over single periods, from the variance `doubt` of the first s. And all periods' information about that s."""
    levels, size = 1, len(doubt)
    while periods >> levels:
        levels += 1
    # A span has  periods >> level  periods: two halves, which make an even number, and perhaps one more.
    evens, halves = np.empty((levels, size, size)), np.empty((levels, 2, size, size))
    power, information = step.closed, step.information
    for level in range(levels - 2, -1, -1):
        store(halves[level, 0], power)
        store(halves[level, 1], information)
        information = plus_product(information, 1.0, power.T, product(information, power))
        power = flushed(product(power, power))
        store(evens[level], power)
        if (periods >> level) % 2:
            information = plus_product(information, 1.0, power.T, product(step.information, power))
            power = product(step.closed, power)
    zero = np.zeros((size, size))
    spans, singles = Products(doubt, zero, zero), Products(zero, zero, zero)
    for level in range(levels - 1):
        count = float(1 << level)
        if (periods >> level) % 2:
            spans, last = _split(spans, count, evens[level], step.closed, step.information)
            singles = _added(singles, last)
        early, late = _split(spans, count, halves[level, 0], halves[level, 0], halves[level, 1])
        spans = _added(early, late)
    return _added(spans, singles), information


def _split(spans: Products, count: float, early: Array, late: Array, information: Array) -> tuple[Products, Products]:
    """Cuts `count` spans in two. `early` and `late` carry s through the parts; `information` is the late one's."""
    ss, qs, qq = spans
    moved = product(early, ss)
    late_ss, late_qs = product(moved, early.T), product(qs, early.T)
    early_qs = plus_product(product(late.T, qs), -1.0, information, moved)
    with_end = plus_product(product(late.T, qq), -1.0, information, product(early, qs.T))
    early_qq = plus_product(-count * information, 1.0, with_end, late)
    early_qq = plus_product(early_qq, -1.0, product(early_qs, early.T), information)
    return Products(ss, early_qs, early_qq), Products(late_ss, late_qs, qq)


def _added(one: Products, other: Products) -> Products:
    return Products(one.ss + other.ss, one.qs + other.qs, one.qq + other.qq)
