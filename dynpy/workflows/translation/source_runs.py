"""Runs a discrete file for what its textbook twin needs: the values to write, and the results to be checked against."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from dynpy.commands.catalog import read_options
from dynpy.commands.catalog.deterministic import SURPRISES_SOLVER
from dynpy.commands.catalog.stochastic import STOCH_SIMUL_OPTIONS
from dynpy.commands.replay import replay
from dynpy.commands.runtime import runner
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.inputs import shock_draws
from dynpy.commands.steady_state.inputs import model_solver, present_state
from dynpy.commands.stochastic.solving import effective_order, rule_solver
from dynpy.discrete.perturbation.solution import Perturbation
from dynpy.discrete.solver import ModelSolver
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.messages.diagnostics import DynpyError, SolveError, UnsupportedError
from dynpy.messages.wording import listed
from dynpy.model.definition import ModelDefinition
from dynpy.model.discrete import DiscreteModel
from dynpy.model.failures import Failure, or_raise
from dynpy.model.symbols import Kind
from dynpy.numerics.matrices.arrays import Array
from dynpy.report.console import Console
from dynpy.syntax.expressions import Number
from dynpy.syntax.statements import Command, Keyworded, Option
from dynpy.translate.shared.experiment import Experiment
from dynpy.translate.shared.result import Notes
from dynpy.translate.time.textbook.write_file import RandomRun
from dynpy.workflows.translation.experiments import at_last, discrete_experiment, stated_problem

_RULES = ("stoch_simul", "ramsey_policy", "osr")
PATHS = ("perfect_foresight_solver", "simul", SURPRISES_SOLVER)
_OF_HIGHER_ORDER = ("order", "pruning", "replic", "k_order_solver")


@dataclass(frozen=True, eq=False)
class SourceRun:
    """It has `runs` if the file is stochastic, and otherwise an `experiment`."""

    values: dict[str, float]  # the parameters and the steady state; with no steady state, the terminal values
    solution: Perturbation | Failure | None  # None with no steady state
    runs: list[RandomRun] = field(default_factory=list)
    experiment: Experiment | None = None
    path: Array | SolveError | None = None  # [variable, period], from period 1
    order: int = 1  # of the last stochastic simulation


def is_estimated(definition: ModelDefinition) -> bool:
    last = definition.statements("estimation", *PATHS)[-1:]
    has_priors = definition.statements("estimated_params", "prior")
    return bool(has_priors and definition.statements("varobs") and last and last[0].keyword == "estimation")


def run_source(program: Program, console: Console, notes: Notes) -> SourceRun:
    last = program.definition.statements(*_RULES, *PATHS)[-1:]
    if last and last[0].keyword in PATHS:
        if found := at_last(program, console, PATHS, lambda session, command: _path(session, command, notes), notes):
            return found
    elif last and (found := _stochastic_runs(program, console, notes)):
        return found
    session = replay(program, console)
    if starts := _estimation_starts(session):
        message = f"the file estimates {listed(starts)} without calibrating them, so the twin has their start values"
        notes.add(message, program.definition.statements("estimated_params")[0].at, "give the estimates with --set")
        session = replay(program, console, starts)
    if session.symbols.names(Kind.EXOGENOUS) and (program.stochastic or shock_draws(session).covariance.any()):
        return stochastic_run(session, Command("stoch_simul", ()))
    experiment = discrete_experiment(program, console, None, notes)
    return replace(_at_rest(session, experiment), experiment=experiment)


def _estimation_starts(session: Session) -> dict[str, float]:
    """Of the estimated parameters that have no value."""
    if not session.definition.statements("estimated_params"):
        return {}
    from dynpy.commands.estimation.parameter_list import declared_parameters
    from dynpy.estimation.parameters import Target

    declared = declared_parameters(session, session.symbols.names(Kind.ENDOGENOUS))
    unset = (one for one in declared if one.target is Target.PARAMETER and np.isnan(session.values[one.name]))
    return {one.name: one.prior.mean if one.prior and np.isnan(one.start) else one.start for one in unset}


def _stochastic_runs(program: Program, console: Console, notes: Notes) -> SourceRun | None:
    """At the last command. Those before it come along if they differ from it only in their shocks and options."""
    earlier: list[tuple[Array, RandomRun]] = []

    def remember(session: Session, command: Keyworded) -> None:
        earlier.append((session.values.parameters.copy(), _random_run(session, command)))

    def read(session: Session, command: Keyworded) -> SourceRun:
        now = session.values.parameters.copy()
        if command.keyword == "osr":
            assert isinstance(command, Command)
            runner.execute(session, command)
        last = stochastic_run(session, command)
        # The first solve may set parameters, in steady_state_model.
        same = [run for values, run in earlier if np.all((values == now) | np.isnan(values))]
        alike = list({run.command.at: run for run in same}.values())
        if len(same) < len(earlier):
            notes.add("the parameters change between simulations; the twin has those of this last one", command.at)
        return replace(last, runs=[*alike, *last.runs], order=effective_order(session.model, session.options))

    try:
        return at_last(program, console, _RULES, read, Notes(), remember)
    except DynpyError as failure:
        if not earlier:
            raise
        fault, first = failure.diagnostics[0], program.definition.statements(*_RULES)[0]
        notes.add(f"only the first simulation is translated, since the run stops here: {fault.message}", fault.location)
        earlier.clear()
        return read(replay(program, console), first)


def _random_run(session: Session, command: Keyworded) -> RandomRun:
    """Options last from one command to the next. The twin is of first order."""
    commands = session.definition.statements(*_RULES)
    upto = next((place for place, other in enumerate(commands) if other is command), -1)
    options = {option.name: option for each in commands[: upto + 1] for option in each.options}
    if option := options.get("partial_information"):
        raise UnsupportedError("in continuous time agents see every state", option.at, "remove partial_information")
    kept = (option for name, option in options.items() if name in STOCH_SIMUL_OPTIONS and name not in _OF_HIGHER_ORDER)
    assert isinstance(command, Command)
    written = Command("stoch_simul", (Option("order", Number(1.0)), *kept), command.arguments, at=command.at)
    return RandomRun(shock_draws(session).covariance, written)


def stochastic_run(session: Session, command: Keyworded) -> SourceRun:
    spec = runner.spec_of(session.program, command)
    options = runner.keep_options(session, spec, read_options(command, spec))
    if spec.loader and command.keyword != "osr":
        runner.handler(spec.loader)(session, command, options)
    solver = rule_solver(session)
    return replace(_around(solver, or_raise(solver.steady_state())), runs=[_random_run(session, command)])


def _around(solver: ModelSolver, point: SteadyState) -> SourceRun:
    return SourceRun(_by_name(solver.model, point), solver.perturb(point))


def _by_name(model: DiscreteModel, point: SteadyState) -> dict[str, float]:
    values = np.concatenate([point.parameters, point.y, point.x]).tolist()
    return dict(zip((*model.parameters, *model.endogenous, *model.exogenous), values, strict=True))


def _at_rest(session: Session, experiment: Experiment) -> SourceRun:
    """Around the steady state that the path is headed for, even if its terminal values are not quite that."""
    solver, present, model = model_solver(session), present_state(session.values), session.model
    given = [experiment.end.get((name, 0), value) for name, value in zip(model.endogenous, present.y, strict=True)]
    end = SteadyState(np.array(given), present.x, present.parameters)
    point = end if experiment.ends_at_rest else solver.steady_state()
    return SourceRun(_by_name(model, end), None) if isinstance(point, Failure) else _around(solver, point)


def _path(session: Session, command: Keyworded, notes: Notes) -> SourceRun:
    experiment, model = stated_problem(session, command, notes), session.model
    found = replace(_at_rest(session, experiment), experiment=experiment)
    assert isinstance(command, Command)
    try:
        runner.execute(session, command)
    except SolveError as failure:
        return replace(found, path=failure)
    path = session.oo.matrix("endo_simul")
    multipliers = {(model.endogenous[row], 0): float(path[row, 0]) for row in model.multipliers}
    start = {**experiment.start, **multipliers}
    experiment = replace(experiment, start=start, stated=experiment.stated and replace(experiment.stated, start=start))
    return replace(
        found, experiment=experiment, path=path[: len(model.declared), model.maximum_lag :][:, : experiment.periods]
    )
