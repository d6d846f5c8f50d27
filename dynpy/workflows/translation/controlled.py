"""Controlled paths in translation: kept as controls where the result solves, and else as their solved instruments."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from dynpy.commands.perfect_foresight.inputs import path_solver
from dynpy.commands.runtime.session import Session
from dynpy.discrete.perfect_foresight.controls import Controls
from dynpy.discrete.perfect_foresight.paths import PathResult
from dynpy.discrete.perfect_foresight.stacked import PathProblem
from dynpy.discrete.perfect_foresight.surprises import Belief, solve_surprises
from dynpy.messages.wording import listed
from dynpy.model.discrete import DiscreteModel
from dynpy.translate.shared.experiment import Experiment, Targets
from dynpy.translate.shared.result import Notes


def solved_beliefs(
    session: Session, problem: PathProblem, beliefs: Mapping[int, Belief], *, steady_end: bool
) -> dict[int, Belief]:
    """With each instrument as its own plan has it. The session stays as it is."""
    engine, plans = path_solver(session, steady_end=steady_end), list[PathResult]()

    def plan(known: PathProblem) -> PathResult:
        plans.append(engine.solve(known))
        return plans[-1]

    constant_length = session.options.flag("pfwee.constant_simulation_length")
    if not (result := solve_surprises(problem, beliefs, plan, constant_length=constant_length)).converged:
        engine.fail(result)
    engine.require_determined(result)
    solved = {}
    for (period, belief), found in zip(beliefs.items(), plans, strict=True):
        path, freed = belief.path.copy(), found.problem.controls.freed
        path[period - 1 :][freed] = found.problem.exogenous[freed]
        solved[period] = replace(belief, path=path)
    return solved


def named_targets(controls: Controls, model: DiscreteModel) -> Targets:
    targets: dict[tuple[str, str], dict[int, float]] = {}
    for control in controls.each:
        pair = model.endogenous[control.variable], model.exogenous[control.instrument]
        targets.setdefault(pair, {})[control.period] = control.value
    return targets


def note_solved_instruments(
    experiment: Experiment | None, notes: Notes, cause: str = "the other language has none"
) -> None:
    if experiment and experiment.stated:
        note_instruments((name for targets in experiment.stated.controls.values() for _, name in targets), notes, cause)


def note_instruments(names: Iterable[str], notes: Notes, cause: str) -> None:
    message = f"controlled paths are written as the solved path of {listed(dict.fromkeys(names))}, since {cause}"
    notes.add(message, hint="that path fits these parameters and shocks only; translate again if they change")
