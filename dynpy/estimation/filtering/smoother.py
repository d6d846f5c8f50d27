"""Estimates of the variables and shocks from the whole sample (Koopman and Durbin 2000, Koopman 1993)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dynpy.estimation.filtering.compiler import kernel
from dynpy.estimation.filtering.kalman import Filter
from dynpy.estimation.filtering.options import FilterError, FilterOptions
from dynpy.estimation.filtering.primitives import product, store
from dynpy.estimation.filtering.recursion import Pass
from dynpy.estimation.filtering.system import Motion, ObservedSystem
from dynpy.estimation.filtering.uncertainty import smoothed_variances
from dynpy.numerics.matrices.arrays import Array, check_size


@dataclass(frozen=True, eq=False)
class Smoothed:
    """The first axis is the period. All are deviations from means and trends."""

    variables: Array  # given all the data, like the shocks and the measurement errors
    shocks: Array
    errors: Array
    updated: Array  # the variables given the data up to their own period
    predicted: Array  # given the data before their period; there is one more row
    forward: Pass  # of the filter, on the system's `motion`
    diffuse_periods: int  # the first periods, which it takes to learn of the unit roots
    predicted_variances: Array | None = None  # of the errors of `predicted`; zero stands for those periods' infinity
    variances: Array | None = None  # of the errors of `variables`


def smooth(system: ObservedSystem, data: Array, options: FilterOptions, *, variances: bool = False) -> Smoothed:
    """`data` is as for `log_likelihood`. Raises FilterError."""
    data, motion, size = np.ascontiguousarray(data, float), system.motion, system.size
    if variances:
        check_size(len(data) * size**2, "the variances of the filter", "use fewer periods or variables")
    with np.errstate(all="ignore"):
        kalman = Filter(system, data, options)
        found, (mean, variance, diffuse, *_) = kalman.run(keep=variances), kalman.belief
        weights, on_trends = kernel(_weights, options.compiled)(motion, found, diffuse.gains, diffuse.variances)
    if not np.isfinite(weights).all():
        raise FilterError("the smoothed values are not numbers", hint="look for infinite data or variances")
    first = mean + variance @ weights[0]
    if diffuse.spreads:
        first += diffuse.spreads[0] @ (on_trends @ diffuse.spreads[0])
    covariances, variables = system.covariances_in(np.arange(len(data))), np.empty((len(data), size))
    shocks = np.einsum("tij,tj->ti", covariances, weights @ system.extended(system.impulse))
    variables[0], impacts = first[:size], shocks @ system.impulse.T
    for t in range(1, len(data)):
        variables[t] = system.transition @ variables[t - 1, system.states] + impacts[t]
    smoothed = Smoothed(
        variables,
        shocks,
        weights[:, size:] @ np.asarray(system.errors) if system.has_errors else np.zeros(data.shape),
        found.updated[:, :size],
        found.predicted[:, :size],
        found,
        len(diffuse.gains),
    )
    if not variances:
        return smoothed
    uncertainty, predicted = smoothed_variances(motion, found, diffuse), found.predicted_variances
    predicted[: smoothed.diffuse_periods] = 0.0
    return replace(smoothed, predicted_variances=predicted[:, :size, :size], variances=uncertainty[:, :size, :size])


def _weights(motion: Motion, found: Pass, gains: Array, infinite: Array) -> tuple[Array, Array]:
    """The r(t) for which the smoothed x(t) is its prediction plus its variance times r(t).

    The second result is what multiplies the infinite part of the first period's variance.
    """
    transition, states, _, observed = motion
    weights, both = np.zeros(found.updated.shape), np.zeros((2, len(transition)))
    for t in range(len(weights) - 1, -1, -1):
        finite, trend = both[0], both[1]
        for i in range(len(observed) - 1, -1, -1):
            unexplained = found.surprises[t, i] - product(found.covariances[t, i], finite)
            if t < len(infinite) and infinite[t, i]:
                absorbed = product(gains[t, i], finite)
                unexplained += found.variances[t, i] * absorbed
                trend[observed[i]] += unexplained / infinite[t, i] - product(gains[t, i], trend)
                finite[observed[i]] -= absorbed
            elif found.used[t, i]:
                finite[observed[i]] += unexplained / found.variances[t, i]
        store(weights[t], finite)
        if t:
            earlier, both = product(both, transition), np.zeros(both.shape)
            for k in range(len(states)):
                both[0, states[k]], both[1, states[k]] = earlier[0, k], earlier[1, k]
    return weights, both[1]
