"""Polynomials of polynomials: Faà di Bruno's formula, evaluated by Horner's scheme.

The outer polynomial is a tree. Its root is p(v) = c + Σ v_i p_i(v), each p_i has the same form, and so on down. The
arguments v are polynomials with no constant, so the terms of one grade need only lower grades from the next level.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from dynpy.numerics.matrices.arrays import Array, Indices
from dynpy.numerics.matrices.polynomials import Grade, batches, collected, contracted
from dynpy.numerics.matrices.tensors import product_count

Arguments = Callable[[Grade], Array | None]  # their terms of a grade as [argument, product], or None for zeros
_ALIKE = 8  # nodes are padded to the same number of children if theirs are within this factor


def grade_count(sizes: tuple[int, ...], grade: Grade) -> int:
    return prod(map(product_count, sizes, grade))


@cache
def _splits(grade: Grade) -> list[tuple[Grade, Grade]]:
    """Every way to write a grade as a sum of two, the first of which is not zero."""
    parts = product(*(range(degree + 1) for degree in grade))
    return [(own, tuple(a - b for a, b in zip(grade, own, strict=True))) for own in parts if any(own)]


class _Composition(ABC):
    """`sizes` counts the variables of each group, and `depth` is the outer polynomial's degree."""

    def __init__(self, sizes: tuple[int, ...], arguments: Arguments, depth: int) -> None:
        self._sizes, self._arguments, self._depth = sizes, arguments, depth
        self._known: dict[tuple[int, Grade], Array | None] = {}

    def _terms(self, level: int, grade: Grade) -> Array | None:
        total = self._constant(level, grade)
        for own, rest in _splits(grade) if level < self._depth else ():
            if (level + 1, rest) not in self._known:
                self._known[level + 1, rest] = self._terms(level + 1, rest)
            inner = self._known[level + 1, rest]
            if inner is not None and (factors := self._arguments(own)) is not None:
                added = self._sum_over_children(level, inner, factors, rest, own)
                total = added if total is None else np.add(added, total, out=added)
        return total

    @abstractmethod
    def _constant(self, level: int, grade: Grade) -> Array | None: ...

    @abstractmethod
    def _sum_over_children(self, level: int, inner: Array, factors: Array, rest: Grade, own: Grade) -> Array: ...


class DenseComposition(_Composition):
    """For outer polynomials with all their terms. Their coefficients may be polynomials in the inner variables.

    `entries[degree, grade]` is [product of that grade, distinct entry, row]: the symmetric tensors of that degree.
    """

    def __init__(self, sizes: tuple[int, ...], arguments: Arguments, entries: Mapping[tuple[int, Grade], Array]):
        super().__init__(sizes, arguments, max((degree for degree, _ in entries), default=0))
        self._entries = entries

    def terms(self, grade: Grade) -> Array | None:
        """[row, product]"""
        total = self._terms(0, grade)
        return None if total is None else total[:, 0].T

    def _constant(self, level: int, grade: Grade) -> Array | None:
        return self._entries.get((level, grade))

    def _sum_over_children(self, level: int, inner: Array, factors: Array, rest: Grade, own: Grade) -> Array:
        flat = collected(contracted(inner, factors, level), self._sizes, rest, own)
        return flat.reshape(len(flat), product_count(len(factors), level), inner.shape[2])


class Families(NamedTuple):
    """Nodes of one level of a sparse tree, with a row of children for each. Padding has the argument -1."""

    parents: Indices
    children: Indices
    arguments: Indices

    @classmethod
    def grouped(cls, children: Indices, parents: Indices, arguments: Indices) -> list[Families]:
        """From the parent of each of `children`, and the argument that multiplies that child."""
        order = np.argsort(parents, kind="stable")
        nodes, starts, counts = np.unique(parents[order], return_index=True, return_counts=True)
        kinds, groups = (np.log(np.maximum(counts - 1, 1)) / np.log(_ALIKE)).astype(int), []
        for kind in np.unique(kinds):
            own = kinds == kind
            ranks = np.arange(counts[own].max())
            real = ranks < counts[own, None]
            chosen = order[starts[own, None] + ranks * real]
            groups.append(cls(nodes[own], children[chosen], np.where(real, arguments[chosen], -1)))
        return groups


class SparsePolynomials(NamedTuple):
    """Polynomials with no constant or linear terms. Level k of their tree has a node for each term of degree k."""

    counts: Sequence[int]  # of the nodes of each level; those of level 0 are the polynomials
    families: Sequence[Sequence[Families]]  # of each level but the last
    coefficients: Mapping[int, Array]  # of the nodes of each level from 2 on


class SparseComposition(_Composition):
    """The arguments need a last row of zeros. A grade of theirs is asked for only when a higher grade needs it."""

    def __init__(self, sizes: tuple[int, ...], arguments: Arguments, outer: SparsePolynomials) -> None:
        super().__init__(sizes, arguments, len(outer.families))
        self._outer = outer

    def terms(self, grade: Grade) -> Array | None:
        """[row, product]"""
        return self._terms(0, grade)

    def _constant(self, level: int, grade: Grade) -> Array | None:
        return None if any(grade) or level < 2 else self._outer.coefficients[level][:, None]

    def _sum_over_children(self, level: int, inner: Array, factors: Array, rest: Grade, own: Grade) -> Array:
        count = grade_count(self._sizes, tuple(a + b for a, b in zip(rest, own, strict=True)))
        total, left, right = np.zeros((self._outer.counts[level], count)), inner.shape[1], factors.shape[1]
        for parents, children, arguments in self._outer.families[level]:
            for rows in batches(len(parents), left * right + children.shape[1] * (left + right)):
                pairs = inner[children[rows]].transpose(0, 2, 1) @ factors[arguments[rows]]
                total[parents[rows]] = collected(pairs.transpose(1, 2, 0), self._sizes, rest, own).T
        return total
