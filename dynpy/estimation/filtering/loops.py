"""Each of `primitives` as a loop for Numba. At these sizes a call to LAPACK costs more than its arithmetic."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, overload

from dynpy.discrete.perturbation import accuracy
from dynpy.estimation.filtering import primitives
from dynpy.estimation.filtering.primitives import NEGLIGIBLE
from dynpy.numerics.matrices.arrays import Array, Indices

PRIMITIVES: list[Any] = []
_ARITHMETIC: Any = {"fastmath": {"contract", "reassoc"}, "error_model": "numpy"}  # any order of sums; NaN stays


def _standing_in(loop: Callable[..., Any]) -> None:
    """For the function of the same name in `primitives`, or in `accuracy`."""
    PRIMITIVES.append(getattr(primitives, loop.__name__, None) or getattr(accuracy, loop.__name__))
    overload(PRIMITIVES[-1], jit_options=_ARITHMETIC, strict=False)(lambda *_: loop)


def _mark_caller(typing_context: Any) -> Any:
    """Keeps one copy of the calling function, so that its callers stay small and compile fast."""

    def mark(context: Any, builder: Any, *_: Any) -> Any:
        builder.function.attributes.add("noinline")
        return context.get_dummy_value()

    return types.none(), mark


_never_inlined: Any = intrinsic(_mark_caller)


@_standing_in
def product(left: Array, right: Array) -> Array:
    _never_inlined()
    return left @ right


@_standing_in
def plus_product(start: Array, weight: float, left: Array, right: Array) -> Array:
    _never_inlined()
    total = primitives.product(left, right)
    for i in range(total.shape[0]):
        for j in range(total.shape[1]):
            total[i, j] = start[i, j] + weight * total[i, j]
    return total


@_standing_in
def identity_plus(weight: float, matrix: Array) -> Array:
    _never_inlined()
    total = weight * matrix
    for i in range(len(total)):
        total[i, i] += 1.0
    return total


@_standing_in
def symmetric(matrix: Array) -> Array:
    _never_inlined()
    mean = np.empty(matrix.shape)
    for i in range(len(mean)):
        for j in range(len(mean)):
            mean[i, j] = (matrix[i, j] + matrix[j, i]) / 2
    return mean


@_standing_in
def trace_of(left: Array, right: Array) -> float:
    _never_inlined()
    total = 0.0
    for i in range(left.shape[0]):
        for j in range(left.shape[1]):
            total += left[i, j] * right[j, i]
    return total


@_standing_in
def block(matrix: Array, rows: Indices, columns: Indices) -> Array:
    _never_inlined()
    taken = np.empty((len(rows), len(columns)))
    for i in range(len(rows)):
        for j in range(len(columns)):
            taken[i, j] = matrix[rows[i], columns[j]]
    return taken


@_standing_in
def store(target: Array, values: Array) -> None:
    for i in range(target.size):
        target.flat[i] = values.flat[i]


@_standing_in
def add_outer(matrix: Array, weight: float, left: Array, right: Array) -> None:
    for i in range(len(left)):
        factor = weight * left[i]
        for j in range(len(right)):
            matrix[i, j] += factor * right[j]


@_standing_in
def flushed(matrix: Array) -> Array:
    _never_inlined()
    for i in range(matrix.shape[0]):
        for j in range(matrix.shape[1]):
            matrix[i, j] = 0.0 if abs(matrix[i, j]) < NEGLIGIBLE else matrix[i, j]
    return matrix


@_standing_in
def weighted_size(left: Array, right: Array) -> float:
    _never_inlined()
    total = 0.0
    for i in range(left.shape[0]):
        for j in range(left.shape[1]):
            total += abs(left[i, j] * right[j, i])
    return total


@_standing_in
def inverse(matrix: Array) -> tuple[Array, float]:
    """Gauss-Jordan elimination in place, with partial pivoting. It skips zeros, of which a model has many."""
    _never_inlined()
    size, work, logarithm = len(matrix), matrix.copy(), 0.0
    pivots, row = np.empty(size, np.intp), np.empty(size)
    for k in range(size):
        best = k
        for i in range(k + 1, size):
            if abs(work[i, k]) > abs(work[best, k]):
                best = i
        pivots[k], pivot = best, work[best, k]
        if pivot == 0:
            return np.zeros((size, size)), -math.inf
        logarithm += math.log(abs(pivot))
        work[best, k] = 1.0
        for j in range(size):
            row[j] = work[best, j] / pivot
        for j in range(size):
            work[best, j] = work[k, j]
        for j in range(size):
            work[k, j] = row[j]
        for i in range(size):
            factor = work[i, k]
            if i != k and factor != 0:
                work[i, k] = 0.0
                for j in range(size):
                    work[i, j] -= factor * row[j]
    for k in range(size - 1, -1, -1):
        if pivots[k] != k:
            for i in range(size):
                work[i, k], work[i, pivots[k]] = work[i, pivots[k]], work[i, k]
    return work, logarithm


@_standing_in
def trajectory(transition: Array, start: Array, inputs: Array) -> Array:
    _never_inlined()
    size, path = len(start), np.empty((len(inputs) + 1, len(start)))
    for i in range(size):
        path[0, i] = start[i]
    for t in range(len(inputs)):
        for i in range(size):
            total = inputs[t, i]
            for j in range(size):
                total += transition[i, j] * path[t, j]
            path[t + 1, i] = total
    return path


@_standing_in
def without_noise(slopes: Array, share: float) -> Array:
    _never_inlined()
    largest, cleared = np.zeros(slopes.shape[1]), np.empty(slopes.shape)
    for i in range(slopes.shape[0]):
        for j in range(slopes.shape[1]):
            largest[j] = max(largest[j], abs(slopes[i, j]))
    for i in range(slopes.shape[0]):
        for j in range(slopes.shape[1]):
            cleared[i, j] = 0.0 if abs(slopes[i, j]) <= share * largest[j] else slopes[i, j]
    return cleared
