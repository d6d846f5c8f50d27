"""The sampling variance of moments, and the weights that follow from it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dynpy.numerics.matrices.arrays import Array

_SINGULAR = 1e-14  # the smallest root of a correlation matrix that is more than rounding error
_INVOLVED = 0.1  # of the largest entry of an eigenvector


@dataclass(frozen=True, eq=False)
class SampleMoments:
    mean: Array
    by_period: Array  # [period, moment]. As in Dynare, the mean stands in for a product that has no value
    lags: int  # of the Bartlett kernel

    @classmethod
    def of(cls, products: Array, lags: int) -> SampleMoments:
        mean = np.nanmean(products, axis=0)
        return cls(mean, np.where(np.isnan(products), mean, products), lags)

    @property
    def periods(self) -> int:
        return len(self.by_period)

    def long_run_covariance(self, centre: Array) -> Array:
        """S = G(0) + sum of (1 - j/(lags+1)) (G(j) + G(j)'), for autocovariances G about `centre` (Newey and West)."""
        gaps = self.by_period - centre
        total = gaps.T @ gaps
        for lag in range(1, min(self.lags + 1, len(gaps))):
            shared = gaps[lag:].T @ gaps[:-lag]
            total += (1 - lag / (self.lags + 1)) * (shared + shared.T)
        return total / len(gaps)


def dependent(matrix: Array) -> np.ndarray:
    """Marks the rows that keep a symmetric matrix from being positive definite, whatever their units."""
    if (empty := ~(matrix.diagonal() > 0) | ~np.isfinite(matrix).all(axis=0)).any():
        return empty
    units = np.sqrt(matrix.diagonal())
    roots, vectors = np.linalg.eigh(matrix / np.outer(units, units))
    shares = np.abs(vectors[:, 0])
    return (roots[0] < _SINGULAR) & (shares > _INVOLVED * shares.max())


def inverse_root(covariance: Array) -> Array:
    """The upper triangular R with R'R = covariance^-1. It comes from a factor, which loses half as many digits."""
    return np.linalg.inv(np.linalg.cholesky(covariance[::-1, ::-1])[::-1, ::-1])
