"""Kronecker products applied one axis at a time, and the distinct entries of symmetric tensors."""

from __future__ import annotations

from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from dynpy.numerics.matrices.arrays import Array, Indices


def transform(tensor: np.ndarray, *matrices: np.ndarray) -> np.ndarray:
    """tensor (M1 ⊗ M2 ⊗ ...) on the last axes, without forming the Kronecker product. A vector removes its axis."""
    axis = tensor.ndim - len(matrices)
    for matrix in matrices:
        tensor = np.tensordot(tensor, matrix, (axis, 0))
    return tensor


@cache
def distinct_products(size: int, degree: int) -> tuple[Indices, Array]:
    """The rising index tuples in lexicographic order, one a column, and how many orderings each has (degree <= 3)."""
    tuples = np.array(list(combinations_with_replacement(range(size), degree)), dtype=np.intp).reshape(-1, degree).T
    changes = np.count_nonzero(np.diff(tuples, axis=0), axis=0)
    return tuples, np.array([1.0, degree, 6.0])[changes]


def fold(tensor: Array) -> Array:
    """The distinct columns of a tensor that is symmetric in all axes but the first."""
    return tensor[(slice(None), *distinct_products(tensor.shape[1], tensor.ndim - 1)[0])]
