"""Filters that take the trend out of series. Periods run along the first axis."""

from __future__ import annotations

import numpy as np

BAND_LAGS = 12  # Baxter and King's choice for quarterly data
_WIDE_PRIOR = 1e5  # the trend's first variance, against 1 for the cycle, so that the data soon outweigh the start


def centred(series: np.ndarray) -> np.ndarray:
    """Less the mean; exactly zero for a constant."""
    shifted = series - series[0]
    return shifted - shifted.mean(axis=0)


def hp_cycle(series: np.ndarray, smoothing: float) -> np.ndarray:
    """The cycle y - τ of Hodrick and Prescott (1997), as [period, variable] like the series y.

    The trend τ solves (I + λ D'D) τ = y, where λ is `smoothing` and D takes second differences.
    """
    from scipy.linalg import solveh_banded

    stencil, ones = np.array([1.0, -2.0, 1.0]), np.ones(len(series) - 2)
    bands = np.zeros((3, len(series)))
    for offset in range(3):
        bands[offset, : len(series) - offset] = smoothing * np.convolve(ones, stencil[offset:] * stencil[: 3 - offset])
    bands[0] += 1
    series = centred(series)
    return series - solveh_banded(bands, series, lower=True, check_finite=False)


def one_sided_hp_cycle(series: np.ndarray, smoothing: float, prior_period: int = -1) -> np.ndarray:
    """The cycle y - τ of the one-sided HP filter (Stock and Watson 1999), as [period, variable] like the series y.

    τ is the Kalman filter's estimate in y(t) = τ(t) + c(t), τ(t) = 2 τ(t-1) - τ(t-2) + e(t), where var(c) / var(e) is
    `smoothing`. The filter starts from the line through the first two observations, with a wide prior.
    That prior is for the period before the first, or with a `prior_period` of 0 for the first itself.
    """
    series, motion = centred(series), np.array([[2.0, -1.0], [1.0, 0.0]])
    state = np.array([2 * series[0] - series[1], 3 * series[0] - 2 * series[1]])
    variance, cycle = _WIDE_PRIOR * np.eye(2), np.empty_like(series)
    for period, observed in enumerate(series):
        if period > prior_period:
            state, variance = motion @ state, motion @ variance @ motion.T + np.diag([1 / smoothing, 0.0])
        gain = variance[:, :1] / (variance[0, 0] + 1)
        state += gain * (observed - state[0])
        variance -= gain * variance[0]
        cycle[period] = observed - state[0]
    return cycle


def band_cycle(series: np.ndarray, shortest: float, longest: float, lags: int = BAND_LAGS) -> np.ndarray:
    """The cycles of `shortest` to `longest` periods, by the filter of Baxter and King (1999).

    The ideal filter's weights are cut at `lags` and shifted to sum to 0. `series` is [period, variable], and the result
    lacks its first and last `lags` periods.
    """
    offsets, high, low = np.arange(-lags, lags + 1), 2 / max(shortest, 2), 2 / longest
    weights = high * np.sinc(high * offsets) - low * np.sinc(low * offsets)
    return np.lib.stride_tricks.sliding_window_view(centred(series), len(offsets), axis=0) @ (weights - weights.mean())
