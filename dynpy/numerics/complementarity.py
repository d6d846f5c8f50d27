"""Mixed complementarity by semismooth Newton.

For each i: F_i(x) = 0 with x_i between its bounds, or F_i(x) >= 0 at the lower bound, or F_i(x) <= 0 at the upper.
That is phi(x - lower, -phi(upper - x, -F(x))) = 0, where phi(a, b) vanishes exactly when min(a, b) does.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import csc_matrix

from dynpy.numerics.equations import Equations
from dynpy.numerics.linear import LinearSolver
from dynpy.numerics.linear.interface import Pattern, canonical, entry_columns
from dynpy.numerics.newton import DEFAULT_OPTIONS, NewtonOptions, NewtonResult, newton
from dynpy.numerics.scaling import unless_ordinary
from dynpy.numerics.system import linearised_at

# A value with its two partial derivatives.
_Smoothed = tuple[np.ndarray, np.ndarray, np.ndarray]
_Phi = Callable[[np.ndarray, np.ndarray], _Smoothed]


def solve_complementarity(
    equations: Equations,
    start: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    *,
    solver: LinearSolver | None = None,
    options: NewtonOptions = DEFAULT_OPTIONS,
    on_iteration: Callable[[int, float], None] | None = None,
) -> NewtonResult:
    """Find x between `lower` and `upper` with F_i(x) = 0, or >= 0 at the lower bound, or <= 0 at the upper.

    `start` has length n. Equation i is paired with unknown i.
    Each bound is one number or n, and may be infinite. `solver` sees the pattern of the Jacobian plus the diagonal.

    Newton's method is tried with the Fischer-Burmeister function as phi (Fischer 1992), and then with min. Nesting
    phi for two bounds is due to Billups. The result's residual is that of the reformulated system, so it is zero
    where a bound rightly binds.
    """
    lower, upper = (np.broadcast_to(np.asarray(bound, dtype=float), np.shape(start)) for bound in (lower, upper))
    if not (lower <= upper).all():
        raise ValueError("a lower bound is above its upper bound, or is NaN")
    inside = np.clip(start, lower, upper)
    weights, failures = _weights(equations, inside), []
    for phi in (_fischer_burmeister, _minimum):
        smoothed = _Reformulation(equations, weights, lower, upper, phi).equations
        result = newton(smoothed, inside, solver=solver, options=options, on_iteration=on_iteration)
        if result.converged:
            return replace(result, x=np.clip(result.x, lower, upper))
        failures.append(result)
    return min(failures, key=lambda result: result.misses.max())


def _weights(equations: Equations, x: np.ndarray) -> np.ndarray:
    """phi sets an equation's residual beside its unknown, so each is put into the units of its unknown."""
    system = linearised_at(equations, x)
    return unless_ordinary(equations.largest(system.sizes) / equations.largest(system.scale))


def _fischer_burmeister(a: np.ndarray, b: np.ndarray) -> _Smoothed:
    """a + b - sqrt(a^2 + b^2), whose square is smooth."""
    radius, total = np.hypot(a, b), a + b
    value = np.where(total > 0, 2 * a * b / (total + radius), total - radius)  # the first form does not cancel
    corner = radius == 0  # it has no derivative there, so the limit along a = b is taken
    return value, 1 - np.where(corner, np.sqrt(0.5), a / radius), 1 - np.where(corner, np.sqrt(0.5), b / radius)


def _minimum(a: np.ndarray, b: np.ndarray) -> _Smoothed:
    """min(a, b), which makes Newton's method an active-set method."""
    binds = (a < b).astype(float)
    return np.minimum(a, b), binds, 1 - binds


class _Reformulation:
    def __init__(self, given: Equations, weights: np.ndarray, lower: np.ndarray, upper: np.ndarray, phi: _Phi) -> None:
        self._given, self._phi = given, phi
        self._weights = np.where(np.isfinite(lower) | np.isfinite(upper), weights, 1.0)
        self.equations = replace(
            given, residual=self.residual, jacobian=self.jacobian, terms=given.terms and self.terms
        )
        self._sides = [
            (sign, np.flatnonzero(np.isfinite(bound)), bound) for sign, bound in ((-1.0, upper), (1.0, lower))
        ]
        self._pattern = Pattern()

    def _evaluate(self, x: np.ndarray) -> _Smoothed:
        """The reformulated residual, and its derivatives with respect to x_i and F_i."""
        value = self._weights * self._given.values_at(x)
        by_x, by_f = np.zeros(x.size), self._weights.copy()
        for sign, rows, bound in self._sides:
            smoothed, by_gap, by_value = self._phi(sign * (x[rows] - bound[rows]), sign * value[rows])
            value[rows] = sign * smoothed
            by_x[rows] = by_gap + by_value * by_x[rows]
            by_f[rows] *= by_value
        return value, by_x, by_f

    def residual(self, x: np.ndarray) -> np.ndarray:
        return self._evaluate(x)[0]

    def terms(self, x: np.ndarray) -> np.ndarray:
        value, by_x, by_f = self._evaluate(x)
        return np.abs(value) + by_x * np.abs(x) + by_f * self._given.terms_at(x)

    def jacobian(self, x: np.ndarray) -> csc_matrix:
        _, by_x, by_f = self._evaluate(x)
        matrix = canonical(self._given.jacobian(x))
        if self._pattern.changed(matrix):
            self._add_diagonal(matrix)
        weights = by_f[matrix.indices]
        # Where a bound binds, the equation's own derivatives do not matter and may be infinite.
        entries = np.concatenate([np.where(weights == 0, 0.0, weights * matrix.data), by_x[self._bounded]])
        values = np.bincount(self._places, entries, minlength=self._rows.size)
        return csc_matrix((values, self._rows, self._pointers), shape=matrix.shape)

    def _add_diagonal(self, matrix: csc_matrix) -> None:
        size = matrix.shape[0]
        self._bounded = np.union1d(self._sides[0][1], self._sides[1][1])
        stored = entry_columns(matrix).astype(np.int64) * size + matrix.indices
        keys, self._places = np.unique(np.concatenate([stored, self._bounded * (size + 1)]), return_inverse=True)
        self._rows = (keys % size).astype(np.int32)
        self._pointers = np.searchsorted(keys, np.arange(size + 1) * size).astype(np.int32)
