"""A compiled continuous-time model: F(v, a, y, e, t) = 0, with v = dy/dt."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dynpy.messages.positions import Position
from dynpy.model.continuous.blocks import RepeatedBlock
from dynpy.model.continuous.variables import Role, Variable, derivative_name
from dynpy.model.definition import ModelDefinition
from dynpy.model.kernel import Array, Kernel
from dynpy.model.layout import Layout
from dynpy.syntax.statements import Assignment


@dataclass(frozen=True, eq=False)
class ContinuousModel(Layout):
    """`variables` are the dynamic ones y (states, then jumps), followed by the algebraic ones a.

    The kernels of one instant take `(unknowns, y, inputs, constants)`. The unknowns are (v, a), which the equations
    of an index-1 model determine from the rest. The inputs are (t, side, e, modes): see `Switches`. The constants are
    the parameters, then the steady variables and exogenous values if the equations use `steady_state()`.
    """

    definition: ModelDefinition
    variables: tuple[Variable, ...]
    residual: Kernel
    switches: Kernel  # of the variables: the steps, which have a mode each, then the kinks
    timed_switches: Kernel  # ((t, side), constants) -> the switches that depend on time alone
    static: Kernel  # (variables, (t, e), parameters) -> the residuals at rest
    mode_count: int
    anchored: bool

    @cached_property
    def endogenous(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)

    @cached_property
    def declared_order(self) -> np.ndarray:
        """Where the declared variables are among `variables`."""
        return np.array([self.position[name] for name in self.declared], dtype=int)

    @cached_property
    def state_count(self) -> int:
        return sum(variable.role is Role.STATE for variable in self.variables)

    @cached_property
    def jump_count(self) -> int:
        return sum(variable.role is Role.JUMP for variable in self.variables)

    @property
    def dynamic_count(self) -> int:
        return self.state_count + self.jump_count

    @cached_property
    def unknown_names(self) -> tuple[str, ...]:
        dynamic = self.variables[: self.dynamic_count]
        return tuple(derivative_name(v.origin, v.order + 1) for v in dynamic) + self.endogenous[len(dynamic) :]

    @cached_property
    def unknowns_jacobian(self) -> Kernel:
        """dF/d(v, a), which is regular in a model of index 1."""
        return self.residual.jacobian(0)

    @cached_property
    def level_jacobian(self) -> Kernel:
        """dF/dy."""
        return self.residual.jacobian(1)

    @cached_property
    def static_jacobian(self) -> Kernel:
        return self.static.jacobian(0)

    def block(self, lines: tuple[Assignment, ...]) -> RepeatedBlock:
        """For the lines of one of the definition's blocks."""
        if id(lines) not in self._blocks:
            self._blocks[id(lines)] = RepeatedBlock(lines)
        return self._blocks[id(lines)]

    @cached_property
    def _blocks(self) -> dict[int, RepeatedBlock]:
        return {}

    def inputs(self, times: Array, sides: Array, exogenous: Array, modes: Array | None = None) -> Array:
        """One row for each time."""
        modes = np.zeros((times.size, self.mode_count)) if modes is None else modes
        return np.column_stack([times, sides, exogenous, modes])

    def constants(self, parameters: Array, steady: Array, exogenous: Array) -> Array:
        return np.concatenate([parameters, steady, exogenous]) if self.anchored else parameters

    def at_rest(self, steady: Array, exogenous: Array, time: float, parameters: Array) -> tuple[Array, ...]:
        """The arguments of the kernels at a steady state."""
        count, now = self.dynamic_count, np.array([time])
        unknowns = np.concatenate([np.zeros(count), steady[count:]])
        inputs = self.inputs(now, now, exogenous[None])[0]
        return unknowns, steady[:count], inputs, self.constants(parameters, steady, exogenous)

    def describe_equation(self, index: int) -> str:
        equations = self.definition.equations
        if index >= len(equations):
            return f"the definition of {[v.name for v in self.variables if v.order][index - len(equations)]}"
        return self.definition.describe_equation(index)

    def equation_place(self, index: int) -> Position | None:
        equations = self.definition.equations
        return equations[index].at if index < len(equations) else None
