"""The skew-normal distribution of Azzalini (1985), with mean 0 and variance 1.

A draw is (δ |a| + sqrt(1 - δ²) b - μ) / sqrt(1 - μ²), for standard normal a and b, and μ = δ sqrt(2/π).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dynpy.numerics.matrices.arrays import Array
from dynpy.numerics.normal_draws import standard_normal

LARGEST_SKEWNESS = (4 - np.pi) / 2 * (2 / (np.pi - 2)) ** 1.5  # that of |a| itself: 0.9953
_MOST_TRIED = 20_000_000  # normal draws that the search for positive vectors may be expected to take


class SkewNormal(NamedTuple):
    """Independent variables, each of which is  location + scale (δ |a| + sqrt(1 - δ²) b)."""

    location: Array
    scale: Array
    delta: Array

    @classmethod
    def with_skewness(cls, skewness: Array) -> SkewNormal:
        location = -np.cbrt(2 * skewness / (4 - np.pi))
        scale = np.hypot(1.0, location)
        return cls(location, scale, -location / scale * np.sqrt(np.pi / 2))

    def draw(self, random: np.random.Generator, count: int) -> Array:
        """[draw, variable]"""
        positive = _positive_normals(random, count, len(self.delta))
        symmetric = standard_normal(random, positive.size).reshape(positive.shape)
        return self.location + self.scale * (self.delta * positive + np.sqrt(1 - self.delta**2) * symmetric)


def _positive_normals(random: np.random.Generator, count: int, width: int) -> Array:
    """Dynare 7 draws vectors until all their entries are positive. That is followed where it ends soon enough."""
    if count * width * 2**width > _MOST_TRIED:
        return np.abs(standard_normal(random, count * width)).reshape(count, width)
    found, missing = [np.zeros((0, width))], count
    while missing:  # no more tries at once than could all be needed, so that later draws are Dynare's too
        tried = standard_normal(random, missing * width).reshape(missing, width)
        if len(kept := tried[(tried > 0).all(axis=1)]):
            found.append(kept)
            missing -= len(kept)
    return np.concatenate(found)
