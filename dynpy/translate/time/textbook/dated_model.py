"""A discrete model as plain equations in dated variables, with the values at which it is linearised."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from dynpy.messages.diagnostics import ModelError
from dynpy.model.definition import ModelDefinition, residual
from dynpy.syntax.expressions import Expr, Name, walk
from dynpy.syntax.statements import Declared, Equation, LocalDefinition
from dynpy.translate.passes.choose_names import Names
from dynpy.translate.shared.trees import at_rest, is_call, names_of, on_sides, rewrite_outermost, value_of
from dynpy.translate.time.textbook.differentiate import derivative

Slopes = dict[str, dict[int, float]]  # of one equation, by variable and date
_NO_EFFECT = 1e-9  # as a share of the equation's largest slope; a steady state that was searched for is no more exact


@dataclass(frozen=True)
class Added:
    """A variable that the author did not declare."""

    name: str
    meaning: str
    rest: Expr | None  # its steady state, from the variables before it, if there is a formula

    @property
    def declared(self) -> Declared:
        return Declared(self.name, None, (("long_name", self.meaning),))


@dataclass(frozen=True, eq=False)
class DatedModel:
    definition: ModelDefinition  # in plain timing
    names: Names
    declared: tuple[str, ...]
    exogenous: tuple[str, ...]
    noises: frozenset[str]  # the exogenous variables that are random
    constants: tuple[LocalDefinition, ...]  # the `#` variables that do not move
    equations: tuple[Equation, ...]  # the author's, then the added ones
    values: Mapping[str, float]  # of parameters and constants, and the steady state
    added: tuple[Added, ...] = ()
    typical: Mapping[str, float] | None = None  # where the slopes are taken, if not at the steady state
    estimated: frozenset[str] = frozenset()  # parameters that will take other values, and the constants that follow
    near_zero: frozenset[str] = frozenset()  # those of them that may be too small for the root of a process
    remarks: tuple[str, ...] = ()  # for the reader of the twin

    @cached_property
    def variables(self) -> tuple[str, ...]:
        return (*self.declared, *(added.name for added in self.added))

    @cached_property
    def moving(self) -> frozenset[str]:
        return frozenset((*self.variables, *self.exogenous))

    @cached_property
    def kinked(self) -> frozenset[int]:
        """The equations that have a variable inside min, max, abs or sign."""
        return frozenset(row for row, equation in enumerate(self.equations) if is_kinked(self, residual(equation)))

    def dated_in(self, expression: Expr) -> list[Name]:
        return list(dict.fromkeys(n for n in walk(expression) if isinstance(n, Name) and n.name in self.moving))

    def replaced(self, expression: Expr, rule: Callable[[Name], Expr]) -> Expr:
        """Each variable by what `rule` gives for it, except inside STEADY_STATE."""

        def outermost(node: Expr) -> Expr | None:
            if isinstance(node, Name) and node.name in self.moving:
                return rule(node)
            return node if is_call(node, "steady_state") else None

        return rewrite_outermost(expression, outermost)

    def moved(self, expression: Expr, periods: int) -> Expr:
        return self.replaced(expression, lambda name: replace(name, shift=name.shift + periods))

    def rewritten(self, rule: Callable[[Name], Expr]) -> DatedModel:
        equations = (on_sides(equation, lambda side: self.replaced(side, rule)) for equation in self.equations)
        return replace(self, equations=tuple(equations))

    def with_variable(self, added: Added, value: float | None = None) -> DatedModel:
        if value is None:
            assert added.rest
            value = self.value(added.rest)
        return replace(self, added=(*self.added, added), values={**self.values, added.name: value})

    def with_estimated(self, estimated: frozenset[str], near_zero: frozenset[str]) -> DatedModel:
        following = set[str]()
        for local in self.constants:
            following |= {local.name} if names_of(local.value) & (estimated | following) else set()
        return replace(self, estimated=estimated | following, near_zero=near_zero | following)

    def with_equations(self, *equations: Equation) -> DatedModel:
        return replace(self, equations=(*self.equations, *equations))

    def value(self, expression: Expr, others: Mapping[str, float] | None = None) -> float:
        """At the steady state, or with `others` in its place."""
        return value_of(at_rest(expression), {**self.values, **others} if others else self.values)

    def describe(self, row: int) -> str:
        if row < len(self.definition.equations):
            return self.definition.describe_equation(row)
        return f"the added equation '{self.equations[row].tag('name') or row + 1}'"

    @cached_property
    def slopes(self) -> list[Slopes]:
        """Dates with no effect at the steady state are left out, such as a lag whose parameter is 0."""
        return [self._slopes(row) for row in range(len(self.equations))]

    def _slopes(self, row: int) -> Slopes:
        whole = residual(self.equations[row])
        found = {name: self.value(derivative(whole, name), self.typical) for name in self.dated_in(whole)}
        for name in (name for name, slope in found.items() if not math.isfinite(slope)):
            message = f"{self.describe(row)} has no finite derivative by '{name.name}' at the steady state"
            raise ModelError(message, name.at, "look for a division by zero, or a root or logarithm of 0")
        sizes = {name: abs(slope) * max(1.0, abs(self.values[name.name])) for name, slope in found.items()}
        largest, slopes = max((s for n, s in sizes.items() if n.name not in self.noises), default=0.0), Slopes()
        for name, slope in found.items():
            if sizes[name] > (0.0 if name.name in self.noises else _NO_EFFECT * largest):
                slopes.setdefault(name.name, {})[name.shift] = slope
        return slopes


def is_kinked(model: DatedModel, expression: Expr) -> bool:
    return any(is_call(node, "min", "max", "abs", "sign") and model.dated_in(node) for node in walk(expression))
