"""Continuous-time equations as a Dynare model, by the implicit midpoint rule, which is of second order.

Period n spans [(n - 1)h, nh]. A state is dated at its end and a jump at its start, so a state s has the level
(s + s(-1))/2 and the slope (s - s(-1))/h, and a jump j has (j + j(+1))/2 and (j(+1) - j)/h.
"""

from __future__ import annotations

from dynpy.model.continuous.variables import TIME, Role
from dynpy.model.definition import ModelDefinition
from dynpy.syntax.expressions import Call, Expr, Name
from dynpy.syntax.statements import Equation, LocalDefinition
from dynpy.translate.passes.choose_names import Names
from dynpy.translate.passes.eliminate_logic import without_logic
from dynpy.translate.shared.result import Notes
from dynpy.translate.shared.trees import (
    TWO,
    is_call,
    minus,
    on_sides,
    over,
    plus,
    rewrite_outermost,
)
from dynpy.translate.time.differencing import Differencing


class Midpoint(Differencing):
    def __init__(self, definition: ModelDefinition, names: Names, notes: Notes) -> None:
        super().__init__(definition, names, notes)
        self._means: dict[str, str] = {}
        self.locals = [LocalDefinition(name, self._discrete(item.value)) for name, item in definition.locals.items()]
        self.equations = [on_sides(equation, self._discrete) for equation in definition.equations]
        self.chains = [Equation(self._slope(Name(level)), self._discrete(Name(rate))) for level, rate in self._links()]

    def means(self) -> list[LocalDefinition]:
        return [
            LocalDefinition(self._means[name], over(plus(self._edge(Name(name), 0), self._edge(Name(name), 1)), TWO))
            for name in self.variables
            if name in self._means
        ]

    def _discrete(self, expression: Expr) -> Expr:
        return without_logic(rewrite_outermost(expression, self._at_middle), self._notes)

    def _at_middle(self, node: Expr) -> Expr | None:
        if isinstance(node, Name) and node.name in self.variables and self.variables[node.name].role != Role.ALGEBRAIC:
            if node.name not in self._means:
                self._means[node.name] = self._names.fresh(f"{node.name}_mid")
            return Name(self._means[node.name], at=node.at)
        if isinstance(node, Call) and node.function == "steady_state":
            return self._steady_state(node)
        if isinstance(node, Call) and node.function == "diff":
            level, known = self._differenced(node)
            return self._at_middle(known) if known else self._slope(level)
        return None

    def _slope(self, level: Expr) -> Expr:
        return over(minus(self._edge(level, 1), self._edge(level, 0)), Name(self.step))

    def _edge(self, expression: Expr, end: int) -> Expr:
        """The value at the start (0) or the end (1) of the period."""

        def rule(node: Expr) -> Expr | None:
            if isinstance(node, Name) and node.name == TIME:
                return (plus if end else minus)(node, over(Name(self.step), TWO))
            if isinstance(node, Name) and node.name in self.variables:
                return Name(node.name, end - (self.variables[node.name].role is Role.STATE), at=node.at)
            return node if is_call(node, "steady_state") else None

        return rewrite_outermost(expression, rule)
