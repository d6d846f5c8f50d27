"""Block elimination by period for A_t y_{t-1} + B_t y_t + C_t y_{t+1} = r_t.

Going forward, y_t = g_t - G_t y_{t+1}[F], where F lists the unknowns that C_t touches. The pivot block
B_t - A_t G_{t-1} differs from the sparse B_t only in those columns, so by the Woodbury identity

    H_t = B_t^-1 A_t G_{t-1},    K_t = I - H_t[F],    (pivot block)^-1 v = w + H_t K_t^-1 w[F],  w = B_t^-1 v.

Only B_t (sparse) and K_t (dense, of the size of F) are factored. If fewer unknowns have lags than leads,
time is reversed. Time and memory are linear in the number of periods. There is no pivoting across periods.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_matrix

from dynpy.numerics.linear.interface import BackendUnavailableError, Pattern, SingularMatrixError, entry_columns
from dynpy.numerics.linear.sparse import KLUSolver, SuperLUSolver, is_installed
from dynpy.numerics.scipy_parts import lapack

# Once G_t moves by less than this share, equal periods share their factors.
SETTLED = 1e-15


class Coupling:
    """Which entries of a stacked matrix tie a period to its neighbours."""

    def __init__(self, matrix: csc_matrix, block_size: int) -> None:
        self.block_size = block_size
        self.periods = matrix.shape[0] // block_size
        self.columns = entry_columns(matrix)
        self.offsets = self.columns // block_size - matrix.indices // block_size
        self.tridiagonal = matrix.shape[0] % block_size == 0 and np.abs(self.offsets).max(initial=0) <= 1

    def unknowns(self, offset: int) -> np.ndarray:
        """The unknowns of a period that appear with a lag (-1) or a lead (+1)."""
        return np.flatnonzero(np.bincount(self.columns[self.offsets == offset] % self.block_size))


class _Diagonal:
    """The blocks at one offset, by the period of their rows, cut down to the columns `kept`. They share `values`."""

    def __init__(self, matrix: csc_matrix, coupling: Coupling, offset: int, kept: np.ndarray) -> None:
        size, periods = coupling.block_size, coupling.periods
        self._entries = np.flatnonzero(coupling.offsets == offset)
        self._values = np.zeros(self._entries.size)
        rows = matrix.indices[self._entries] % size
        counts = np.bincount(coupling.columns[self._entries], minlength=size * periods).reshape(periods, size)
        pointers = np.zeros((periods, kept.size + 1), dtype=np.int32)
        np.cumsum(counts[:, kept], axis=1, out=pointers[:, 1:])
        ends = np.cumsum(pointers[:, -1])
        self.blocks = [csc_matrix((size, kept.size))] * periods
        for period in range(max(offset, 0), periods + min(offset, 0)):
            span = slice(ends[period] - pointers[period, -1], ends[period])
            block = csc_matrix((self._values[span], rows[span], pointers[period]), shape=(size, kept.size))
            block.data = self._values[span]  # the constructor may have copied it
            self.blocks[period - offset] = block

    def load(self, matrix: csc_matrix) -> None:
        np.take(matrix.data, self._entries, out=self._values)


class _Period(NamedTuple):
    behind: csc_matrix  # A_t
    own: csc_matrix  # B_t
    ahead: csc_matrix  # C_t
    solver: KLUSolver | SuperLUSolver


@dataclass(frozen=True)
class _Pivot:
    """The factors of one pivot block."""

    own: KLUSolver | SuperLUSolver
    carried: np.ndarray  # F
    update: np.ndarray  # H_t transposed
    lu: np.ndarray
    swaps: np.ndarray

    def solve(self, rhs: np.ndarray) -> np.ndarray:
        w = self.own.solve(rhs)
        if self.carried.size:
            w += lapack.dgetrs(self.lu, self.swaps, w[self.carried])[0] @ self.update
        return w


def _same(first: csc_matrix, second: csc_matrix) -> bool:
    return (
        np.array_equal(first.data, second.data)
        and np.array_equal(first.indices, second.indices)
        and np.array_equal(first.indptr, second.indptr)
    )


class BlockSolver:
    """Solves a block-tridiagonal system of T periods, each with `block_size` unknowns, by the recursion above.

    The matrix is square and the right side is one vector, both ordered by period. Eliminating period by period is the
    method of Laffargue (1990), Boucekkine (1995) and Juillard (1996). Keeping B_t sparse by the Woodbury identity, and
    sharing factors between equal periods, are our additions.
    """

    name = "block"

    def __init__(self, block_size: int) -> None:
        self._size = block_size
        self._pattern = Pattern()

    def _analyse(self, matrix: csc_matrix) -> None:
        coupling = Coupling(matrix, self._size)
        if not coupling.tridiagonal:
            self._pattern = Pattern()
            raise BackendUnavailableError("the linear solver 'block' needs a block tridiagonal matrix; choose 'auto'")
        self._direction = 1 if coupling.unknowns(1).size <= coupling.unknowns(-1).size else -1
        self._lagged, self._carried = coupling.unknowns(-self._direction), coupling.unknowns(self._direction)
        self._diagonals = (
            _Diagonal(matrix, coupling, -self._direction, self._lagged),
            _Diagonal(matrix, coupling, 0, np.arange(self._size)),
            _Diagonal(matrix, coupling, self._direction, self._carried),
        )
        self._periods = [
            _Period(behind, own, ahead, KLUSolver(keep_pivots=False) if is_installed("nbklu") else SuperLUSolver())
            for behind, own, ahead in zip(*(diagonal.blocks for diagonal in self._diagonals), strict=True)
        ][:: self._direction]

    def factor(self, matrix: csc_matrix) -> None:
        if self._pattern.changed(matrix):
            self._analyse(matrix)
        for diagonal in self._diagonals:
            diagonal.load(matrix)
        self._pivots: list[_Pivot] = []
        response = earlier = np.zeros((self._lagged.size, self._carried.size))  # the rows of G_t that A_t touches
        last: _Period | None = None
        for period in self._periods:
            if last is None or not (_same(period.own, last.own) and _same(period.ahead, last.ahead)):
                own = period.solver
                own.factor(period.own)
                direct = own.solve(period.ahead.toarray(order="F").T)  # (B_t^-1 C_t) transposed
                direct_lagged, direct_carried = direct.T[self._lagged], direct.T[self._carried]
            elif _same(period.behind, last.behind) and _has_settled(response, earlier):
                self._pivots.append(self._pivots[-1])
                continue
            pivot = self._eliminate(own, period.behind @ response)
            self._pivots.append(pivot)
            if self._carried.size:
                feedback = lapack.dgetrs(pivot.lu, pivot.swaps, direct_carried)[0]
                earlier, response = response, direct_lagged + pivot.update[:, self._lagged].T @ feedback
            last = period

    def _eliminate(self, own: KLUSolver | SuperLUSolver, fill: np.ndarray) -> _Pivot:
        if not self._carried.size:
            return _Pivot(own, self._carried, fill, fill, fill)
        update = own.solve(fill.T)
        lu, swaps, info = lapack.dgetrf(np.eye(self._carried.size) - update[:, self._carried].T, overwrite_a=True)
        if info:
            raise SingularMatrixError("a pivot block is singular")
        return _Pivot(own, self._carried, update, lu, swaps)

    def solve(self, rhs: np.ndarray) -> np.ndarray:
        solution = np.array(rhs, dtype=float)
        y = solution.reshape(-1, self._size)[:: self._direction]
        for t, (period, pivot) in enumerate(zip(self._periods, self._pivots, strict=True)):
            y[t] = pivot.solve(y[t] - period.behind @ y[t - 1][self._lagged] if t else y[t])
        if self._carried.size:
            for t in range(len(y) - 2, -1, -1):
                y[t] -= self._pivots[t].solve(self._periods[t].ahead @ y[t + 1][self._carried])
        return solution


def _has_settled(now: np.ndarray, before: np.ndarray) -> bool:
    return bool(np.abs(now - before).max(initial=0.0) <= SETTLED * np.abs(now).max(initial=0.0))
