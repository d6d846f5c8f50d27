"""Which equations (rows) determine which unknowns (columns).

The structural functions count every stored entry of a sparse matrix, zeros too, and the nonzeros of an array.
"""

from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from dynpy.numerics.equations import Matrix, dense
from dynpy.numerics.scipy_parts import (
    connected_components,
    lapack,
    maximum_bipartite_matching,
    min_weight_full_bipartite_matching,
)

_RANK_TOLERANCE = 1e-11  # a singular value below this share of the largest counts as zero
_NO_PART = 1e-8  # a null vector's entries are of order one, so a smaller one than this is rounding error
_NOISE = 1e-14  # a whole row or column below this is rounding error, in a matrix with entries of order one
# Multiplied by the size, which covers the gap between the 1-norm and the 2-norm. The 100 covers LAPACK's estimate.
_SAFE_CONDITION = 100 * _RANK_TOLERANCE


class Block(NamedTuple):
    rows: np.ndarray
    columns: np.ndarray


@dataclass(frozen=True)
class Mismatch:
    """The Dulmage-Mendelsohn parts that keep a system from being well determined; all empty if it is."""

    unmatched_rows: np.ndarray  # one choice of surplus equations
    unmatched_columns: np.ndarray  # one choice of unknowns left without an equation
    overdetermined: Block  # these rows use only these columns, and outnumber them
    underdetermined: Block  # these columns appear only in these rows, and outnumber them


def _incidence(matrix: Matrix) -> csr_matrix:
    pattern = csr_matrix(matrix, dtype=float, copy=True)
    pattern.sum_duplicates()
    pattern.data[:] = 1.0
    return pattern


def maximum_matching(matrix: Matrix, *, spare: np.ndarray | None = None) -> np.ndarray:
    """The column paired with each row, or -1. Where there is a choice, columns marked in `spare` are left over."""
    pattern = _incidence(matrix)
    if pattern.nnz == 0:
        return np.full(pattern.shape[0], -1)
    matching = maximum_bipartite_matching(pattern, perm_type="column")
    rows = np.flatnonzero(matching >= 0)
    if spare is not None and rows.size < pattern.shape[1]:
        costs = pattern[rows]
        costs.data += spare[costs.indices]
        chosen, columns = min_weight_full_bipartite_matching(costs)
        matching[rows[chosen]] = columns
    return matching


def _invert(matching: np.ndarray, size: int) -> np.ndarray:
    inverse = np.full(size, -1)
    inverse[matching[matching >= 0]] = np.flatnonzero(matching >= 0)
    return inverse


def _alternating_reach(pattern: csr_matrix, free_rows: np.ndarray, row_of: np.ndarray) -> Block:
    """All that is reached from unmatched rows by going to a column and on to that column's row."""
    rows, columns = free_rows.tolist(), set()
    for row in rows:
        for column in pattern.indices[pattern.indptr[row] : pattern.indptr[row + 1]].tolist():
            if column not in columns:
                columns.add(column)
                rows.append(row_of[column])
    return Block(np.array(sorted(rows), dtype=int), np.array(sorted(columns), dtype=int))


def dulmage_mendelsohn(matrix: Matrix) -> Mismatch:
    """The over- and under-determined parts of a matrix, which need not be square.

    They are what alternating paths reach from the rows and the columns that a maximum matching leaves over: the coarse
    Dulmage-Mendelsohn decomposition, as in Pothen and Fan (1990).
    """
    pattern = _incidence(matrix)
    column_of = maximum_matching(pattern)
    row_of = _invert(column_of, pattern.shape[1])
    free_rows, free_columns = np.flatnonzero(column_of < 0), np.flatnonzero(row_of < 0)
    transposed = _alternating_reach(pattern.T.tocsr(), free_columns, column_of)
    under = Block(transposed.columns, transposed.rows)
    return Mismatch(free_rows, free_columns, _alternating_reach(pattern, free_rows, row_of), under)


