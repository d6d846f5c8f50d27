"""Forecasts some periods ahead from each period of the sample. Row t of a result is for period t + `steps`."""

from __future__ import annotations

import numpy as np
from scipy.linalg import solve_triangular

from dynpy.estimation.filtering.smoother import Smoothed
from dynpy.estimation.filtering.system import ObservedSystem
from dynpy.numerics.matrices.arrays import Array

_SINGULAR = 1e-12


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
    """As [period, variable, shock]. Diffuse periods have zeros.

    As in Dynare, this splits the revision that period t's data make to the variables of period t + `steps` - 1. The
    shares are those of the shocks that would explain the period's forecast errors at the least cost.
    """
    found, observed, impulse = smoothed.forward, system.motion.observed, system.extended(system.impulse)
    revisions = np.zeros((len(found.used), *impulse.shape))
    for t, covariance in enumerate(system.covariances_in(np.arange(len(revisions)))):
        if t < smoothed.diffuse_periods or not (used := found.used[t]).any():
            continue
        covariances, rows = found.covariances[t, used], observed[used]
        # The forecast errors of a period are this triangle times its one-at-a-time surprises.
        triangle = covariances[:, rows].T / found.variances[t, used]
        standard = found.surprises[t, used] / found.variances[t, used]
        shocks = covariance @ impulse[rows].T @ solve_triangular(triangle, standard, trans="T", lower=True)
        scale = np.sqrt(found.variances[t, used])[:, None]
        loading = impulse[rows] / scale
        weights = np.linalg.pinv(loading @ covariance @ loading.T, _SINGULAR, hermitian=True) @ loading / scale
        revisions[t] = (triangle @ covariances).T @ weights * shocks
    return _carried(system, revisions[:, : system.size], steps - 1)


def _carried(system: ObservedSystem, columns: Array, steps: int) -> Array:
    for _ in range(steps):
        columns = system.transition @ columns[:, system.states]
    return columns
