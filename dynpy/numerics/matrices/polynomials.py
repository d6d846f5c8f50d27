"""Forms, which are polynomials whose terms all have one degree.

An array of forms is [row, product]: one coefficient for each of `distinct_products`. At degree k that is up to k! times
fewer numbers than the tensor of derivatives holds.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from math import factorial

import numpy as np
from scipy.sparse import csc_matrix

from dynpy.numerics.matrices.arrays import Array, Indices
from dynpy.numerics.matrices.tensors import (
    KEPT_TABLES,
    distinct_products,
    fold,
    multiplication_table,
    product_count,
    product_places,
    unfolding,
)

Grade = tuple[int, ...]  # a degree in each group of variables. The products of the last group run fastest
_BATCH = 1_000_000  # numbers in an intermediate result, unless a single row needs more


def batches(rows: int, numbers_each: int) -> Iterator[slice]:
    step = max(1, _BATCH // max(numbers_each, 1))
    return (slice(first, first + step) for first in range(0, rows, step))


def products_at(point: Array, degree: int) -> Array:
    """The value of each distinct product. Forms times this vector are their values at the point."""
    return point[distinct_products(len(point), degree)[0]].prod(axis=0)


def tensor_entries(forms: np.ndarray, size: int, degree: int) -> np.ndarray:
    """The distinct entries of the symmetric tensors T with form(z) = T [z, ..., z]."""
    return forms / distinct_products(size, degree)[1]


def taylor_forms(derivatives: Array) -> Array:
    """The terms of a Taylor series that come from derivatives of one degree, which have one axis for each."""
    degree = derivatives.ndim - 1
    return fold(derivatives) * distinct_products(derivatives.shape[1], degree)[1] / factorial(degree)


def derivative_tensor(forms: Array, size: int, degree: int) -> Array:
    """The inverse of `taylor_forms`."""
    return (tensor_entries(forms, size, degree) * factorial(degree)).take(unfolding(size, degree), axis=1)


@lru_cache(maxsize=KEPT_TABLES)
def leading_products(size: int, leading: int, degree: int) -> Indices:
    """The places of the products that hold only the first `leading` variables."""
    return product_places(size, distinct_products(leading, degree)[0])


@lru_cache(maxsize=KEPT_TABLES)
def _collector(sizes: tuple[int, ...], left: Grade, right: Grade) -> csc_matrix:
    places, count = np.zeros((1, 1), dtype=np.intp), 1
    for size, first, second in zip(sizes, left, right, strict=True):
        table, own = multiplication_table(size, first, second), product_count(size, first + second)
        shape = len(places) * len(table), places.shape[1] * table.shape[1]
        places, count = (places[:, None, :, None] * own + table[:, None, :]).reshape(shape), count * own
    return csc_matrix((np.ones(places.size), places.ravel(), np.arange(places.size + 1)), shape=(count, places.size))


def collected(pairs: np.ndarray, sizes: tuple[int, ...], left: Grade, right: Grade) -> np.ndarray:
    """Add up like terms: [product of grade `left`, product of grade `right`, column] becomes [product, column]."""
    flat = pairs.reshape(pairs.shape[0] * pairs.shape[1], pairs.shape[2])
    return _collector(sizes, left, right) @ flat if any(left) and any(right) else flat


def contracted(entries: np.ndarray, arguments: np.ndarray, axes: int) -> np.ndarray:
    """Contract one axis of symmetric tensors with `arguments`, which is [variable, j], so that `axes` axes remain.

    `entries` is [i, distinct entry, row]. The result is [i, j, distinct entry and row].
    """
    size, table = len(arguments), multiplication_table(len(arguments), axes, 1)
    return arguments.T @ entries.take(table.T, axis=1).reshape(len(entries), size, len(table) * entries.shape[2])


def substitute(forms: np.ndarray, matrix: np.ndarray, degree: int) -> np.ndarray:
    """The forms z -> form(matrix z), one factor at a time."""
    if degree == 1:
        return forms @ matrix
    size, width = matrix.shape
    result = np.empty((len(forms), product_count(width, degree)), dtype=np.result_type(forms, matrix))
    for rows in batches(len(forms), result.shape[1] * 2**degree):
        entries = tensor_entries(forms[rows], size, degree).T[None]
        for done in range(degree):
            left = degree - done - 1
            flat = collected(contracted(entries, matrix, left), (width,), (done,), (1,))
            entries = flat.reshape(len(flat), product_count(size, left), entries.shape[2])
        result[rows] = entries[:, 0].T
    return result


def normal_moments(mean: Array, covariance: Array, degree: int) -> Array:
    """The mean of each distinct product of normal variables, by Stein's lemma."""
    size, moments = len(mean), [np.ones(1)]
    for count in range(1, degree + 1):
        tuples = distinct_products(size, count)[0]
        first, others = tuples[0], tuples[1:]
        moment = mean[first] * moments[count - 1][product_places(size, others)]
        for position, partner in enumerate(others):
            unpaired = product_places(size, np.delete(others, position, axis=0))
            moment += covariance[first, partner] * moments[count - 2][unpaired]
        moments.append(moment)
    return moments[degree]
