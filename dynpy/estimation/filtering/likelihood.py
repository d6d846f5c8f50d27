"""The Gaussian log likelihood of a sample."""

from __future__ import annotations

import numpy as np

from dynpy.estimation.filtering.kalman import run_filter
from dynpy.estimation.filtering.options import FilterOptions
from dynpy.estimation.filtering.system import ObservedSystem
from dynpy.numerics.matrices.arrays import Array, Mask


def log_likelihood(system: ObservedSystem, data: Array, options: FilterOptions) -> float:
    """`data` is [period, observable], less means and trends, with NaN where missing. Raises FilterError."""
    run = run_filter(system, data, options)
    surprises, variances = run.surprises[options.presample :], run.variances[options.presample :]
    used = variances > 0
    return -0.5 * float(np.sum(np.log(2 * np.pi * variances[used]) + surprises[used] ** 2 / variances[used]))


def implied_observations(system: ObservedSystem, data: Array, options: FilterOptions) -> Mask:
    """Which of `data` the model predicts without error from those before, so that the filter skips them."""
    return (run_filter(system, data, options).variances == 0) & ~np.isnan(data)
