"""A continuous-time file as a plain Dynare file. All but the equations is as in `to_discrete` and `to_stochastic`."""

from __future__ import annotations

from collections.abc import Sequence

from dynpy.continuous.stochastic.rule import Rule
from dynpy.continuous.stochastic.system import Motion
from dynpy.model.continuous.variables import Role
from dynpy.syntax.expressions import Expr
from dynpy.syntax.statements import Equation
from dynpy.translate.shared.result import END, START
from dynpy.translate.time.steps.plain_rule import PlainRule
from dynpy.translate.time.to_discrete import PLAIN_TOLERANCE, PathWriter
from dynpy.translate.time.to_stochastic import StochasticWriter


def _opening(name: str, step: str) -> list[str]:
    return [
        f"{name} in discrete time, translated by dynpy. A period lasts {step}, and rates are per unit of time.",
        f"Horizons and dates count periods, so translate again to change {step}.",
    ]


class PlainPathWriter(PathWriter):
    offsets = {Role.STATE: END, Role.JUMP: START, Role.ALGEBRAIC: START}
    tolerance = PLAIN_TOLERANCE

    def _rule(self) -> PlainRule:
        return PlainRule(self.definition, self.names, self.notes, self.parameters, self.step)

    def _header(self, step: str) -> list[str]:
        dating = f"In period n a state is its value at t = n*{step}, and any other variable that at (n - 1)*{step}."
        return [*_opening(self.definition.file.path.name, step), dating]


class PlainStochasticWriter(StochasticWriter):
    rule: PlainRule
    shocks_note = ""

    def _rule(self, motion: Motion, white: Sequence[str], processes: Sequence[str]) -> PlainRule:
        names, laws = self.model.endogenous, zip(motion.laws.tolist(), motion.states.tolist(), strict=True)
        moved = {row: names[state] for row, state in laws if state < len(names)}  # the processes come after these
        return PlainRule(self.definition, self.names, self.notes, self.parameters, self.step, moved, white, processes)

    def _header(self, step: str) -> list[str]:
        scale = f"Divide oo_.irfs by sqrt({step}) for the responses in continuous time."
        return [*_opening(self.definition.file.path.name, step), scale]

    def _offset(self, name: str) -> float:
        return END if name in self.rule.lagged else START

    def _check_step(self, outcome: Rule) -> None:
        """The verdict tells whether the step is too long."""

    def _process_equation(self, name: str) -> Equation:
        return self.rule.process(name, self._process_rate(name, 0), self.drivers[name])

    def _deviation(self, size: Expr) -> Expr:
        return size
