"""What the Hessian at a mode says: standard errors, the Laplace approximation, and a proposal for the chains."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from dynpy.estimation.mode.surface import Surface, positive_definite

_FLAT = 1e-6  # finite differences cannot tell a smaller eigenvalue from zero, where the diagonal is 1
_INVOLVED = 0.3  # of the largest entry of an eigenvector


@dataclass(frozen=True)
class Curvature:
    hessian: np.ndarray  # of minus the log density
    unsound: np.ndarray  # marks the parameters along which it is not positive definite

    @classmethod
    def of(cls, hessian: np.ndarray, spread: np.ndarray) -> Curvature:
        diagonal = hessian.diagonal()
        unsound = ~(diagonal * spread**2 > _FLAT)
        unsound |= (~np.isfinite(hessian) & ~unsound & ~unsound[:, None]).any(axis=0)
        while (kept := np.flatnonzero(~unsound)).size:
            units = np.sqrt(diagonal[kept])
            roots, vectors = np.linalg.eigh(hessian[np.ix_(kept, kept)] / np.outer(units, units))
            if roots[0] > _FLAT:
                break
            weights = np.abs(vectors[:, 0])
            unsound[kept[weights > _INVOLVED * weights.max()]] = True
        return cls(hessian, unsound)

    @property
    def covariance(self) -> np.ndarray:
        """The inverse Hessian. The unsound parameters have NaN, and count as fixed for the others."""
        block, covariance = np.ix_(~self.unsound, ~self.unsound), np.full(self.hessian.shape, np.nan)
        covariance[block] = np.linalg.inv(self.hessian[block])
        return covariance

    def laplace(self, log_density: float) -> float:
        """The log of the integral of the density, were it normal."""
        if self.unsound.any():
            return math.nan
        return log_density + (len(self.hessian) * math.log(2 * math.pi) - np.linalg.slogdet(self.hessian)[1]) / 2

    def proposal(self, surface: Surface, x: np.ndarray, on_edge: np.ndarray) -> np.ndarray:
        """A covariance that a chain can use: the inverse Hessian, mended where it must be.

        Where the density still rises at an edge, it falls off inwards over 1/slope, whatever its curvature.
        A direction without curvature gets the width of the spreads.
        """
        if not (self.unsound.any() or on_edge.any()):
            return self.covariance
        value, spread = surface(x), surface.spread
        widths = surface.widths(x, value)
        slopes, _ = surface.slopes(x, value, widths, central=True)
        known = np.where(np.isfinite(self.hessian), self.hessian, np.diag(widths**-2.0))
        units = np.outer(spread, spread)
        mended = positive_definite(known * units, 1.0) / units + np.diag(np.where(on_edge, slopes / widths, 0.0) ** 2)
        return np.linalg.inv(mended)


def on_bound(surface: Surface, x: np.ndarray, widths: np.ndarray) -> np.ndarray:
    return np.minimum(x - surface.lower, surface.upper - x) < widths / 100
