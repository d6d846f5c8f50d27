"""Means and autocovariances, and the shares of the shocks in them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dynpy.numerics.matrices.arrays import ROUNDING, Array, Mask, check_size


@dataclass(frozen=True, eq=False)
class Moments:
    """Of the chosen variables. Entries of a variable with a unit root are NaN."""

    mean: Array
    autocovariances: Array  # [k, i, j] is cov(y_i(t), y_j(t-k)), from k = 0
    by_shock: Array | None = None  # [i, j] is the variance of y_i that orthogonal shock j accounts for

    @property
    def covariance(self) -> Array:
        return self.autocovariances[0]

    @property
    def correlations(self) -> Array:
        """Like `autocovariances`; NaN for a constant."""
        deviation = np.sqrt(np.abs(np.diag(self.covariance)))
        scale = np.outer(deviation, deviation)
        return self.autocovariances / np.where(scale > 0, scale, np.nan)

    def without_noise(self, varying: Mask) -> Moments:
        """With exact zeros for the variables not marked in `varying`, and for covariances that are rounding error."""
        deviation = np.sqrt(np.abs(np.diag(self.covariance)))
        noise = np.abs(self.autocovariances) < ROUNDING * np.outer(deviation, deviation)
        return replace(self, autocovariances=self.autocovariances * (np.outer(varying, varying) & ~noise) + 0.0)

    def only_for(self, kept: np.ndarray) -> Moments:
        """With NaN for the variables not marked in `kept`."""
        blank = np.where(kept, 0.0, np.nan)
        by_shock = None if self.by_shock is None else self.by_shock + blank[:, None]
        return Moments(self.mean + blank, self.autocovariances + blank + blank[:, None], by_shock)


def shares(parts: Array) -> Array:
    """Each part over the sum along the last axis; NaN where that is zero."""
    total = parts.sum(axis=-1, keepdims=True)
    return parts / np.where(total > 0, total, np.nan)


def autocovariances(transition: Array, loading: Array, variance: Array, own: Array, shared: Array, lags: int) -> Array:
    """cov(y(t), y(t-k)) for k = 0..lags, as (lags + 1, r, r), in the system

        y(t) = loading s(t-1) + a(t),    s(t) = transition s(t-1) + b(t).

    With r variables y and p states s, `loading` is r by p. `transition` and `variance`, that of s, are p by p. The
    innovations are white noise, with var(a) = `own`, r by r, and cov(b, a) = `shared`, p by r.
    """
    check_size((lags + 1) * own.size, "the autocorrelations", "lower ar, or list fewer variables")
    result = np.empty((lags + 1, *own.shape))
    with_states = variance @ loading.T
    covariance = loading @ with_states + own
    result[0] = (covariance + covariance.T) / 2
    with_states = transition @ with_states + shared
    for lag in range(1, lags + 1):
        result[lag] = loading @ with_states
        with_states = transition @ with_states
    return result
