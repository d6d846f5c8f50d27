"""A linear rational-expectations system, and the order in which decision rules list its variables."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dynpy.model.kernel import Array
from dynpy.numerics.matrices.arrays import Indices
from dynpy.numerics.matrices.dependence import Names


@dataclass(frozen=True, eq=False)
class VariableOrder:
    """Places in the order of declaration, by whether a variable appears with a lag, a lead, both or neither."""

    static: Indices
    backward: Indices
    mixed: Indices
    forward: Indices

    @classmethod
    def of(cls, lagged: NDArray[np.bool_], led: NDArray[np.bool_]) -> Self:
        return cls(*map(np.flatnonzero, (~lagged & ~led, lagged & ~led, lagged & led, ~lagged & led)))

    @cached_property
    def rows(self) -> Indices:
        """Dynare's DR order."""
        return np.concatenate([self.static, self.backward, self.mixed, self.forward])

    @cached_property
    def states(self) -> Indices:
        return np.concatenate([self.backward, self.mixed])

    @cached_property
    def jumpers(self) -> Indices:
        return np.concatenate([self.mixed, self.forward])


@dataclass(frozen=True, eq=False)
class LinearSystem:
    """lag y(t-1) + now y(t) + lead E y(t+1) + shock u(t) = 0, with three n by n matrices and one n by m.

    Without `timing`, a variable is a state or a jumper if its column holds a nonzero.
    """

    lag: Array
    now: Array
    lead: Array
    shock: Array
    timing: VariableOrder | None = None
    names: Names = field(default_factory=Names)

    @cached_property
    def variables(self) -> VariableOrder:
        return self.timing or VariableOrder.of(np.any(self.lag, axis=0), np.any(self.lead, axis=0))
