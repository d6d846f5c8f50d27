"""Dense LU factorisations that are used many times."""

from __future__ import annotations

import numpy as np

from dynpy.numerics.matrices.arrays import ROUNDING, Array
from dynpy.numerics.matrices.balancing import Scales, balance
from dynpy.numerics.scipy_parts import lapack
from dynpy.numerics.structure import block_triangular


class Factorisation:
    """The LU factors of a square matrix, with its reciprocal condition number."""

    def __init__(self, matrix: Array) -> None:
        self._lu, self._pivots, zero_pivot = lapack.dgetrf(matrix)
        self.rcond: float = 0.0 if zero_pivot else lapack.dgecon(self._lu, np.abs(matrix).sum(axis=0).max())[0]

    def solve(self, right: Array) -> Array:
        """Along the first axis of an array of any shape."""
        if not right.size:
            return np.zeros(right.shape)
        return self._solve_columns(right.reshape(len(right), -1)).reshape(right.shape)

    def _solve_columns(self, right: Array) -> Array:
        return lapack.dgetrs(self._lu, self._pivots, right)[0]


class ScaledFactorisation(Factorisation):
    """Pivots, and measures the condition, after applying `scales`. Solutions are in the matrix's own units."""

    def __init__(self, matrix: Array, scales: Scales) -> None:
        super().__init__(scales.applied(matrix))
        self._rows, self._columns = scales.rows[:, None], scales.columns[: len(matrix), None]

    def _solve_columns(self, right: Array) -> Array:
        solution = super()._solve_columns(self._rows * right)
        solution *= self._columns
        return solution


class BlockFactorisation(ScaledFactorisation):
    """Finds its own scales, and eliminates block by block. So an unknown that nothing drives is exactly zero."""

    def __init__(self, matrix: Array) -> None:
        order = np.concatenate([np.zeros(0, np.intp), *(block.columns for block in block_triangular(matrix)[::-1])])
        order = order if len(order) == len(matrix) else np.arange(len(matrix))
        super().__init__(matrix[:, order], balance(matrix[:, order]))
        self.matrix, self._places = matrix, np.argsort(order)

    def _solve_columns(self, right: Array) -> Array:
        return super()._solve_columns(right)[self._places]

    def largest_effect(self, sizes: Array) -> Array:
        """How far the solution can move when each equation changes by up to its entry of `sizes`."""
        return np.abs(self.solve(np.eye(len(sizes)))) @ sizes

    def solve_with_zeros(self, right: Array) -> Array:
        """As `solve`, for a matrix. An entry whose terms cancel to within rounding becomes exactly zero."""
        solution = self.solve(right)
        sizes = np.abs(solution)
        return np.where(sizes > ROUNDING * self.largest_effect(np.abs(self.matrix) @ sizes), solution, 0.0)