def block_triangular(matrix: Matrix, matching: np.ndarray | None = None) -> list[Block]:
    """The smallest square blocks, ordered so that each uses only its own and earlier unknowns.

    The blocks are the strongly connected components of the matched matrix (Pothen and Fan 1990). `matching` is as
    `maximum_matching` gives it. Row `rows[i]` is paired with `columns[i]`. Unmatched rows and columns are in no block.
    """
    pattern = _incidence(matrix)
    column_of = maximum_matching(pattern) if matching is None else matching
    rows = np.flatnonzero(column_of >= 0)
    if rows.size == 0:
        return []
    uses = pattern[rows][:, column_of[rows]].tocoo()
    count, labels = connected_components(uses, connection="strong")
    order: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(count), ()))
    for block, needed in zip(labels[uses.row].tolist(), labels[uses.col].tolist(), strict=True):
        if block != needed:
            order.add(block, needed)
    members = np.split(rows[np.argsort(labels, kind="stable")], np.cumsum(np.bincount(labels))[:-1])
    return [Block(members[label], column_of[members[label]]) for label in order.static_order()]


def dependent_rows(matrix: Matrix, tolerance: float = _RANK_TOLERANCE) -> list[np.ndarray]:
    """For each lost rank, a group of rows of which one is a linear combination of the others.

    Rows and columns are scaled first, so units do not matter. Entries must be finite.
    """
    from scipy.linalg import qr, solve, svd

    left, values, _ = svd(_equilibrated(matrix)[0], lapack_driver="gesvd")
    null = left[:, np.count_nonzero(values > tolerance * values.max(initial=0.0)) :].T
    if null.size == 0:
        return []
    # An echelon basis separates relations that the singular vectors mix.
    pivots = qr(null, mode="r", pivoting=True)[1][: len(null)]
    groups = [np.flatnonzero(np.abs(relation) > _NO_PART) for relation in solve(null[:, pivots], null)]
    return sorted(groups, key=np.ndarray.tolist)


def is_clearly_regular(matrix: np.ndarray) -> bool:
    """True only if `dependent_rows` would find nothing. It costs one LU factorisation."""
    scaled = _equilibrated(matrix)[0]
    factors, _, zero_pivot = lapack.dgetrf(scaled)
    norm = np.abs(scaled).sum(axis=0).max()
    return not zero_pivot and lapack.dgecon(factors, norm)[0] > _SAFE_CONDITION * len(matrix)


def dependent_columns(matrix: Matrix, tolerance: float = _RANK_TOLERANCE) -> list[np.ndarray]:
    """For each lost rank, a group of unknowns that can move together without changing any equation."""
    return dependent_rows(matrix.T, tolerance)


def null_spaces(matrix: Matrix, tolerance: float = _RANK_TOLERANCE) -> tuple[np.ndarray, np.ndarray]:
    """The left and right null spaces of an n by n matrix A of rank r, each as n - r rows of length n.

    The first holds the w with w A = 0. The second holds the v with A v = 0, in the units of A's scaled columns.
    """
    values, row_sizes = _equilibrated(matrix)
    from scipy.linalg import svd

    left, singular, right = svd(values, lapack_driver="gesvd")
    rank = np.count_nonzero(singular > tolerance * singular.max(initial=0.0))
    relations, directions = (np.where(np.abs(null) > _NO_PART, null, 0.0) for null in (left.T[rank:], right[rank:]))
    return relations / np.where(np.isfinite(row_sizes), row_sizes, 1.0), directions


def _equilibrated(matrix: Matrix) -> tuple[np.ndarray, np.ndarray]:
    """The scaled matrix, and what its rows were divided by."""
    values = np.array(dense(matrix), dtype=float)
    # Scaling up what is only rounding error would hide the dependence.
    noise = _NOISE * min(1.0, np.abs(values).max(initial=0.0))
    divisors = []
    for axis in (1, 0):
        size = np.abs(values).max(axis=axis, keepdims=True, initial=0.0)
        divisors.append(np.where(size > noise, size, np.inf))
        values /= divisors[-1]
    return values, divisors[0].ravel()
