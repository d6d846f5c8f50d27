"""The unit of each unknown, read from the equations, so that no decision rests on the units that the author chose.

An unknown's unit is the smallest change in it that moves some equation by as much as that equation's terms. That is
about the unknown's own size, and it is also defined for one that is zero: `a` in y = exp(a) k has the unit 1.
"""

from __future__ import annotations

import numpy as np

from dynpy.numerics.equations import Equations, Matrix

# Units within this factor of one are taken as one, which is a better guide than a rough guess for most models.
ORDINARY = 1e3
# A value below this share of its unit may be the rounding error of an exact zero.
FAINT = 1e-13
_SMALLEST_UNIT = 1e-250  # a path that decays below this runs out of digits
_SWEEPS = 50  # each passes units on through one more equation
_FEW_NONZEROS = 10_000  # below this, building a sparse matrix costs more than the arithmetic on it


def row_sizes(matrix: Matrix, weights: np.ndarray) -> np.ndarray:
    """|matrix| @ weights. Building a sparse |matrix| would be a quarter of a small solve's time."""
    if isinstance(matrix, np.ndarray) or not 0 < matrix.nnz < _FEW_NONZEROS:
        return abs(matrix) @ weights
    terms = np.abs(matrix.data) * np.repeat(weights, np.diff(matrix.indptr))
    return np.bincount(matrix.indices, terms, matrix.shape[0])


def scaled(matrix: Matrix, rows: np.ndarray, columns: np.ndarray) -> Matrix:
    """With each row divided by its size in `rows`, and each column multiplied by its size in `columns`."""
    if isinstance(matrix, np.ndarray):
        return matrix / rows[:, None] * columns
    result = matrix.copy()
    result.data *= np.repeat(columns, np.diff(matrix.indptr)) / rows[matrix.indices]
    return result


def is_ordinary(sizes: np.ndarray) -> np.ndarray:
    return (sizes > 1 / ORDINARY) & (sizes < ORDINARY)


def unless_ordinary(sizes: np.ndarray) -> np.ndarray:
    """The sizes, with one in place of those that are near one, zero or not finite."""
    return np.where(is_ordinary(sizes) | ~((sizes > 0) & (sizes < np.inf)), 1.0, sizes)


def natural_units(equations: Equations, x: np.ndarray, matrix: Matrix | None = None) -> np.ndarray:
    """A positive unit for each unknown, near the point x, where the Jacobian is `matrix`. A path has one a variable."""
    if equations.terms is None:
        return np.broadcast_to(equations.units, x.shape)
    sizes = equations.largest(x)
    if is_ordinary(sizes).all():
        return np.ones(x.size)
    # A value that is faint beside one may be noise, and would then vouch for itself through its own equation.
    terms = equations.largest(equations.terms_at(np.where(sizes < FAINT, 0.0, x)))
    slopes = Slopes(equations, equations.matrix_at(x) if matrix is None else matrix)
    units = slopes.units(terms, spread=True)
    units = np.where(units < np.inf, units, np.where((sizes >= FAINT) & (sizes < np.inf), sizes, 1.0))
    return unless_ordinary(units)


class Slopes:
    """The absolute entries of a Jacobian that are finite and not zero. On a path, those of the middle period."""

    def __init__(self, equations: Equations, matrix: Matrix) -> None:
        self._period = period = equations.period or matrix.shape[0]
        self._periods = matrix.shape[0] // period
        first = self._periods // 2 * period
        if isinstance(matrix, np.ndarray):
            rows, columns = np.nonzero(part := matrix[:, first : first + period])
            values = np.abs(part[rows, columns])
        else:
            pointers = matrix.indptr[first : first + period + 1]
            rows, values = matrix.indices[pointers[0] : pointers[-1]], np.abs(matrix.data[pointers[0] : pointers[-1]])
            columns = np.repeat(np.arange(period), np.diff(pointers))
        usable = (values > 0) & (values < np.inf)
        self._rows, self._columns, self._values = rows[usable] % period, columns[usable], values[usable]

    def weights(self, x: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each entry's row and column, and the share of that row's terms that its unknown makes up."""
        return self._rows, self._columns, self._values * np.abs(x[self._columns]) / terms[self._rows]

    def units(self, terms: np.ndarray, *, spread: bool = False) -> np.ndarray:
        """For each unknown, the least of terms / slope over its equations that have terms; Inf if none has.

        With `spread`, an equation without terms takes its size from its unknowns that have a unit, and passes it on.
        """
        rows, columns, values = self._rows, self._columns, self._values
        sizes, units = terms[: self._period].copy(), np.full(self._period, np.inf)
        for _ in range(_SWEEPS):
            leads = (sizes[rows] > 0) & (units[columns] == np.inf)
            np.minimum.at(units, columns[leads], sizes[rows[leads]] / values[leads])
            if not (spread and leads.any() and units.max() == np.inf):
                break
            follows = (sizes[rows] == 0) & (units[columns] < np.inf)
            np.maximum.at(sizes, rows[follows], values[follows] * units[columns[follows]])
        return np.tile(np.maximum(units, _SMALLEST_UNIT), self._periods)
