"""Stochastic continuous-time equations as a Dynare model, by the rule of Euler and Maruyama.

Every variable of period n is its value at t = nh, and a white noise is its mean over the period. An equation holds at
the start of a step, with each derivative the slope over that step. This is what Itô's integral means: the midpoint rule
would tend to Stratonovich's. A state's law of motion takes the step that ends at n, and so holds on every path. Any
other equation takes the step that starts at n, and so holds in expectation.

The first-order rule for jumps and algebraic variables is then exact at any step, and a root λ becomes 1 + λh.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import partial

from dynpy.model.continuous.variables import Role
from dynpy.model.definition import ModelDefinition
from dynpy.syntax.expressions import Call, Expr, Name, walk
from dynpy.syntax.statements import Equation, LocalDefinition
from dynpy.translate.passes.choose_names import Names
from dynpy.translate.passes.eliminate_logic import without_logic
from dynpy.translate.shared.result import Notes
from dynpy.translate.shared.trees import (
    is_call,
    minus,
    names_of,
    of_bounded_size,
    on_sides,
    over,
    plus,
    rewrite_outermost,
)
from dynpy.translate.time.differencing import Differencing


class Euler(Differencing):
    """`laws` are the equations that move a state, where those of the chains follow the author's."""

    def __init__(
        self,
        definition: ModelDefinition,
        names: Names,
        notes: Notes,
        laws: Collection[int],
        noises: Collection[str],
        processes: Collection[str],
    ) -> None:
        super().__init__(definition, names, notes)
        self._noises, self._dated = noises, {*self.variables, *processes}
        self._jumps = {name for name, variable in self.variables.items() if variable.role is Role.JUMP}
        self.expectations: dict[str, Equation] = {}  # of the jumps' rates of change that a law of motion needs
        self._write(laws)

    def _plain_locals(self) -> list[LocalDefinition]:
        kept = (item for item in self._definition.locals.values() if self._is_plain(self._inlined(item.value)))
        return [LocalDefinition(item.name, self.at(item.value, 0)) for item in kept]

    def _write(self, laws: Collection[int]) -> None:
        self.locals = self._plain_locals()
        self.equations = [
            on_sides(equation, partial(self.at, start=-(row in laws)))
            for row, equation in enumerate(self._definition.equations)
        ]
        self.chains = [
            Equation(self.slope(Name(level), -(row in laws)), Name(rate, -(row in laws)))
            for row, (level, rate) in enumerate(self._links(), len(self.equations))
        ]

    def at(self, expression: Expr, start: int) -> Expr:
        """For the step that begins `start` periods from now."""
        dated = rewrite_outermost(expression, partial(self._node_at, start=start))
        return without_logic(of_bounded_size(dated, expression.at), self._notes)

    def slope(self, level: Expr, start: int) -> Expr:
        """In a law of motion, only the states' part of the change is the realised one."""
        level, step = self._inlined(level), Name(self.step)
        if not start or not names_of(level) & self._jumps:
            return over(minus(self.at(level, start + 1), self.at(level, start)), step)
        name = self._names.fresh(f"{level.name}_drift" if isinstance(level, Name) else "expected_rate")
        by_jumps = over(minus(self.at(level, 1), self._states_moved(level, 0)), step)
        self.expectations[name] = Equation(Name(name), by_jumps)
        if not names_of(level) & (self._dated - self._jumps):
            return Name(name, start)
        return plus(Name(name, start), over(minus(self._states_moved(level, start), self.at(level, start)), step))

    def _states_moved(self, level: Expr, start: int) -> Expr:
        """With the states at the end of the step, and the jumps still at its start."""

        def rule(node: Expr) -> Expr | None:
            return self._node_at(node, start + (not (isinstance(node, Name) and node.name in self._jumps)))

        return without_logic(rewrite_outermost(level, rule), self._notes)

    def _node_at(self, node: Expr, start: int) -> Expr | None:
        if isinstance(node, Name) and node.name in self._definition.locals:
            value = self._inlined(node)
            is_kept = self._is_plain(value) and not (start and names_of(value) & self._dated)
            return node if is_kept else self.at(value, start)
        if isinstance(node, Name) and (node.name in self._dated or node.name in self._noises):
            return Name(node.name, start + (node.name in self._noises), at=node.at)
        if isinstance(node, Call) and node.function == "steady_state":
            return self._steady_state(node)
        if isinstance(node, Call) and node.function == "diff":
            level, known = self._differenced(node)
            return self.at(known, start) if known else self.slope(level, start)
        return None

    def _is_plain(self, value: Expr) -> bool:
        """Whether it is a value at one date."""
        return not any(is_call(node, "diff") for node in walk(value)) and names_of(value).isdisjoint(self._noises)
