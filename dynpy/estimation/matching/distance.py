"""The weighted distance between two vectors of moments: its minimum, the standard errors there, and the J test.

With g the data's moments less the model's and W = R'R the weights, the distance is |R g|^2. That is a sum of squares,
so a trust-region Gauss-Newton method finds its minimum in few steps, whatever the units of the moments.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from dynpy.estimation.matching.weighting import inverse_root
from dynpy.numerics.differences import jacobian_by_differences
from dynpy.numerics.matrices.arrays import Array

OfEstimates = Callable[[Array], Array]  # all NaN for a vector that is rejected
_TOLERANCE = 1e-12
_STEPS, _ROUNDS = 25, 16
_RESTARTS, _SCATTER, _START_TRIES = 3, 0.5, 20
_DISTINCT = 1e-4  # two minima that are closer than this share count as one
_RANK = 1e-7  # a singular value of unit columns that differences cannot tell from zero
_INVOLVED = 0.1  # of the largest entry of a singular vector


@dataclass(frozen=True, eq=False)
class Minimum:
    x: Array
    value: float
    converged: bool


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """`spread` is how far each parameter could plausibly be from its value."""

    residuals: OfEstimates
    lower: Array
    upper: Array
    spread: Array

    def __call__(self, x: Array) -> float:
        return float(np.sum(self.residuals(x) ** 2))

    def minimum(self, start: Array) -> Minimum:
        """Descends from the start, and then tries a few points around the result, with a seed of its own."""
        best, random = self._settled(start), np.random.default_rng(0)
        for _ in range(_RESTARTS):
            if (other := next(self._scattered(best.x, random), None)) is not None:
                trial = self.descend(other)
                if trial.value < (1 - _DISTINCT) * best.value - _TOLERANCE**2 * self(other):
                    best = self._settled(trial.x)
        return best

    def _settled(self, start: Array) -> Minimum:
        """In a long, curved valley the steps never end. A whole round that gains next to nothing ends them."""
        reached = Minimum(start, self(start), False)
        for _ in range(_ROUNDS):
            before, reached = reached.value, self.descend(reached.x)
            if reached.converged or reached.value > (1 - _DISTINCT) * before:
                return Minimum(reached.x, reached.value, True)
        return reached

    def _scattered(self, centre: Array, random: np.random.Generator) -> Iterator[Array]:
        low = np.maximum(centre - _SCATTER * self.spread, self.lower)
        high = np.minimum(centre + _SCATTER * self.spread, self.upper)
        return (x for x in random.uniform(low, high, (_START_TRIES, len(centre))) if np.isfinite(self(x)))

    def descend(self, start: Array) -> Minimum:
        """One round of steps."""
        if not (unit := np.sqrt(self(start))):
            return Minimum(start, 0.0, True)

        def scaled(x: Array) -> Array:
            return self.residuals(x) / unit

        found = optimize.least_squares(
            scaled,
            start,
            lambda x: np.nan_to_num(jacobian_by_differences(scaled, x)),
            (self.lower, self.upper),
            ftol=_TOLERANCE,
            xtol=_TOLERANCE,
            gtol=None,
            x_scale=self.spread,
            max_nfev=_STEPS,
        )
        return Minimum(found.x, self(found.x), found.status > 0)


def unidentified(slopes: Array) -> np.ndarray:
    """Marks the columns of a Jacobian that are zero, unknown, or combinations of others."""
    sizes = np.linalg.norm(slopes, axis=0)
    marked = ~(sizes > 0)
    while (kept := np.flatnonzero(~marked)).size:
        _, roots, vectors = np.linalg.svd(slopes[:, kept] / sizes[kept])
        if roots[-1] > _RANK:
            break
        shares = np.abs(vectors[-1])
        marked[kept[shares > _INVOLVED * shares.max()]] = True
    return marked


def sandwich(slopes: Array, root: Array, covariance: Array | None) -> Array:
    """(D'WD)^-1 D'W S W D (D'WD)^-1, for the moments' `slopes` D and `covariance` S. With None, S is W^-1."""
    weighted = root @ slopes
    sizes = np.linalg.norm(weighted, axis=0)
    response = np.linalg.pinv(weighted / sizes, 0) / sizes[:, None]
    return response @ response.T if covariance is None else response @ root @ covariance @ (response @ root).T


@dataclass(frozen=True)
class JTest:
    """Hansen's (1982) test that the moments beyond those needed to identify the parameters hold too."""

    statistic: float
    degrees: int

    @classmethod
    def of(cls, gaps: Array, covariance: Array, estimated: int) -> JTest:
        """`covariance` is that of the `gaps` themselves."""
        return cls(float(np.sum((inverse_root(covariance) @ gaps) ** 2)), len(gaps) - estimated)

    @property
    def p_value(self) -> float:
        return float(special.chdtrc(self.degrees, self.statistic))
