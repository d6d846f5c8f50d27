"""The few array operations that the kernels need beyond arithmetic. `compiler` gives Numba a loop for each."""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg import lapack

from dynpy.numerics.matrices.arrays import Array, Indices

NEGLIGIBLE = 1e-100  # smaller entries become zero, before products make them subnormal and a hundred times slower


def product(left: Array, right: Array) -> Array:
    """Numba would copy its code for @ into every use, and take a minute longer to compile."""
    return left @ right


def block(matrix: Array, rows: Indices, columns: Indices) -> Array:
    return matrix.take(rows, 0).take(columns, 1)


def identity_plus(weight: float, matrix: Array) -> Array:
    return np.eye(len(matrix)) + weight * matrix


def symmetric(matrix: Array) -> Array:
    return (matrix + matrix.T) / 2


def plus_product(start: Array, weight: float, left: Array, right: Array) -> Array:
    return start + weight * (left @ right)


def trace_of(left: Array, right: Array) -> float:
    """The trace of their product."""
    return float((left * right.T).sum())


def store(target: Array, values: Array) -> None:
    """Numba takes seconds to compile a plain assignment, with its broadcasting and its messages."""
    target[...] = values


def add_outer(matrix: Array, weight: float, left: Array, right: Array) -> None:
    matrix += (weight * left)[:, None] * right


def flushed(matrix: Array) -> Array:
    """The same array, changed in place."""
    matrix[np.abs(matrix) < NEGLIGIBLE] = 0.0
    return matrix


def weighted_size(left: Array, right: Array) -> float:
    """The trace of |left| |right|, which no change of units moves if it is the same on both sides."""
    return float(np.abs(left * right.T).sum())


def inverse(matrix: Array) -> tuple[Array, float]:
    """With the logarithm of the determinant's size. That is -Inf for a singular matrix, whose inverse is zero."""
    if not matrix.size:
        return matrix.copy(), 0.0
    factors, pivots, singular = lapack.dgetrf(matrix)
    if singular:
        return np.zeros(matrix.shape), -math.inf
    return lapack.dgetri(factors, pivots)[0], float(np.log(np.abs(factors.diagonal())).sum())


def trajectory(transition: Array, start: Array, inputs: Array) -> Array:
    """The rows x(0) = start and x(t+1) = transition x(t) + inputs(t): one more than `inputs` has."""
    path = np.vstack([start, inputs])
    for earlier, later in zip(path, path[1:], strict=False):
        later += transition @ earlier
    return path
