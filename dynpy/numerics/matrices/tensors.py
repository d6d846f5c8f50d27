"""Kronecker products applied one axis at a time, and the distinct entries of symmetric tensors."""

from __future__ import annotations

from functools import lru_cache
from math import comb, factorial

import numpy as np

from dynpy.numerics.matrices.arrays import Array, Indices

KEPT_TABLES = 512


def transform(tensor: np.ndarray, *matrices: np.ndarray) -> np.ndarray:
    """tensor (M1 ⊗ M2 ⊗ ...) on the last axes, without forming the Kronecker product. A vector removes its axis."""
    axis = tensor.ndim - len(matrices)
    for matrix in matrices:
        tensor = np.tensordot(tensor, matrix, (axis, 0))
    return tensor


def product_count(size: int, degree: int) -> int:
    """How many distinct products of `degree` factors can be made from `size` variables."""
    return comb(size + degree - 1, degree) if degree else 1


@lru_cache(maxsize=KEPT_TABLES)
def distinct_products(size: int, degree: int) -> tuple[Indices, Array]:
    """The rising index tuples in lexicographic order, one a column, and how many orderings each has."""
    if not degree:
        return np.zeros((0, 1), dtype=np.intp), np.ones(1)
    shorter = distinct_products(size, degree - 1)[0]
    start, last = np.nonzero(np.arange(size) >= shorter.max(axis=0, initial=0)[:, None])
    tuples = np.vstack([shorter[:, start], last])
    return tuples, factorial(degree) / repetitions(tuples)


def repetitions(tuples: Indices) -> Array:
    """For rising tuples, one a column, the product of the factorials of how often each index occurs."""
    run, product = np.ones((2, tuples.shape[1]))
    for earlier, later in zip(tuples, tuples[1:], strict=False):
        run = np.where(earlier == later, run + 1, 1.0)
        product *= run
    return product


def product_places(size: int, tuples: Indices) -> Indices:
    """Where rising tuples, which run along the first axis, stand in `distinct_products`."""
    degree = len(tuples)
    places = np.full(tuples.shape[1:], product_count(size, degree) - 1, dtype=np.intp)
    for position, indices in enumerate(tuples):  # less the tuples that first differ here, by a larger index
        larger = [product_count(size - 1 - index, degree - position) for index in range(size)]
        places -= np.array(larger, dtype=np.intp)[indices]
    return places


@lru_cache(maxsize=KEPT_TABLES)
def multiplication_table(size: int, left: int, right: int) -> Indices:
    """[i, j] is the place of product i of degree `left` times product j of degree `right`."""
    if not right:
        return np.arange(product_count(size, left))[:, None]
    if right == 1:
        tuples = np.empty((left + 1, product_count(size, left), size), dtype=np.intp)
        tuples[:-1], tuples[-1] = distinct_products(size, left)[0][:, :, None], np.arange(size)
        return product_places(size, np.sort(tuples, axis=0))
    factors = distinct_products(size, right)[0]
    all_but_last = multiplication_table(size, left, right - 1)[:, product_places(size, factors[:-1])]
    return multiplication_table(size, left + right - 1, 1)[all_but_last, factors[-1]]


def unfolding(size: int, degree: int) -> Indices:
    """A tensor with `degree` axes, which holds the place of each product of its indices."""
    places = np.zeros((), dtype=np.intp)
    for done in range(degree):
        places = multiplication_table(size, done, 1)[places]
    return places


def fold(tensor: Array) -> Array:
    """The distinct columns of a tensor that is symmetric in all axes but the first."""
    return tensor[(slice(None), *distinct_products(tensor.shape[1], tensor.ndim - 1)[0])]
