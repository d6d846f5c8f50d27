"""The groups of equations that can be solved one after another, and the count of roots in each."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dynpy.discrete.perturbation.pencil import decompose
from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.numerics.matrices.arrays import Indices
from dynpy.numerics.matrices.qz import OrderedQZ
from dynpy.numerics.structure import block_triangular


@dataclass(frozen=True, eq=False)
class DynamicBlock:
    """Equations `rows` of a system, which determine its variables `columns` once earlier blocks are solved."""

    whole: LinearSystem
    rows: Indices
    columns: Indices
    criterium: float

    @cached_property
    def system(self) -> LinearSystem:
        own, whole = np.ix_(self.rows, self.columns), self.whole
        return LinearSystem(whole.lag[own], whole.now[own], whole.lead[own], np.zeros((len(self.rows), 0))).balanced

    @cached_property
    def qz(self) -> OrderedQZ | None:
        return decompose(self.system, self.criterium)

    @property
    def surplus(self) -> int:
        """Of explosive roots over jumpers. It is negative under indeterminacy."""
        return len(self.system.variables.states) - self.qz.stable if self.qz else 0

    @property
    def is_solvable(self) -> bool:
        return self.qz is not None and not self.surplus and self.qz.rest_on_first() is not None

    @property
    def is_exogenous(self) -> bool:
        """Whether no other variable enters its equations."""
        return not np.delete(self.whole.sizes[self.rows], self.columns, axis=1).any()


def dynamic_blocks(system: LinearSystem, criterium: float) -> list[DynamicBlock]:
    """In the order in which they can be solved. The system's roots are those of its blocks together."""
    found = block_triangular(system.sizes)
    return [DynamicBlock(system, np.sort(rows), np.sort(columns), criterium) for rows, columns in found]
