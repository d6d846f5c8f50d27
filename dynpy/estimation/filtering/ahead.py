"""Forecasts some periods ahead from each period of the sample. Row t of a result is for period t + `steps`."""

from __future__ import annotations

import numpy as np
from scipy.linalg import solve_triangular

from dynpy.estimation.filtering.smoother import Smoothed, shocks_from
from dynpy.estimation.filtering.system import ObservedSystem
from dynpy.numerics.matrices.arrays import Array


def forecasts(system: ObservedSystem, smoothed: Smoothed, steps: int) -> Array:
    """As [period, variable]."""
    return _carried(system, smoothed.updated[:, :, None], steps)[:, :, 0]


def forecast_variances(system: ObservedSystem, smoothed: Smoothed, steps: int) -> Array:
    """As [period, variable, variable], from a smoother that kept its variances. Diffuse periods have zeros."""
    assert smoothed.predicted_variances is not None
    variances = smoothed.predicted_variances[1:].copy()
    for step in range(2, steps + 1):
        noise = system.impulse @ system.covariances_in(step + np.arange(len(variances))) @ system.impulse.T
        variances = _carried(system, _carried(system, variances, 1).swapaxes(1, 2), 1) + noise
    variances[: smoothed.diffuse_periods] = 0.0
    return variances


def forecast_decomposition(system: ObservedSystem, smoothed: Smoothed, steps: int) -> Array:
    """As [period, variable, shock]: what each shock of period t, as then estimated, does to the forecast.

    The shock moves the observables, and the filter revises the variables for that move. Diffuse periods have zeros.
    """
    found, observed, impulse = smoothed.forward, system.motion.observed, system.extended(system.impulse)
    weights, revisions = np.zeros(found.updated.shape), np.zeros((len(found.used), *impulse.shape))
    for t in range(smoothed.diffuse_periods, len(weights)):
        if (used := found.used[t]).any():
            gains = found.covariances[t, used].T / found.variances[t, used]
            rows, standard = observed[used], found.surprises[t, used] / found.variances[t, used]
            # The forecast errors of a period are this triangle times its one-at-a-time surprises.
            triangle = gains[rows]
            weights[t, rows] = solve_triangular(triangle, standard, trans="T", lower=True)
            revisions[t] = gains @ solve_triangular(triangle, impulse[rows], lower=True)
    return _carried(system, revisions * shocks_from(system, weights)[:, None], steps)


def _carried(system: ObservedSystem, columns: Array, steps: int) -> Array:
    for _ in range(steps):
        columns = system.transition @ columns[:, system.states]
    return columns
