"""The twin that inverts the midpoint rule, mended where a bounded variable is left free."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from dynpy.commands.replay import replay
from dynpy.commands.runtime import runner
from dynpy.commands.runtime.program import Program
from dynpy.messages.diagnostics import DynpyError
from dynpy.model.conditions import read_conditions
from dynpy.model.definition import ModelDefinition, residual
from dynpy.report.console import Console
from dynpy.syntax.expressions import Name
from dynpy.syntax.statements import Command
from dynpy.translate.shared.experiment import Experiment
from dynpy.translate.shared.result import Notes, Translation
from dynpy.translate.shared.trees import ZERO, minus, number, plus, tidy, times
from dynpy.translate.time.textbook.loosen_bounds import PULL
from dynpy.translate.time.to_continuous import to_continuous


def midpoint_twin(
    definition: ModelDefinition, experiment: Experiment, step: float, notes: Notes, read: Callable[[str], Program]
) -> Translation:
    """The solver of `lmmcp` takes any value for a variable that no equation determines; collocation does not."""
    exact = to_continuous(definition, experiment, step, notes)
    if not experiment.bounded or _solves(read(exact.text)):
        return exact
    mended = to_continuous(_loosened(definition, experiment), experiment, step, notes)
    if not _solves(read(mended.text)):
        return exact
    notes.add(f"a bounded variable is free in some periods, so its condition pulls it to its end value, by {PULL:g}")
    return replace(mended, warnings=notes.listed())


def _loosened(definition: ModelDefinition, experiment: Experiment) -> ModelDefinition:
    equations = list(definition.equations)
    for condition in read_conditions(definition.equations, definition.symbols):
        name, equation = condition.variable, equations[condition.row]
        pull = times(number(PULL), minus(Name(name), number(experiment.last(name))))
        equations[condition.row] = replace(equation, left=tidy(plus(residual(equation), pull)), right=ZERO)
    return replace(definition, equations=tuple(equations))


def _solves(twin: Program) -> bool:
    command = twin.definition.statements("simulate")[-1]
    assert isinstance(command, Command)
    try:
        runner.execute(replay(twin, Console(quiet=True, show_warnings=False)), command)
    except DynpyError:
        return False
    return True
