"""A dense LU factorisation that is used many times."""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from dynpy.numerics.matrices.arrays import Array


class Factorisation:
    """The LU factors of a square matrix, with its reciprocal condition number."""

    def __init__(self, matrix: Array) -> None:
        self._lu, self._pivots, zero_pivot = lapack.dgetrf(matrix)
        self.rcond: float = 0.0 if zero_pivot else lapack.dgecon(self._lu, np.abs(matrix).sum(axis=0).max())[0]

    def solve(self, right: Array) -> Array:
        """Along the first axis of an array of any shape."""
        if not right.size:
            return np.zeros(right.shape)
        return lapack.dgetrs(self._lu, self._pivots, right.reshape(len(right), -1))[0].reshape(right.shape)
