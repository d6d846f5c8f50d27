"""A linear rational-expectations system, and the order in which decision rules list its variables."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.arrays import Indices
from dynpy.numerics.matrices.balancing import Scales, balance
from dynpy.numerics.matrices.dependence import Names

_MODERATE = 1e-4, 1e3  # coefficients between these sizes need no balancing, as a rule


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


class Origin(NamedTuple):
    """The model and the point that a system was linearised from, for messages that name a mistake."""

    model: DiscreteModel
    point: SteadyState
    linearise: Callable[[SteadyState], LinearSystem]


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
    origin: Origin | None = None

    @cached_property
    def variables(self) -> VariableOrder:
        return self.timing or VariableOrder.of(np.any(self.lag, axis=0), np.any(self.lead, axis=0))

    @cached_property
    def forcing(self) -> Array:
        """The derivatives by yesterday's states, then by the shocks."""
        return np.hstack([self.lag[:, self.variables.states], self.shock])

    def impact(self, slopes: Array) -> Array:
        """now + lead ghx: the effect of today's variables, through expectations too. `slopes` begins with ghx."""
        states, matrix = self.variables.states, self.now.astype(float)
        matrix[:, states] += self.lead @ slopes[:, : len(states)]
        return matrix

    @cached_property
    def sizes(self) -> Array:
        """Of each variable's coefficients in each equation, at all dates together."""
        return np.abs(self.lag) + np.abs(self.now) + np.abs(self.lead)

    @property
    def is_moderate(self) -> bool:
        sizes, (least, most) = self.sizes, _MODERATE
        return sizes.max() < most and not np.count_nonzero(sizes[sizes < least])

    @cached_property
    def scales(self) -> Scales:
        """The columns are those of the variables, then the shocks."""
        return balance(np.hstack([self.sizes, self.shock]))

    @cached_property
    def balanced(self) -> LinearSystem:
        return self.scaled(self.scales)

    def scaled(self, scales: Scales) -> LinearSystem:
        lag, now, lead = map(scales.applied, (self.lag, self.now, self.lead))
        shock = scales.rows[:, None] * self.shock * scales.columns[len(now) :]
        return replace(self, lag=lag, now=now, lead=lead, shock=shock)
