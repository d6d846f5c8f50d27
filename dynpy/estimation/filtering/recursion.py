"""The Kalman filter's loop, one observation at a time (Koopman and Durbin 2000). It runs as it is, or compiled."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from dynpy.estimation.filtering.primitives import add_outer, block, plus_product, product, store, symmetric
from dynpy.estimation.filtering.system import Motion
from dynpy.numerics.matrices.arrays import Array, Mask

_ROUNDING = 1e-13  # the share of a variance that subtraction may leave where nothing should be left
_KNOWN = 1e-12  # the same for a state, after all of a period's subtractions


class Pass(NamedTuple):
    """What the filter found. The first axis is the period, and the next the observable where there is one.

    An observation that was missing, or implied by earlier ones, is not used and has zeros.
    """

    used: Mask
    surprises: Array  # the observation less its forecast from all earlier ones, those of its own period too
    variances: Array  # of the surprises; in a diffuse step, the finite part
    covariances: Array  # of each surprise with the variables
    predicted: Array  # the variables given earlier periods, for one period past the data too
    updated: Array  # the variables given their own period too
    predicted_variances: Array  # for every row of `predicted`, if they were kept
    state_variances: Array  # of the states given their own period too; only the last period's, unless they were kept


def typical_variances(motion: Motion) -> Array:
    """A positive scale for each variable that shocks can reach: what they add in the periods it takes to reach all."""
    transition, states, noise, _ = motion
    added, squares = np.zeros(len(transition)), transition * transition
    for t in range(len(noise)):
        for i in range(len(added)):
            added[i] += noise[t, i, i] / len(noise)
    total, reached = added, -1
    while np.count_nonzero(total) > reached:
        reached, total = int(np.count_nonzero(total)), added + product(squares, total[states])
    return total


def variance_floors(typical: Array, first: Array, tolerance: float) -> Array:
    """A surprise of smaller variance is rounding error. `first` holds the variances before any data."""
    return tolerance * typical + _ROUNDING * first


def filter_periods(
    motion: Motion, data: Array, mean: Array, variance: Array, diffuse: Array, floors: Array, keep: bool
) -> Pass:
    """From the `mean` and `variance` of the first period's variables. `keep` stores every period's variance.

    `diffuse` holds the gains of the steps that learn of a unit root, as [period, observable, variable], with zeros
    for the others. It may end before the data do. An observation is skipped if its variance is below its `floors`.
    """
    transition, states, noise, observed = motion
    periods, count, size = len(data), len(observed), len(transition)
    found = Pass(
        np.zeros((periods, count), np.bool_),
        np.zeros((periods, count)),
        np.zeros((periods, count)),
        np.zeros((periods, count, size)),
        np.zeros((periods + 1, size)),
        np.zeros((periods, size)),
        np.zeros((periods + 1 if keep else 0, size, size)),
        np.zeros((periods if keep else 1, len(states), len(states))),
    )
    means, variance = mean.copy().reshape((1, size)), variance.copy()
    for t in range(periods):
        store(found.predicted[t], means[0])
        if keep:
            store(found.predicted_variances[t], variance)
        before = np.diag(variance).copy()
        for i in range(count):
            row = observed[i]
            left, is_diffuse = variance[row, row], t < len(diffuse) and diffuse[t, i, row] != 0
            if math.isnan(data[t, i]) or not (is_diffuse or left > max(floors[i], _ROUNDING * before[row])):
                continue
            found.used[t, i], found.surprises[t, i], found.variances[t, i] = True, data[t, i] - means[0, row], left
            surprise, covariance = found.surprises[t, i : i + 1], found.covariances[t, i]
            store(covariance, variance[row])
            if is_diffuse:
                gain = diffuse[t, i]
                add_outer(means, 1.0, surprise, gain)
                add_outer(variance, left, gain, gain)
                add_outer(variance, -1.0, gain, covariance)
                add_outer(variance, -1.0, covariance, gain)
            else:
                add_outer(means, 1 / left, surprise, covariance)
                add_outer(variance, -1 / left, covariance, covariance)
        store(found.updated[t], means[0])
        store(means[0], product(transition, means[0][states]))
        known = found.state_variances[t if keep else 0]
        store(known, block(variance, states, states))
        for k in range(len(states)):  # a state that is known must stay known, since rounding errors could grow
            if known[k, k] <= _KNOWN * before[states[k]]:
                known[k, :] = known[:, k] = 0.0
        carried = product(transition, symmetric(known))
        variance = plus_product(noise[min(t + 1, len(noise) - 1)], 1.0, carried, transition.T)
    store(found.predicted[periods], means[0])
    if keep:
        store(found.predicted_variances[periods], variance)
    return found
