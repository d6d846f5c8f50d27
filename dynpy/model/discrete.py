"""A compiled discrete-time model: f(y(t-1), y(t), y(t+1), x(t)) = 0 and its exact derivatives."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dynpy.model.definition import ModelDefinition
from dynpy.model.kernel import Array, Kernel
from dynpy.model.layout import Layout
from dynpy.syntax.expressions import Name
from dynpy.syntax.statements import Equation


class AuxiliaryKind(IntEnum):
    """The values are those of `M_.aux_vars.type`."""

    ENDO_LEAD = 0
    ENDO_LAG = 1
    EXO_LEAD = 2
    EXO_LAG = 3
    EXPECTATION = 4
    DIFF_FWRD = 5
    MULTIPLIER = 6
    LOG = 7
    DIFF = 8

    @property
    def is_lead(self) -> bool:
        return self in (AuxiliaryKind.ENDO_LEAD, AuxiliaryKind.EXO_LEAD)


def symbol_numbers(definition: ModelDefinition) -> dict[str, int]:
    """Dynare numbers the names of all kinds together, from 0 and in the order of declaration."""
    return {name: number for number, name in enumerate(dict.fromkeys([*definition.symbols, *definition.locals]))}


def auxiliary_name(kind: AuxiliaryKind, origin: int | None, shift: int, own: int) -> str:
    """Dynare's name, from the symbol numbers of the variable's `origin` and its `own`.

    Where Dynare's ends in a number from its parser, ours ends in `own`.
    """
    match kind:
        case AuxiliaryKind.ENDO_LAG | AuxiliaryKind.EXO_LAG:
            return f"AUX_{kind.name}_{origin}_{-shift}"
        case AuxiliaryKind.DIFF_FWRD if origin is not None:
            return f"AUX_DIFF_FWRD_{origin + 1}"
        case AuxiliaryKind.EXPECTATION:
            return f"AUX_EXPECT_{'LAG' if shift < 0 else 'LEAD'}_{abs(shift)}_{own}"
    return f"AUX_{kind.name}_{own}"


@dataclass(frozen=True)
class Auxiliary:
    """A variable that the author did not declare. A link in a chain of leads or lags equals `origin(shift)`."""

    name: str
    kind: AuxiliaryKind
    origin: str | None = None
    shift: int = 0

    @property
    def is_link(self) -> bool:
        return self.origin is not None and self.kind <= AuxiliaryKind.EXO_LAG


@dataclass(frozen=True, eq=False)
class Planner:
    """Under commitment, residual `conditions[j]` is the first-order condition for variable j.

    Under discretion those residuals only hold the instruments' places: NaN in the dynamic model, 0 in the static one.
    """

    commits: bool
    objective: Kernel  # (y, parameters, anchor) -> one period's objective
    conditions: range


@dataclass(frozen=True, eq=False)
class DiscreteModel(Layout):
    """Vectors follow the order of declaration: y has the auxiliary variables last, x the `varexo_det` ones.

    `anchor`, the last argument of the dynamic functions, is what `STEADY_STATE()` reads: steady y, then steady x.
    """

    definition: ModelDefinition  # in plain timing
    auxiliaries: tuple[Auxiliary, ...]
    incidence: NDArray[np.bool_]  # 3 by n: whether each variable appears lagged, today and led
    dynamic: Kernel  # (lag, now, lead, x, parameters, anchor) -> residuals
    static: Kernel  # (y, x, parameters) -> residuals
    complete: Kernel  # (y, x, parameters) -> y with the steady values of the auxiliary variables
    planner: Planner | None = None

    @cached_property
    def endogenous(self) -> tuple[str, ...]:
        return self.declared + tuple(auxiliary.name for auxiliary in self.auxiliaries)

    @cached_property
    def multipliers(self) -> list[int]:
        """The places in y of the planner's Lagrange multipliers."""
        return [self.position[a.name] for a in self.auxiliaries if a.kind is AuxiliaryKind.MULTIPLIER]

    @property
    def under_discretion(self) -> bool:
        return self.planner is not None and not self.planner.commits

    @cached_property
    def loggable(self) -> NDArray[np.bool_]:
        """The variables that `loglinear` takes in logs: all but differences and the copies of exogenous ones."""
        kept = (AuxiliaryKind.EXO_LAG, AuxiliaryKind.EXO_LEAD, AuxiliaryKind.DIFF)
        return np.array([True] * len(self.declared) + [auxiliary.kind not in kept for auxiliary in self.auxiliaries])

    @property
    def size(self) -> int:
        return self.incidence.shape[1]

    @cached_property
    def maximum_lag(self) -> int:
        return int(self.incidence[0].any())

    @cached_property
    def maximum_lead(self) -> int:
        return int(self.incidence[2].any())

    @cached_property
    def dynamic_jacobian(self) -> Kernel:
        """n by 3n: derivatives by the lagged, current and led variables."""
        return self.dynamic.jacobian(0, 2)

    @cached_property
    def current_jacobian(self) -> Kernel:
        """n by n: derivatives by today's variables alone."""
        return self.dynamic.jacobian(1)

    @cached_property
    def explicit_period(self) -> Kernel | None:
        """For the arguments of `dynamic`, the y(t) that solves it; None if there is no formula for that."""
        from dynpy.model.explicit_period import explicit_period

        return explicit_period(self.dynamic, self.current_jacobian)

    @cached_property
    def shock_jacobian(self) -> Kernel:
        """n by m: derivatives by the exogenous variables."""
        return self.dynamic.jacobian(3)

    @cached_property
    def static_jacobian(self) -> Kernel:
        return self.static.jacobian(0)

    def level_scale(self, steady: Array, loglinear: bool) -> Array:
        """The change in each level for a unit change in a rule's variable, which `loglinear` makes a logarithm."""
        return np.where(self.loggable & loglinear, steady, 1.0)

    def at_rest(self, y: Array, x: Array, parameters: Array) -> tuple[Array, ...]:
        """The arguments of the dynamic functions at a steady state."""
        return y, y, y, x, parameters, np.concatenate([y, x])

    def equation(self, index: int, *, steady: bool = False) -> Equation | None:
        """The author's equation behind a residual; None for one that dynpy added."""
        equations = self.definition.steady_equations() if steady else self.definition.equations
        return equations[index] if index < len(equations) else None

    def equation_name(self, index: int) -> str:
        """Its `name` tag, else the variable on its left side, else its number."""
        equation = self.equation(index)
        if equation and (tag := equation.tag("name")):
            return tag
        if equation and isinstance(equation.left, Name) and equation.left.name in self.declared:
            return equation.left.name
        return str(index + 1)

    def describe_equation(self, index: int) -> str:
        equation = self.equation(index)
        if self.planner and self.planner.commits and index in self.planner.conditions:
            return f"the planner's condition for '{self.endogenous[index - self.planner.conditions.start]}'"
        if equation is None:
            return f"added equation {index + 1}"
        return self.definition.describe_equation(index)

    def dated_name(self, index: int, shift: int = 0) -> str:
        """A variable as the author would write it: `k(-2)`, not the name of its auxiliary variable."""
        name = self.endogenous[index]
        if index >= len(self.declared) and (auxiliary := self.auxiliaries[index - len(self.declared)]).is_link:
            name, shift = str(auxiliary.origin), shift + auxiliary.shift
        return f"{name}({shift:+d})" if shift else name
