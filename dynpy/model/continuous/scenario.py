"""What a model is to be solved for: parameters, shock paths, start values and guesses."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dynpy.messages.diagnostics import ModelError
from dynpy.model.continuous.blocks import run_lines
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.model.continuous.evaluation import Values
from dynpy.model.continuous.shocks import Schedule
from dynpy.model.continuous.validation import missing_starts, target_name
from dynpy.model.continuous.variables import TIME
from dynpy.model.kernel import Array
from dynpy.syntax.expressions import Call, Expr, Number, Table, rewrite
from dynpy.syntax.statements import AssignmentBlock

if TYPE_CHECKING:
    from dynpy.model.continuous.holds import Hold
    from dynpy.model.continuous.shock_paths import Formulas


@dataclass(frozen=True)
class Scenario:
    model: ContinuousModel
    values: Values  # has the parameters
    schedule: Schedule
    initval: Sequence[AssignmentBlock] = ()
    initial_guess: Sequence[AssignmentBlock] = ()
    given_states: Mapping[str, float] = field(default_factory=dict)  # each replaces what initval says
    baseline: Schedule | None = None  # the paths before `shock_paths` is laid over them; they decide the start
    formulas: Mapping[float, Formulas] = field(default_factory=dict)  # of `shock_paths`, by the time of the reveal
    holds: Mapping[float, Sequence[Hold]] = field(default_factory=dict)  # all that are known from each such time

    @cached_property
    def parameters(self) -> Array:
        values = np.array([self.values.known[name] for name in self.model.parameters])
        if not np.isfinite(values).all():
            for name, use in self.model.definition.used_names().items():
                if name in self.model.parameters and math.isnan(self.values.known[name]):
                    raise ModelError(f"the parameter '{name}' has no value", use.at, f"add a line '{name} = ...;'")
        return values

    def exogenous_at(self, time: float, replacements: Expr | None = None) -> Array:
        """The realised values at `time`, but for those in a table `e={z: 0}`."""
        return self._replaced(self.schedule.believed_at(time).at(time), replacements)

    def exogenous_at_start(self, replacements: Expr | None = None) -> Array:
        """As `exogenous_at` for t = 0, but untouched by `shock_paths`, which comes after the start as in Dynare."""
        return self._replaced((self.baseline or self.schedule).believed_at(0.0).at(0.0), replacements)

    def _replaced(self, exogenous: Array, replacements: Expr | None) -> Array:
        for name, value in replacements.items if isinstance(replacements, Table) else ():
            exogenous[self.model.position[name]] = self.values.number(value)
        return exogenous

    def values_at(self, exogenous: Array, time: float) -> Values:
        return self.values.adding(dict(zip(self.model.exogenous, exogenous.tolist(), strict=True)) | {TIME: time})

    def guesses(self, exogenous: Array, time: float) -> dict[str, float]:
        values = self.values_at(exogenous, time)
        found: dict[str, float] = {}
        for block in self.initial_guess:
            found |= self.model.block(block.assignments).run(values.adding(found))
        return found

    def check_start(self) -> None:
        """Raise unless every state has a start value."""
        states = [name for name in self.model.endogenous[: self.model.state_count] if name not in self.given_states]
        if faults := list(missing_starts(states, self.initval)):
            raise ModelError.of(faults)

    def first_states(self, steady_at: Callable[[Array], Array]) -> Array:
        """`steady_at` gives the steady state for some exogenous values. Later blocks amend earlier ones."""
        self.check_start()
        names = self.model.endogenous[: self.model.state_count]
        found: dict[str, float] = {}
        values = self.values_at(self.exogenous_at_start(), 0.0)

        def steady(replacements: Expr | None) -> dict[str, float]:
            exogenous = self.exogenous_at_start(replacements)
            both = np.concatenate([steady_at(exogenous), exogenous]).tolist()
            return dict(zip(self.model.endogenous + self.model.exogenous, both, strict=True))

        def at_rest(node: Expr) -> Expr:
            if not (isinstance(node, Call) and node.function == "steady_state"):
                return node
            return Number(values.adding(steady(dict(node.keywords).get("e"))).number(node.arguments[0]), at=node.at)

        for block in self.initval:
            unlisted = set(names) - {target_name(line) for line in block.assignments} - self.given_states.keys()
            if block.option("steady") and unlisted:
                resting = steady(option.value if (option := block.option("e")) else None)
                found |= {name: resting[name] for name in unlisted}
            lines = [line for line in block.assignments if target_name(line) not in self.given_states]
            lines = [replace(line, value=rewrite(line.value, at_rest)) for line in lines]
            found |= run_lines(lines, values.adding(self.given_states))
        return np.array([self.given_states[name] if name in self.given_states else found[name] for name in names])
