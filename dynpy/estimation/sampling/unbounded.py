"""Coordinates without bounds: a logit for a parameter that has two, and a logarithm for one that has one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

_NEAREST = 1e-300  # stands in for the distance of a point that is on its bound


class Mapped(NamedTuple):
    x: np.ndarray
    stretch: np.ndarray  # dx/dz
    log_volume: float  # what the log density of z has more than that of x, but for a constant
    volume_slopes: np.ndarray  # its gradient


class Unbounded:
    """Between the parameters x, which lie in a box, and coordinates z."""

    def __init__(self, lower: np.ndarray, upper: np.ndarray) -> None:
        has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
        self._both, self._one = np.flatnonzero(has_lower & has_upper), np.flatnonzero(has_lower ^ has_upper)
        self._lower, self._upper = lower[self._both], upper[self._both]
        self._end, self._side = np.where(has_lower, lower, upper)[self._one], np.where(has_lower, 1.0, -1.0)[self._one]

    def coordinates(self, x: np.ndarray) -> np.ndarray:
        z, both = x.astype(float), x[self._both]
        above, below, beyond = both - self._lower, self._upper - both, self._side * (x[self._one] - self._end)
        z[self._both] = np.log(np.maximum(above, _NEAREST)) - np.log(np.maximum(below, _NEAREST))
        z[self._one] = np.log(np.maximum(beyond, _NEAREST))
        return z

    def mapped(self, z: np.ndarray) -> Mapped:
        x, stretch, slopes = z.copy(), np.ones(len(z)), np.zeros(len(z))
        logits, width = z[self._both], self._upper - self._lower
        share = special.expit(-np.abs(logits))  # measured from the nearer bound, which keeps the digits
        x[self._both] = np.where(logits < 0, self._lower + width * share, self._upper - width * share)
        stretch[self._both], slopes[self._both] = width * (volumes := share * (1 - share)), -np.tanh(logits / 2)
        stretch[self._one], slopes[self._one] = self._side * np.exp(z[self._one]), 1.0
        x[self._one] = self._end + stretch[self._one]
        return Mapped(x, stretch, float(np.log(volumes).sum() + z[self._one].sum()), slopes)
