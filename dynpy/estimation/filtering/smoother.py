"""Estimates of the variables and shocks from the whole sample."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dynpy.estimation.filtering.kalman import run_filter
from dynpy.estimation.filtering.options import FilterOptions
from dynpy.estimation.filtering.system import ObservedSystem
from dynpy.numerics.matrices.arrays import Array


@dataclass(frozen=True, eq=False)
class Smoothed:
    variables: Array
    shocks: Array
    errors: Array
    updated: Array
    predicted: Array


def smooth(system: ObservedSystem, data: Array, options: FilterOptions) -> Smoothed:
    run, covariances = run_filter(system, data, options), system.covariances
    variables, shocks = np.zeros(run.updated.shape), np.zeros((len(data), system.impulse.shape[1]))
    weights = np.zeros(system.size)
    for t in reversed(range(len(data))):
        for i in np.flatnonzero(run.variances[t])[::-1]:
            weights[system.observed[i]] += run.surprises[t, i] / run.variances[t, i] - run.gains[t, i] @ weights
        variables[t] = run.predicted[t] + run.covariances[t] @ weights
        shocks[t] = covariances[min(t, len(covariances) - 1)] @ (weights @ system.impulse)
        later, weights = weights, np.zeros(system.size)
        weights[system.states] = later @ system.transition
    return Smoothed(variables, shocks, np.nan_to_num(data - variables[:, system.observed]), run.updated, run.predicted)
