"""Solves one side of a comparison under perfect foresight: its path, its steady state and its roots."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dynpy.commands.catalog.deterministic import SURPRISES_SOLVER
from dynpy.commands.checking import raise_errors
from dynpy.commands.continuous.scenario import Continuous
from dynpy.commands.continuous.simulate import path_table
from dynpy.commands.continuous.stochastic.solving import rule_solver
from dynpy.commands.perfect_foresight.stored_paths import store_paths
from dynpy.commands.replay import replay, run_keyword
from dynpy.commands.runtime import runner
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.steady_state.steady import update_steady_state
from dynpy.messages.diagnostics import DynpyError, ModelError, SolveError, warning
from dynpy.model.failures import Failure
from dynpy.numerics.matrices.arrays import Array
from dynpy.report.comparison.findings import Side
from dynpy.report.console import Console
from dynpy.syntax.keywords import SCENARIO_BLOCKS
from dynpy.syntax.statements import AssignmentBlock, Command, Keyworded
from dynpy.translate.shared.result import Notes
from dynpy.workflows.comparison.runs import Run
from dynpy.workflows.translation.experiments import at_last, discrete_experiment

TOLERANCE = 1e-9  # of a continuous path, so that a gap is the other side's and not the solver's
PATH_COMMANDS = ("perfect_foresight_solver", "simul", SURPRISES_SOLVER)
_MOST_UNKNOWNS = 500_000  # nodes times variables


def solve_path(
    program: Program, label: str, step: float, shock: str | None, console: Console, *, to_steady_state: bool = False
) -> Run:
    """`step`, `shock` and `to_steady_state`, which replaces the terminal values, are for a discrete model."""
    continuous = program.definition.file.continuous
    if continuous:
        session, impulse = _continuous(program, console), None
    else:
        session, impulse = _discrete(program, shock, to_steady_state, console)
    path = session.output.tables["path"]
    steady, roots = _at_rest(_with_true_steady_state(session) if continuous else session)
    values = dict(zip(path.columns, steady.tolist(), strict=False))
    side = Side(label, program.path.name, program.definition, None if continuous else step, values, roots)
    rest = np.array([values.get(name, first) for name, first in zip(path.columns, path.values[0], strict=True)])
    if not continuous:
        periods, first = np.arange(1.0, float(path.rows[-1]) - session.model.maximum_lead + 1), int(path.rows[0])
        deviations = (path.values - rest).T[None]
        return Run(side, path.columns, [impulse], rest, periods, lambda n: deviations[..., n.astype(int) - first])
    simulation = session.states.of(Continuous).simulation
    assert simulation

    def at(times: Array) -> Array:
        """By the solver's own polynomials."""
        return (path_table(simulation.model, simulation.at(times), console).values - rest).T[None]

    breaks = np.concatenate([[s.span.start, *s.solution.trajectory.mesh.pinned] for s in simulation.segments])
    return Run(side, path.columns, [None], rest, np.array(path.rows, dtype=float), at, breaks)


def _at_rest(session: Session) -> tuple[Array, np.ndarray | None]:
    """The steady state and the roots. Paths are worth comparing even for a model that never comes to rest."""

    def succeeds(keyword: str, what: str) -> bool:
        try:
            run_keyword(session, keyword)
        except DynpyError as failure:
            name = session.program.path.name
            session.warn(f"{name} is compared without its {what}: {failure.diagnostics[0].message}")
            return False
        return True

    if not succeeds("steady", "steady state"):
        return np.zeros(0), None
    return session.values.steady_state, _roots(session.oo) if succeeds("check", "roots") else None


def _with_true_steady_state(session: Session) -> Session:
    """In continuous time `steady_state_model` may hold mere terminal values. They then serve as the guess."""
    definition = session.definition
    if definition.steady_state_model is None:
        return session
    solver = rule_solver(session)
    if not isinstance(solver.steady_state(solver.scenario), Failure):
        return session
    guess = AssignmentBlock("initial_guess", (), definition.steady_state_model)
    blocks = definition.statements("steady_state_model")
    statements = tuple(guess if any(one is block for block in blocks) else one for one in definition.file.statements)
    searched = replace(definition, file=replace(definition.file, statements=statements), steady_state_model=None)
    program = Program(searched, session.program.settings)
    return at_last(program, session.console, ("simulate",), lambda reached, _: reached, Notes()) or session


def _roots(oo: Struct) -> np.ndarray:
    found = oo.get("dr.eigval")
    return np.asarray([] if found is None else found, dtype=complex).ravel()


def _after_last(
    program: Program, keywords: tuple[str, ...], console: Console, *, to_steady_state: bool = False
) -> Session | None:
    def solved(session: Session, command: Keyworded) -> Session:
        assert isinstance(command, Command)
        if to_steady_state:
            session.options["simul.endval_steady"] = True
        runner.execute(session, command)
        return session

    session = at_last(program, console, keywords, solved, notes := Notes())
    for note in notes.listed():
        console.warn(note)
    return session


def _continuous(program: Program, console: Console) -> Session:
    most_nodes = _MOST_UNKNOWNS // max(5, len(program.definition.equations))
    accurate = {"scheme": "gauss", "order": 6, "adapt": TOLERANCE, "monitor": None, "max_nodes": most_nodes}
    trial = Console(quiet=True, show_warnings=False)
    try:
        session = _after_last(
            Program(program.definition, replace(program.settings, options=accurate)), ("simulate",), trial
        )
    except SolveError as failure:
        session = _after_last(program, ("simulate",), console)
        message = f"{program.path.name} could not be solved to {TOLERANCE:g}, so the gaps include its own grid's error"
        console.warn(warning(f"{message} ({failure.diagnostics[0].message})"))
    else:
        raise_errors(trial.warnings, console)
    if session is None:
        raise ModelError(
            f"{program.path.name} has no path to compare", hint="add a line such as 'simulate(T=100, N=500);'"
        )
    session.output.console = console
    return session


def _discrete(
    program: Program, shock: str | None, to_steady_state: bool, console: Console
) -> tuple[Session, str | None]:
    """The problem that a translation carries: the file's last simulation, or else the response to an impulse."""
    if not shock and (session := _after_last(program, PATH_COMMANDS, console, to_steady_state=to_steady_state)):
        return session, None
    experiment = discrete_experiment(program, console, shock, notes := Notes())
    for note in notes.listed():
        console.warn(note)
    session = replay(program, console)
    state, model = update_steady_state(session), session.model
    if experiment.impulse:
        session.M.update(dict.fromkeys(SCENARIO_BLOCKS))
    run_keyword(session, "perfect_foresight_setup", {"periods": experiment.periods})
    if experiment.impulse:
        rows = experiment.periods + model.maximum_lag + model.maximum_lead
        exogenous = np.tile(state.x, (rows, 1))
        for column, name in enumerate(model.exogenous):
            exogenous[model.maximum_lag :, column][: experiment.periods] = experiment.paths[name]
        store_paths(model, session.oo, np.tile(state.y, (rows, 1)), exogenous)
    run_keyword(session, "perfect_foresight_solver", {"tolf": TOLERANCE, "tolx": TOLERANCE})
    return session, experiment.impulse
