"""`--to continuo`: any continuous-time text, within the limits of continuo itself."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dynpy.commands.replay import replay
from dynpy.commands.runtime.program import Program
from dynpy.continuous.steady import SteadyStates
from dynpy.messages.diagnostics import UnsupportedError
from dynpy.model.symbols import Kind
from dynpy.report.console import Console
from dynpy.syntax.expressions import Call
from dynpy.syntax.keywords import SCENARIO_BLOCKS
from dynpy.translate.continuo.statements import Restriction
from dynpy.translate.continuo.writer import continuo_text
from dynpy.translate.shared.result import Notes
from dynpy.translate.shared.trees import value_of
from dynpy.workflows.translation.experiments import continuous_experiment


def restricted_text(program: Program, console: Console, notes: Notes) -> str:
    """Of a continuous file with no random shocks."""
    definition, run = program.definition, _Run(program, console)
    if definition.statements(*SCENARIO_BLOCKS):
        from dynpy.translate.passes.eliminate_shock_paths import without_shock_paths

        plain = without_shock_paths(definition.file.statements, run.experiment[0].scenario, "continuo")
        definition = replace(definition, file=replace(definition.file, statements=tuple(plain)))
    statements = Restriction(definition, run, notes).statements()
    last = definition.file.statements[-1].at
    assert last
    return continuo_text(statements, last.source)


@dataclass
class _Run:
    program: Program
    console: Console

    @cached_property
    def experiment(self) -> tuple[SteadyStates, float, int]:
        return continuous_experiment(self.program, self.console, Notes())

    def parameters(self) -> Mapping[str, float]:
        definition = self.program.definition
        if definition.statements("simulate"):
            values = self.experiment[0].scenario.parameters
        else:
            values = replay(self.program, self.console).values.parameters
        return dict(zip(definition.symbols.names(Kind.PARAMETER), values.tolist(), strict=True))

    def at_rest(self, call: Call) -> float:
        """In the steady state at the end, which must be the same under every belief."""
        finder, horizon, _ = self.experiment
        schedule, model = finder.scenario.schedule, finder.scenario.model
        reveals = (0.0, *(time for time in schedule.reveals if 0 < time < horizon))
        end, *later = (schedule.believed_at(time).at(time + horizon) for time in reveals)
        if not all(np.allclose(other, end, rtol=1e-10, atol=1e-14) for other in later):
            message = "continuo has no STEADY_STATE in equations, and no number serves: it changes with a surprise"
            raise UnsupportedError(message, call.at, "write its formula, or use a parameter")
        values = [*finder.at(end, horizon).variables.tolist(), *end.tolist()]
        known = dict(zip(model.endogenous + model.exogenous, values, strict=True))
        return value_of(call.arguments[0], {**self.parameters(), **known})
