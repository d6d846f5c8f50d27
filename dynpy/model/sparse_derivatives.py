"""Exact derivatives of a model's equations of any order, kept sparse."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import Any

import casadi
import numpy as np

from dynpy.model.kernel import Array, Kernel
from dynpy.numerics.matrices.arrays import Indices, check_size
from dynpy.numerics.matrices.tensors import transform


@dataclass(frozen=True, eq=False)
class SparseDerivative:
    """A symmetric derivative of the equations: a dense block on the variables of each equation."""

    equations: int
    blocks: list[tuple[int, Indices, Array]]

    @classmethod
    def of(cls, equations: int, places: Indices, values: Array) -> SparseDerivative:
        """From the `places` of a `DerivativeEntries`, and what its kernel gives."""
        return cls(equations, list(_blocks(places[values != 0], values[values != 0])))

    def apply(self, *directions: Array) -> Array:
        """The multilinear form on every choice of one column from each matrix of directions."""
        result = np.zeros((self.equations, *(matrix.shape[1] for matrix in directions)))
        for equation, used, block in self.blocks:
            result[equation] = transform(block, *(matrix[used] for matrix in directions))
        return result


@dataclass(frozen=True, eq=False)
class DerivativeEntries:
    """The nonzeros of one order. A row of `places` holds the equation, then the variables in rising order."""

    places: Indices
    expressions: Any
    inputs: list[Any]
    varying: int  # how many of the inputs, from the first, hold the variables
    parents: Indices | None = None  # for each entry, the one of the order below that it is a derivative of

    @cached_property
    def kernel(self) -> Kernel:
        return Kernel(casadi.Function("derivatives", self.inputs, [casadi.densify(self.expressions)]))

    def differentiated(self) -> DerivativeEntries:
        jacobian = casadi.sparsify(casadi.jacobian(self.expressions, casadi.vertcat(*self.inputs[: self.varying])))
        rows, columns = (np.array(side, dtype=np.intp) for side in jacobian.sparsity().get_triplet())
        kept = np.flatnonzero(columns >= self.places[rows, -1])
        places = np.column_stack([self.places[rows[kept]], columns[kept]])
        expressions = casadi.vec(jacobian.nz[kept.tolist()]) if kept.size else casadi.SX(0, 1)
        return DerivativeEntries(places, expressions, self.inputs, self.varying, rows[kept])


def _blocks(places: Indices, values: Array) -> Iterator[tuple[int, Indices, Array]]:
    order = places.shape[1] - 1
    for equation in np.unique(places[:, 0]):
        own = places[:, 0] == equation
        used, local = np.unique(places[own, 1:], return_inverse=True)
        check_size(len(used) ** order, f"the derivatives of order {order} of equation {equation + 1}")
        block = np.zeros((len(used),) * order)
        for axes in permutations(local.reshape(-1, order).T):
            block[axes] = values[own]
        yield int(equation), used, block
