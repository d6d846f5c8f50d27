"""The equations of a discrete model's twin in continuous time."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dynpy.model.definition import residual
from dynpy.numerics.matrices.arrays import Array
from dynpy.syntax.expressions import Call, Expr, walk
from dynpy.syntax.statements import Equation
from dynpy.translate.shared.trees import names_of
from dynpy.translate.time.textbook.assign_roles import assign_roles
from dynpy.translate.time.textbook.choose_repairs import repaired
from dynpy.translate.time.textbook.dated_model import Added, DatedModel
from dynpy.translate.time.textbook.expect_returns import with_expected_returns
from dynpy.translate.time.textbook.find_autoregressions import find_autoregressions
from dynpy.translate.time.textbook.plan_stand_ins import Plan
from dynpy.translate.time.textbook.read_dates import Repair, Rule
from dynpy.translate.time.textbook.solve_discrete import solve_discrete
from dynpy.translate.time.textbook.write_equations import write_equations


@dataclass(frozen=True, eq=False)
class Twin:
    """Its equations hold first derivatives only."""

    plan: Plan

    @property
    def model(self) -> DatedModel:
        return self.plan.model

    @cached_property
    def equations(self) -> list[Equation]:
        """One for each of `model.equations`, then those of the added chains and processes."""
        return [*write_equations(self.plan), *(link.equation for link in self.plan.links.values())]

    @property
    def added(self) -> list[Added]:
        return [*self.model.added, *self.plan.links.values()]

    @property
    def states(self) -> set[str]:
        return self.plan.states

    @cached_property
    def jumps(self) -> set[str]:
        nodes = (node for equation in self.equations for node in walk(residual(equation)))
        rates = (node for node in nodes if isinstance(node, Call) and node.function == "diff")
        return {name for node in rates for name in names_of(node)} - self.states

    @property
    def autoregressions(self) -> dict[str, Expr]:
        return {name: process.root for name, process in self.plan.rule.autoregressions.items()}

    def with_repairs(self, repairs: Collection[Repair]) -> Twin:
        return Twin(Plan(self.plan.rule, repairs))


def build_twin(model: DatedModel, impulses: Array | None = None, *, index_one: bool = False) -> Twin:
    """By the plain rule, repaired if its responses to `impulses` ([noise, impulse]) or its slow roots are off."""
    settled = assign_roles(model, solution := solve_discrete(model))
    if (wider := with_expected_returns(model, solution, settled)) is not model:
        model, settled = wider, assign_roles(wider, solution := solve_discrete(wider))
    rule = Rule(model, solution, settled, find_autoregressions(model, settled), index_one)
    return Twin(repaired(rule, np.eye(len(model.noises)) if impulses is None else impulses))
