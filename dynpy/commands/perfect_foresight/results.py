"""Stores and shows a solved path, with whatever its reader must be told about it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from dynpy.commands.calibration.state import Calibration
from dynpy.commands.data.series import UNDATED, Date
from dynpy.commands.perfect_foresight.bound_warnings import warn_of_doubtful_bounds, warn_of_ignored_conditions
from dynpy.commands.perfect_foresight.partial_paths import Outcome
from dynpy.commands.perfect_foresight.path_solver import PathSolver
from dynpy.commands.perfect_foresight.scenario import CONTROLS
from dynpy.commands.perfect_foresight.stored_paths import forget_path, store_paths, stored_rows
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.stored_periods import simulation_calendar
from dynpy.commands.steady_state.results import store_steady_state, warn_of_broken_bounds
from dynpy.discrete.perfect_foresight.paths import PathResult
from dynpy.matlab.value_types import TimeSeries, from_python
from dynpy.messages.diagnostics import SolveError, Warn
from dynpy.messages.wording import listed
from dynpy.model.discrete import DiscreteModel
from dynpy.report.dated import DatedTable
from dynpy.report.figures import Panel, column_panels, paged
from dynpy.report.tables import Table
from dynpy.syntax.statements import Command, Native

_STATUS = "deterministic_simulation.status"
_MOST_PLOTTED = 18


def conclude(session: Session, command: Command, solver: PathSolver, outcome: Outcome) -> None:
    """The last step of both perfect-foresight solvers."""
    model, result, values = session.model, outcome.result, session.values
    solver.require_determined(result)
    if result.problem.bounds:
        warn_of_doubtful_bounds(solver.solved_model, result, session.warn)
    else:
        fix = f"write {command.keyword}(lmmcp) to enforce it"
        warn_of_ignored_conditions(model, result.path[1:-1], values.parameters, fix, session.warn)
    for doubt in result.doubts(model):
        session.warn(doubt.message, command.at, doubt.hint)
    if solver.steady_end and outcome.labels.get("status", True):
        _warn_of_recalibration(model, values.parameters, result.problem.parameters, session.warn)
        store_steady_state(replace(result.problem.anchor_state, x=values.exogenous), values, session.output)
        fix = f"{command.keyword}(steady_solve_algo=10)"
        warn_of_broken_bounds(model, result.path[-1], values.parameters, fix, session.warn)
    publish_path(session, stored_rows(model, result.path), outcome.exogenous, result, outcome.caveat)
    session.oo.update({f"deterministic_simulation.{name}": value for name, value in outcome.labels.items()})
    if outcome.caveat:
        hint = "for the exact path, remove homotopy_max_completion_share or make the shock smaller"
        session.warn(outcome.caveat, command.at, hint)


def _warn_of_recalibration(model: DiscreteModel, before: np.ndarray, after: np.ndarray, warn: Warn) -> None:
    changed = np.isfinite(before) & ~np.isclose(before, after, rtol=1e-12, atol=0)
    if names := [name for name, differs in zip(model.parameters, changed, strict=True) if differs]:
        message = f"the terminal steady state has changed {listed(names)} for the path too; Dynare keeps the old value"
        warn(message, hint="set parameters outside the steady-state block or file, so that they stay as calibrated")


def publish_path(
    session: Session, endogenous: np.ndarray, exogenous: np.ndarray, result: PathResult, caveat: str | None = None
) -> None:
    """Store a solved path in `oo_`, the workspace, a table and figures, and report it."""
    model, solved, output = session.model, result.newton, session.output
    store_paths(model, session.oo, endogenous, exogenous)
    counts = {"iterations": solved.iterations, "homotopy_iterations": max(result.homotopy_steps, 1)}
    controls = session.oo.get(CONTROLS)
    session.oo["deterministic_simulation"] = {"status": True, "error": solved.error, **counts}
    session.oo.store(CONTROLS, controls)
    declared = endogenous[:, : len(model.declared)]
    session.result_variables.update((name, declared[:, [i]]) for i, name in enumerate(model.declared))
    start = simulation_calendar(session.options).first
    first = (
        Date(start.frequency, start.count - model.maximum_lag)
        if start
        else _first_date(model, session.states.of(Calibration))
    )
    simulated = _as_dseries(model, declared, exogenous, first, session.settings.compat)
    if (sample := session.states.of(Calibration).sample) and session.settings.compat != 5 and not start:
        simulated = sample.overlaid_with(simulated)
    session.variables["Simulated_time_series"] = simulated
    dates = range(1 - model.maximum_lag, 1 - model.maximum_lag + len(endogenous))
    tabulate = partial(DatedTable, start=start) if start else Table
    table = output.tables["path"] = tabulate(dates, model.declared, declared, "period")
    forcing = output.tables["exogenous_path"] = tabulate(dates, model.exogenous, exogenous, "period")
    if not session.options.flag("nograph"):
        instruments = [model.exogenous[column] for column in np.unique(result.problem.controls.freed[1])]
        plot_path("path", table, model, output, column_panels(forcing, instruments) if instruments else ())
    if output.prints:
        output.console.line("\nMODEL SIMULATION:\n")
        for iteration, error in enumerate(result.errors, 1):
            output.console.line(f"Iter: {iteration},\t err. = {error:.6g}")
        if result.homotopy_steps:
            output.console.line(f"A homotopy on the shocks took {result.homotopy_steps} steps.")
        output.console.line(f"{caveat or f'Perfect foresight solution found (largest residual {solved.error:.2g})'}.")


def plot_path(name: str, table: Table, model: DiscreteModel, output: Output, more: Sequence[Panel] = ()) -> None:
    """A file with `rplot` chooses its own figures."""
    if not model.definition.statements("rplot"):
        output.add_charts(paged(name, [*column_panels(table, model.declared[:_MOST_PLOTTED]), *more]))


@contextmanager
def no_path_on_failure(session: Session) -> Iterator[None]:
    """The guess, or an earlier path, must not pass for the solution.

    The failure stops the run, unless the file asks for `noprint` and reads the status itself, as a loop of trials does.
    A script that reads the status needs no `noprint`.
    """
    try:
        yield
    except SolveError as failure:
        forget_path(session.oo, session.output)
        session.oo.update({"endo_simul": None, "deterministic_simulation": {"status": False}})
        session.variables["Simulated_time_series"] = nothing = from_python(None)
        session.result_variables.update((name, nothing) for name in session.model.declared)
        lines = (s.text for s in session.definition.file.statements if isinstance(s, Native))
        if session.is_in_script and session.interpreter.finder.has_read(_STATUS):
            warn_of_failure(failure, session.warn, "the script's test of the status")
        elif not session.output.prints and any(_STATUS in line for line in lines):
            warn_of_failure(failure, session.warn)
        else:
            raise


def warn_of_failure(failure: SolveError, warn: Warn, reason: str = "noprint") -> None:
    cause = failure.diagnostics[0]
    warn(f"no path was found, and {reason} lets the run go on: {cause.message}", hint=cause.hint)


def _first_date(model: DiscreteModel, calibration: Calibration) -> Date:
    """Of the first row, as `initval_file` or `set_time` gives it."""
    if sample := calibration.sample:
        return (sample.series.first_date or UNDATED) + (sample.origin + 1 - model.maximum_lag)
    return calibration.first_date


def _as_dseries(
    model: DiscreteModel, declared: np.ndarray, exogenous: np.ndarray, first: Date, compat: int
) -> TimeSeries:
    """Dynare 5 leaves the shocks out."""
    if compat == 5 or len(exogenous) != len(declared):
        return first.starting(declared, model.declared)
    return first.starting(np.hstack([declared, exogenous]), model.declared + model.exogenous)
