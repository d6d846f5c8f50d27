"""The ordinary filter backwards, one observation at a time. It runs as it is, or compiled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dynpy.estimation.filtering.primitives import add_outer, plus_product, product, store, symmetric
from dynpy.estimation.filtering.recursion import Pass
from dynpy.estimation.filtering.system import Motion
from dynpy.numerics.matrices.arrays import Array


class ByPeriods(NamedTuple):
    """The derivatives by all that some periods of the filter were given."""

    transition: Array
    noise: Array
    data: Array
    mean: Array  # of what was believed as they began
    variance: Array


def periods_backwards(
    motion: Motion, found: Pass, diffuse: Array, presample: int, by_mean: Array, by_variance: Array
) -> tuple[ByPeriods, Array]:
    """And the derivatives by the `diffuse` gains. `found` must have kept its variances.

    `by_mean` and `by_variance` are the derivatives of later periods' likelihood by the last states' mean and variance.
    """
    transition, states, noise, observed = motion
    size = len(transition)
    by_transition, by_noise = np.zeros(transition.shape), np.zeros(noise.shape)
    by_data, by_gains = np.zeros(found.surprises.shape), np.zeros(diffuse.shape)
    mean, variance = np.zeros(size), np.zeros((size, size))
    for t in range(len(by_data) - 1, -1, -1):
        mean, variance = np.zeros(size), np.zeros((size, size))
        for j in range(len(states)):
            mean[states[j]] = by_mean[j]
            for k in range(len(states)):
                variance[states[j], states[k]] = by_variance[j, k]
        for i in range(len(observed) - 1, -1, -1):
            if not found.used[t, i]:
                continue
            row, surprise, left = observed[i], found.surprises[t, i], found.variances[t, i]
            covariance = found.covariances[t, i]
            if t < len(diffuse) and diffuse[t, i, row] != 0:
                by_data[t, i] = _diffuse_step(mean, variance, row, diffuse[t, i], surprise, covariance, by_gains[t, i])
            else:
                by_data[t, i] = _step(mean, variance, row, surprise, left, covariance, 1.0 if t >= presample else 0.0)
        if t:
            period, carried = min(t, len(noise) - 1), product(variance, transition)
            store(by_noise[period], by_noise[period] + variance)
            by_transition = plus_product(by_transition, 2.0, carried, found.state_variances[t - 1])
            add_outer(by_transition, 1.0, mean, found.updated[t - 1][states])
            by_mean, by_variance = product(transition.T, mean), symmetric(product(transition.T, carried))
    return ByPeriods(by_transition, by_noise, by_data, mean, variance), by_gains


def _step(
    by_mean: Array, by_variance: Array, row: int, surprise: float, left: float, covariance: Array, weight: float
) -> float:
    """Moves the derivatives from after an observation to before it, in place. Returns the derivative by the datum."""
    by_covariance, scaled = product(by_variance, covariance), surprise / left
    moved, spread = 0.0, 0.0
    for j in range(len(covariance)):
        moved += by_mean[j] * covariance[j] / left
        spread += by_covariance[j] * covariance[j] / left
        by_covariance[j] = by_mean[j] * scaled - 2 * by_covariance[j] / left
    by_left = spread / left - moved * scaled + weight * (scaled * scaled - 1 / left) / 2
    add_to_column(by_variance, row, by_covariance, by_left)
    by_mean[row] -= moved - weight * scaled
    return moved - weight * scaled


def _diffuse_step(
    by_mean: Array, by_variance: Array, row: int, gain: Array, surprise: float, covariance: Array, by_gain: Array
) -> float:
    """As `_step`, for a given gain. It fills `by_gain`."""
    along_gain, along_covariance = product(by_variance, gain), product(by_variance, covariance)
    moved, by_left = 0.0, 0.0
    for j in range(len(gain)):
        moved += by_mean[j] * gain[j]
        by_left += along_gain[j] * gain[j]
        by_gain[j] = by_mean[j] * surprise + 2 * (covariance[row] * along_gain[j] - along_covariance[j])
        along_gain[j] *= -2
    add_to_column(by_variance, row, along_gain, by_left)
    by_mean[row] -= moved
    return moved


def add_to_column(by_variance: Array, row: int, by_column: Array, by_diagonal: float) -> None:
    """Adds the derivatives by one column of a variance, and by that column's diagonal entry."""
    for j in range(len(by_column)):
        by_variance[row, j] += by_column[j] / 2
        by_variance[j, row] += by_column[j] / 2
    by_variance[row, row] += by_diagonal
