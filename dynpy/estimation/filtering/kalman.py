"""The Kalman filter, one observation at a time (Koopman and Durbin 2000)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dynpy.estimation.filtering.options import FilterOptions
from dynpy.estimation.filtering.start import first_belief
from dynpy.estimation.filtering.system import ObservedSystem
from dynpy.numerics.matrices.arrays import Array


class Pass(NamedTuple):
    surprises: Array
    variances: Array
    gains: Array
    predicted: Array
    updated: Array
    covariances: Array


def run_filter(system: ObservedSystem, data: Array, options: FilterOptions) -> Pass:
    mean, variance = first_belief(system, options)
    periods, size, noise, states = len(data), system.size, system.noise, system.states
    errors = np.zeros(data.shape[1]) if system.errors is None else np.diag(system.errors)
    out = Pass(
        np.zeros(data.shape), np.zeros(data.shape), np.zeros((*data.shape, size)),
        np.zeros((periods + 1, size)), np.zeros((periods, size)), np.zeros((periods + 1, size, size)),
    )  # fmt: skip
    for t in range(periods):
        out.predicted[t], out.covariances[t] = mean, variance
        for i, row in enumerate(system.observed):
            left = variance[row, row] + errors[i]
            if not np.isnan(data[t, i]) and left > options.tolerance * out.covariances[t, row, row]:
                gain = variance[row] / left
                out.surprises[t, i], out.variances[t, i], out.gains[t, i] = data[t, i] - mean[row], left, gain
                mean, variance = mean + gain * out.surprises[t, i], variance - left * np.outer(gain, gain)
        out.updated[t], mean = mean, system.transition @ mean[states]
        variance = system.transition @ variance[np.ix_(states, states)] @ system.transition.T
        variance += noise[min(t + 1, len(noise) - 1)]
    out.predicted[-1], out.covariances[-1] = mean, variance
    return out
