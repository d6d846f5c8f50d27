"""Means and autocovariances, and the shares of the shocks in them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dynpy.numerics.matrices.arrays import Array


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

    def only_for(self, kept: np.ndarray) -> Moments:
        """With NaN for the variables not marked in `kept`."""
        blank = np.where(kept, 0.0, np.nan)
        by_shock = None if self.by_shock is None else self.by_shock + blank[:, None]
        return Moments(self.mean + blank, self.autocovariances + blank + blank[:, None], by_shock)


def shares(parts: Array) -> Array:
    """Each part over the sum along the last axis; NaN where that is zero."""
    total = parts.sum(axis=-1, keepdims=True)
    return parts / np.where(total > 0, total, np.nan)
