"""A square system F(x) = 0, as the solvers see it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_matrix, csc_matrix

from dynpy.numerics.linear.interface import canonical

Vector = Callable[[np.ndarray], np.ndarray]
Matrix: TypeAlias = csc_matrix | np.ndarray


def dense(matrix: Matrix) -> np.ndarray:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


@dataclass(frozen=True)
class Equations:
    """Each function takes the n unknowns. It may return NaN, and may hand back the same buffer each time.

    `terms` gives the size of each equation's terms, such as |a| + |b| for a - b. Without it the equations are a black
    box, whose residuals are judged only against their slopes, for unknowns of the size `units`.
    """

    residual: Vector
    jacobian: Callable[[np.ndarray], Matrix]  # n by n
    terms: Vector | None = None
    period: int | None = None  # on a path, the same variables and equations recur after this many places
    units: np.ndarray | float = 1.0

    def values_at(self, x: np.ndarray) -> np.ndarray:
        return np.array(self.residual(x), dtype=float).ravel()

    def matrix_at(self, x: np.ndarray) -> Matrix:
        """An array, or a canonical sparse matrix: SciPy would sort any other in place, under the caller's feet."""
        matrix = self.jacobian(x)
        return matrix if isinstance(matrix, np.ndarray) else canonical(matrix)

    def terms_at(self, x: np.ndarray) -> np.ndarray:
        """Zero where the size is not known."""
        if self.terms is None:
            return np.zeros(x.size)
        sizes = np.ravel(self.terms(x))
        return np.where(sizes < np.inf, sizes, 0.0)

    def less(self, offset: np.ndarray) -> Equations:
        """F(x) = offset."""
        residual, terms = self.residual, self.terms
        return replace(
            self,
            residual=lambda x: np.ravel(residual(x)) - offset,
            terms=terms and (lambda x: np.ravel(terms(x)) + np.abs(offset)),
        )

    def holding(self, rows: ArrayLike, columns: ArrayLike, levels: ArrayLike) -> Equations:
        """With x[column] = level in place of each of these equations."""
        rows, columns, levels = np.atleast_1d(rows, columns, levels)

        def with_rows(values: np.ndarray, own: np.ndarray) -> np.ndarray:
            values[rows] = own
            return values

        def jacobian(x: np.ndarray) -> csc_matrix:
            matrix = coo_matrix(self.jacobian(x))
            kept = ~np.isin(matrix.row, rows)
            places = np.append(matrix.row[kept], rows), np.append(matrix.col[kept], columns)
            return csc_matrix((np.append(matrix.data[kept], np.ones(rows.size)), places), shape=matrix.shape)

        return Equations(
            lambda x: with_rows(self.values_at(x), x[columns] - levels),
            jacobian,
            lambda x: with_rows(self.terms_at(x), np.abs(x[columns]) + np.abs(levels)),
        )

    def largest(self, values: np.ndarray) -> np.ndarray:
        """In each place, the largest absolute value that its variable or equation takes along the path."""
        sizes = np.abs(values)
        if self.period is None:
            return sizes
        return np.tile(sizes.reshape(-1, self.period).max(axis=0), sizes.size // self.period)
