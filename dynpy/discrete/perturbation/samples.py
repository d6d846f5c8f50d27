"""Moments of simulated series. Periods run along the first axis."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dynpy.model.kernel import Array


@dataclass(frozen=True, eq=False)
class SampleMoments:
    covariance: Array  # divided by the number of periods
    skewness: Array
    kurtosis: Array  # in excess of the normal distribution's
    correlations: Array  # [k, i, j] is corr(y_i(t), y_j(t-k)), from k = 0


def sample_moments(cycle: Array, lags: int) -> SampleMoments:
    """The moments of `cycle`, a [period, variable] array whose mean or trend is already removed.

    As in Dynare, every lag from 1 on is measured on the same periods: all but the first `lags`.
    """
    covariance = cycle.T @ cycle / len(cycle)
    variance, today = np.diag(covariance), cycle[lags:]
    correlations = np.full((lags + 1, *covariance.shape), np.nan)
    with np.errstate(all="ignore"):
        correlations[0] = covariance / np.sqrt(np.outer(variance, variance))
        for lag in range(1, lags + 1) if len(today) > 1 else ():
            earlier = cycle[lags - lag : -lag]
            spreads = np.outer(today.std(axis=0, ddof=1), earlier.std(axis=0, ddof=1))
            correlations[lag] = today.T @ earlier / (len(today) * spreads)
        squares = cycle * cycle
        skewness = (squares * cycle).mean(axis=0) / variance**1.5
        return SampleMoments(covariance, skewness, (squares**2).mean(axis=0) / variance**2 - 3, correlations)
