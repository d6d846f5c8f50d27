"""Runs a file as far as a translation needs, and reads off the values that only a run can give."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from dynpy.commands.catalog import read_options
from dynpy.commands.catalog.deterministic import SURPRISES_SOLVER
from dynpy.commands.catalog.spec import Role
from dynpy.commands.perfect_foresight.expectation_errors import beliefs_with_news
from dynpy.commands.perfect_foresight.inputs import present_problem
from dynpy.commands.perfect_foresight.scenario import present_controls
from dynpy.commands.perfect_foresight.simul import computes_its_end, setup
from dynpy.commands.perfect_foresight.stored_paths import stored_paths
from dynpy.commands.replay import file_options, replay
from dynpy.commands.runtime import runner
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.learnt_in import has_surprises
from dynpy.commands.shocks.stored_periods import simulation_calendar
from dynpy.commands.steady_state.inputs import model_solver, present_state
from dynpy.commands.steady_state.steady import update_steady_state
from dynpy.discrete.perfect_foresight.surprises import Belief
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.discrete.steady_state.residual_check import check_residuals
from dynpy.messages.diagnostics import ModelError, UnsupportedError, UsageError, did_you_mean
from dynpy.model.discrete import DiscreteModel
from dynpy.model.failures import or_raise
from dynpy.model.symbols import Kind, SymbolTable
from dynpy.report.console import Console
from dynpy.syntax.keywords import SCENARIO_BLOCKS
from dynpy.syntax.statements import Command, Keyworded, Statement
from dynpy.translate.shared.experiment import Dated, Experiment
from dynpy.translate.shared.result import Notes
from dynpy.workflows.translation.controlled import named_targets, note_solved_instruments, solved_beliefs

if TYPE_CHECKING:
    from dynpy.continuous.steady import SteadyStates
    from dynpy.translate.time.to_stochastic import StochasticExperiment

T = TypeVar("T")
_SOLVERS = ("perfect_foresight_solver", "simul", SURPRISES_SOLVER)
_APPROXIMATIONS = {
    "linear_approximation": (False, "a linearised model"),
    "homotopy_max_completion_share": (1.0, "a share of the shock"),
    "method": ("stacked", "a path with no fixed end"),
}
_SETTLING_PERIODS = 200


def at_last(
    program: Program,
    console: Console,
    keywords: Collection[str],
    read: Callable[[Session, Keyworded], T],
    notes: Notes,
    earlier: Callable[[Session, Keyworded], None] | None = None,
) -> T | None:
    """What `read` finds when the run reaches the last of these commands, which is the one whose results stand.

    `earlier` is called just before each of the others.
    """
    wanted = program.definition.statements(*keywords)
    session, found = replay(program, console, statements=False), list[T]()

    def admits(statement: Statement) -> bool:
        if not isinstance(statement, Keyworded):
            return True
        if statement is wanted[-1]:
            found.append(read(session, statement))
            return isinstance(unit, runner.Script)  # a loop may go on to use the result
        if earlier and statement.keyword in keywords:
            earlier(session, statement)
        return runner.spec_of(session.program, statement).role is not Role.REPORT

    for unit in runner.units(program.definition.file.statements) if wanted else ():
        held = unit.statements if isinstance(unit, runner.Script) else [unit]
        runner.run_statements(session, held, admits)
        if any(statement is wanted[-1] for statement in held):
            break
    if found and len(wanted) + len(found) > 2:
        notes.add("the file simulates more than once; this last simulation is the one translated", wanted[-1].at)
    return found[-1] if found else None


def continuous_experiment(program: Program, console: Console, notes: Notes) -> tuple[SteadyStates, float, int]:
    """The scenario with its steady states, the horizon and the number of intervals."""
    from dynpy.commands.continuous.options import simulation_settings, steady_settings
    from dynpy.commands.continuous.scenario import Setup
    from dynpy.continuous.steady import SteadyStates

    def read(session: Session, command: Keyworded) -> tuple[SteadyStates, float, int]:
        blocks = Setup.of(session)
        settings = simulation_settings(blocks, command, session.settings.options)
        scenario = blocks.scenario(settings.horizon)
        return SteadyStates(scenario, steady_settings(blocks, {})), settings.horizon, settings.intervals

    if found := at_last(program, console, ("simulate",), read, notes):
        return found
    hint = "add a line such as 'simulate(T=100, N=500);'"
    if not program.definition.statements("stoch_simul"):
        hint += ", or for random shocks 'stoch_simul;'"
    raise ModelError("the file has no horizon to translate", hint=hint)


def stochastic_experiment(program: Program, console: Console, notes: Notes) -> StochasticExperiment:
    """Of a continuous file, at its last `stoch_simul`."""
    from dynpy.commands.continuous.stochastic.solving import read_noise, rule_solver, warn_of_paths
    from dynpy.translate.time.to_stochastic import StochasticExperiment

    def read(session: Session, command: Keyworded) -> StochasticExperiment:
        assert isinstance(command, Command)
        # Options last from one command to the next, but for the order.
        commands, spec = program.definition.statements("stoch_simul"), runner.spec_of(program, command)
        options = {o.name: o for s in commands for o in s.options if o.name != "order" or s is command}
        values = runner.keep_options(session, spec, read_options(replace(command, options=(*options.values(),)), spec))
        warn_of_paths(solver := rule_solver(session), notes.add)
        return StochasticExperiment(solver, read_noise(session), [*options.values()], values, command.arguments)

    if found := at_last(program, console, ("stoch_simul",), read, notes):
        return found
    raise ModelError("the run never reaches stoch_simul", hint="take it out of the branch that encloses it")


def discrete_experiment(
    program: Program, console: Console, shock: str | None, notes: Notes, *, needs_rest: bool = False
) -> Experiment:
    """The file's last perfect-foresight problem; with none, or if `shock` is given, the response to an impulse.

    With `needs_rest`, its `steady` is a steady state even where the path does not end at one.
    """

    def read(session: Session, command: Keyworded) -> Experiment:
        note_solved_instruments(found := stated_problem(session, command, notes), notes)
        if needs_rest and not found.ends_at_rest:
            return replace(found, steady=_by_name(session.model, or_raise(model_solver(session).steady_state())))
        return found

    if not shock and (found := at_last(program, console, _SOLVERS, read, notes)):
        return found
    session = replay(program, console)
    state = update_steady_state(session)
    shown = (
        file_options(session.program, "stoch_simul").get("irf", 40)
        if program.definition.statements("stoch_simul")
        else 40
    )
    periods = _SETTLING_PERIODS + int(shown)
    if shock or program.stochastic or np.any(_covariance(session.model, session.M)):
        rows = periods + session.model.maximum_lag + session.model.maximum_lead
        resting = _experiment(
            session.model,
            present_state(session.values),
            session.M,
            np.tile(state.y, (rows, 1)),
            np.tile(state.x, (rows, 1)),
        )
        return _with_impulse(session.symbols, resting, shock, notes)
    session.options["periods"] = file_options(session.program, "perfect_foresight_setup").get("periods") or periods
    if not needs_rest:
        notes.add(f"the file simulates nothing, so the horizon is {session.options.whole('periods')} periods")
    setup(session, Command("perfect_foresight_setup", ()), {})
    if program.definition.statements(*SCENARIO_BLOCKS):
        return read(session, Command("perfect_foresight_solver", ()))
    return _experiment(
        session.model,
        present_state(session.values),
        session.M,
        *stored_paths(session.model, session.oo, session.options),
    )


def stated_problem(session: Session, command: Keyworded, notes: Notes) -> Experiment:
    spec = runner.spec_of(session.program, command)
    options = runner.keep_options(session, spec, read_options(command, spec))
    for name, (plain, what) in _APPROXIMATIONS.items():
        if options.get(name, plain) != plain:
            raise UnsupportedError(f"{name} asks for {what}, which a translation cannot state", command.at, "remove it")
    if command.keyword == "simul":
        setup(session, Command("simul", (), at=command.at), options)
    endogenous, exogenous = stored_paths(session.model, session.oo, session.options, longer=True)
    surprised = command.keyword == SURPRISES_SOLVER
    beliefs = beliefs_with_news(session) if surprised else {}
    if surprised:
        session.values.exogenous = beliefs[1].terminal
        exogenous[session.model.maximum_lag :][: len(beliefs[1].path)] = beliefs[1].path
    elif has_surprises(session.M):
        raise ModelError(f"{command.keyword} cannot take blocks with learnt_in", command.at, f"use {SURPRISES_SOLVER}")
    if surprised or computes_its_end(session):
        state = update_steady_state(session)
        endogenous[len(endogenous) - session.model.maximum_lead :] = state.y
    if len(beliefs) > 1 and not session.options.flag("pfwee.constant_simulation_length"):
        message = "after a reveal agents look a whole horizon ahead, as with constant_simulation_length"
        notes.add(message, command.at, "the paths agree if the horizon is long enough for them to settle")
    if first := simulation_calendar(session.options).first:
        notes.add(f"dates are not carried over: {first} is period 1", command.at)
    model, problem, end = session.model, present_problem(session, endogenous, exogenous), present_state(session.values)
    beliefs = beliefs or {1: Belief(problem.exogenous, end.x, present_controls(session, problem.periods))}
    plain = replace(_experiment(model, end, session.M, endogenous, exogenous), bounded=bool(problem.bounds))
    stated = _believing(plain, beliefs, model.exogenous)
    if not any(belief.controls for belief in beliefs.values()):
        return stated
    solved = solved_beliefs(session, problem, beliefs, steady_end=surprised and bool(model.maximum_lead))
    controls = {period: named_targets(belief.controls, model) for period, belief in beliefs.items()}
    return replace(_believing(plain, solved, model.exogenous), stated=replace(stated, controls=controls))


def _believing(experiment: Experiment, beliefs: Mapping[int, Belief], names: Sequence[str]) -> Experiment:
    surprises = {
        period: dict(zip(names, np.vstack([belief.path, belief.terminal]).T, strict=True))
        for period, belief in beliefs.items()
        if period > 1
    }
    return replace(experiment, paths=dict(zip(names, beliefs[1].path.T.copy(), strict=True)), surprises=surprises)


def _by_name(model: DiscreteModel, state: SteadyState) -> dict[str, float]:
    return dict(
        zip(
            model.declared + model.exogenous, [*state.y[: len(model.declared)].tolist(), *state.x.tolist()], strict=True
        )
    )


def _covariance(model: DiscreteModel, M: Struct) -> np.ndarray:
    count = len(model.shocks)
    return M.matrix("Sigma_e", (count, count)) if count else np.zeros((0, 0))


def _experiment(
    model: DiscreteModel, present: SteadyState, M: Struct, endogenous: np.ndarray, exogenous: np.ndarray
) -> Experiment:
    parameters = dict(zip(model.parameters, present.parameters.tolist(), strict=True))
    for name, use in model.definition.used_names().items():
        if math.isnan(parameters.get(name, 0.0)):
            raise ModelError(f"the parameter '{name}' has no value", use.at, f"add a line '{name} = ...;'")
    shocks = exogenous[model.maximum_lag : len(exogenous) - model.maximum_lead]
    before = (endogenous[0], exogenous[0]) if model.maximum_lag else (present.y, present.x)
    after = (endogenous[-1] if model.maximum_lead else present.y, present.x)

    def dated(y: np.ndarray, x: np.ndarray, side: int) -> dict[Dated, float]:
        values = {(name, 0): value for name, value in zip(model.declared, y.tolist(), strict=False)}
        values |= {(name, 0): value for name, value in zip(model.exogenous, x.tolist(), strict=True)}
        links = zip(
            model.auxiliaries,
            y[len(model.declared) :].tolist(),
            model.incidence[1 + side, len(model.declared) :],
            strict=True,
        )
        return values | {(str(link.origin), link.shift): value for link, value, used in links if link.is_link and used}

    def at_rest(y: np.ndarray, x: np.ndarray) -> bool:
        return check_residuals(model, SteadyState(y, x, present.parameters), 0.0, dynamic=True).holds

    return Experiment(
        parameters,
        len(shocks),
        {name: shocks[:, index].copy() for index, name in enumerate(model.exogenous)},
        dated(before[0], before[1], -1),
        dated(after[0], after[1], 1),
        _by_name(model, present),
        at_rest(*before),
        at_rest(*after),
        _covariance(model, M),
    )


def _with_impulse(symbols: SymbolTable, resting: Experiment, shock: str | None, notes: Notes) -> Experiment:
    """Correlated shocks move together, by the Cholesky factor, as in Dynare's impulse responses."""
    names, covariance = symbols.names(Kind.EXOGENOUS), resting.covariance
    live = [name for index, name in enumerate(names) if covariance[index, index] > 0]
    if shock and shock not in live:
        cause = "has no variance in the file" if shock in names else "is not a shock of this model"
        hint = did_you_mean(shock, live) or (f"choose from {', '.join(live)}" if live else "give it a stderr")
        raise UsageError(f"'{shock}' {cause}", hint=hint)
    if not live:
        notes.add("no shock has a variance, so the path stays at the steady state")
        return resting
    chosen, indices = shock or live[0], [names.index(name) for name in live]
    block = covariance[np.ix_(indices, indices)]
    try:
        sizes = np.linalg.cholesky(block)[:, live.index(chosen)]
    except np.linalg.LinAlgError:
        sizes = np.linalg.cholesky(block + 1e-14 * np.eye(len(live)))[:, live.index(chosen)]
    for name, size in zip(live, sizes, strict=True):
        resting.paths[name][0] += size
    return replace(resting, impulse=chosen)
