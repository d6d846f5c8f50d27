"""LAPACK's LU, for small systems."""

import numpy as np
from scipy.sparse import csc_matrix

from dynpy.numerics.linear.interface import SingularMatrixError
from dynpy.numerics.scipy_parts import lapack


class DenseSolver:
    """Partial pivoting on rows scaled to a largest entry of one."""

    name = "dense"

    def factor(self, matrix: csc_matrix | np.ndarray) -> None:
        values = matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
        self._row_size = np.abs(values).max(axis=1)
        if not self._row_size.all():
            raise SingularMatrixError("the matrix has a row of zeros")
        self._lu, self._pivots, info = lapack.dgetrf(values / self._row_size[:, None], overwrite_a=True)
        if info:
            raise SingularMatrixError("the matrix has a zero pivot")

    def solve(self, rhs: np.ndarray) -> np.ndarray:
        return lapack.dgetrs(self._lu, self._pivots, rhs / self._row_size, overwrite_b=True)[0]
