"""Scales for a matrix's rows and columns that undo any choice of units for its equations and variables.

Least squares on the logarithms of the entries (Curtis and Reid 1972) gives the same scaled matrix whatever the units
were. But one tiny entry bends it. So the scales are then corrected until each row has an entry of 1 in a column of its
own, and none larger (Olschowka and Neumaier 1996). A tiny entry is among those only if the matrix cannot do without it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from dynpy.numerics.matrices.arrays import Array, Indices, Mask
from dynpy.numerics.scipy_parts import lapack, min_weight_full_bipartite_matching

_RIDGE = 1e-9  # fixes the one factor that rows and columns can trade, in each part that is linked to no other
_STEPS = 8  # logarithms are counted in eighths of a binary digit: whole numbers make the matching and its paths exact
_WIDEST = 500  # binary digits of a scale, so that the product of two is finite


class Scales(NamedTuple):
    """Powers of two, so that scaling rounds nothing. A column's scale is the unit of its variable."""

    rows: Array
    columns: Array

    def applied(self, matrix: np.ndarray) -> np.ndarray:
        """To as many columns as the matrix has."""
        return self.rows[:, None] * matrix * self.columns[: matrix.shape[1]]


def balance(matrix: Array, start: Array | None = None) -> Scales:
    """For a finite matrix. With more columns than rows, the last ones are inputs, such as shocks, and not unknowns.

    `start` may give the exponents of units that are known to suit the columns, in place of the least-squares ones.
    """
    present, logs = matrix != 0, logarithms(matrix)
    columns, size = fitted_exponents(logs, present) if start is None else start.copy(), min(matrix.shape)
    if not present[:, :size].any():
        return Scales(np.ones(len(matrix)), powers_of_two(columns))
    fitted = np.where(present, logs + columns, -np.inf)[:, :size]
    rows = -_largest(fitted, axis=1)
    steps = np.rint(_STEPS * (fitted + rows[:, None]))
    if (matched := _largest_matching(steps)) is None:
        columns[:size] -= _largest(steps, axis=0) / _STEPS
    else:
        own = steps[np.arange(size), matched]
        raised = _longest_paths(steps[:, matched] - own[:, None])
        columns[matched] += raised / _STEPS
        rows -= (own + raised) / _STEPS
    return Scales(powers_of_two(rows), powers_of_two(columns))


def logarithms(matrix: Array) -> Array:
    """To base 2, of the sizes of the entries; 0 for a zero."""
    return np.log2(np.abs(matrix), out=np.zeros(matrix.shape), where=matrix != 0)


def powers_of_two(exponents: Array) -> Array:
    return np.exp2(np.clip(np.rint(exponents), -_WIDEST, _WIDEST))


def fitted_exponents(logs: Array, present: Mask, free: Mask | slice = slice(None)) -> Array:
    """The c that minimise the sum of (logs[i, j] + r[i] + c[j])² over the entries `present`, for the best r.

    Only the `free` columns move; the others have c = 0.
    """
    pattern = present.astype(float)
    shares = pattern / np.maximum(pattern.sum(axis=1, keepdims=True), 1.0)
    normal = np.diag(pattern.sum(axis=0) + _RIDGE) - pattern.T @ shares
    pull, exponents = logs.sum(axis=1) @ shares - logs.sum(axis=0), np.zeros(logs.shape[1])
    if pull[free].size:
        exponents[free] = lapack.dposv(normal[free][:, free], pull[free])[1]
    return exponents


def _largest(logs: Array, axis: int) -> Array:
    largest = logs.max(axis=axis)
    return np.where(np.isfinite(largest), largest, 0.0)


def _largest_matching(logs: Array) -> Indices | None:
    """A different column for each row, with the largest product of entries. None if there is no such choice."""
    if logs.shape[0] != logs.shape[1]:
        return None
    rows, columns = np.nonzero(np.isfinite(logs))
    costs = csr_matrix((1 - logs[rows, columns], columns, np.searchsorted(rows, np.arange(len(logs) + 1))), logs.shape)
    try:
        return min_weight_full_bipartite_matching(costs)[1]
    except ValueError:
        return None


def _longest_paths(gains: Array) -> Array:
    """The least d >= 0 with d[i] >= gains[i, j] + d[j]. The diagonal is zero, and no cycle gains."""
    lengths = np.zeros(len(gains))
    while ((longer := (gains + lengths).max(axis=1)) > lengths).any():
        lengths = longer
    return lengths
