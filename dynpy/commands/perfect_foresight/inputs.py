"""The paths, the problem and the solver that a session describes, for the handlers that solve a path."""

from __future__ import annotations

import numpy as np

from dynpy.commands.calibration.layout import describe
from dynpy.commands.calibration.state import Calibration
from dynpy.commands.perfect_foresight.boundaries import boundary_paths, check_planner_end, warn_of_gaps
from dynpy.commands.perfect_foresight.options import enforced_bounds, path_options
from dynpy.commands.perfect_foresight.path_solver import PathSolver
from dynpy.commands.perfect_foresight.stored_paths import forget_path, path_problem
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.inputs import scheduled_shocks
from dynpy.commands.shocks.scheduled import ScheduledShocks, horizon_faults
from dynpy.commands.shocks.stored_periods import simulation_calendar
from dynpy.commands.steady_state.inputs import OF_PATH_END, given_steady_state, model_solver, present_state
from dynpy.discrete.perfect_foresight.stacked import PathProblem
from dynpy.discrete.steady_state.finder import completed
from dynpy.messages.diagnostics import ModelError, Warn
from dynpy.model.discrete import DiscreteModel
from dynpy.model.failures import or_raise


def expected_paths(session: Session, periods: int) -> tuple[np.ndarray, np.ndarray]:
    """y and x as they are expected in period 1, with a row for each period. The last solution is forgotten."""
    model, values, scheduled = session.model, session.values, scheduled_shocks(session)
    describe(session, model)
    check_horizon(model, scheduled, periods)
    if session.settings.compat == 5 and (given := given_steady_state(session, model)):
        state = completed(model, or_raise(given(present_state(values))))
        values.steady_state, values.parameters = state.y, state.parameters
    endogenous, exogenous = paths_without_shocks(session, periods)
    scheduled.apply(scheduled.entries(), exogenous, 1 - model.maximum_lag)
    forget_path(session.oo, session.output)
    return endogenous, exogenous


def paths_without_shocks(session: Session, periods: int) -> tuple[np.ndarray, np.ndarray]:
    if session.model.planner:
        check_planner_end(session.model, present_state(session.values), session.options, session.warn)
    return boundary_paths(session.model, session.values, session.states.of(Calibration).sample, periods)


def check_terminal_values(session: Session) -> None:
    end, calibration = present_state(session.values), session.states.of(Calibration)
    warn_of_gaps(session.model, end, calibration, session.options, session.settings.compat, session.warn)


def present_problem(session: Session, endogenous: np.ndarray, exogenous: np.ndarray) -> PathProblem:
    model, end = session.model, present_state(session.values)
    return path_problem(model, endogenous, exogenous, end, enforced_bounds(model, session.options, end))


def path_solver(session: Session, *, steady_end: bool = False) -> PathSolver:
    """With `steady_end`, the steady state at which a path ends is computed."""
    options, values = session.options, session.values
    rests = (*filter(None, [values.initial]), (values.steady_state, values.exogenous))
    solver = PathSolver(session.model, path_options(session.model, options), rests, session.console.progress)
    solver.calendar = simulation_calendar(options)
    if steady_end:
        solver.steady_end = model_solver(session, fields=OF_PATH_END)
    if options.flag("linear_approximation") and _is_linearised(session.model, session.warn):
        solver.linear_within = options.number("dynatol.f")
    if options.get("simul.method") == "shooting":
        from dynpy.commands.perfect_foresight.shooting import shooting_options

        solver.shooting = shooting_options(options)
    return solver


def _is_linearised(model: DiscreteModel, warn: Warn) -> bool:
    """Whether Dynare heeds `linear_approximation` in this model."""
    reasons = [f"the model has the option {name}" for name in ("block", "bytecode") if model.definition.option(name)]
    reasons += [f"the model has no {side}" for side in ("lag", "lead") if not getattr(model, f"maximum_{side}")]
    if reasons:
        warn(f"linear_approximation has no effect, as in Dynare, since {reasons[0]}: the path is the exact one")
    return not reasons


def check_horizon(model: DiscreteModel | None, scheduled: ScheduledShocks, periods: int) -> None:
    """As in Dynare, the rows of the initial and terminal values take shocks too. With no model, both are assumed."""
    lag, lead = (model.maximum_lag, model.maximum_lead) if model else (1, 1)
    found = scheduled.entries()
    if faults := horizon_faults(found, 1 - lag, periods + lead, periods, scheduled.calendar):
        raise ModelError.of(faults)
    for late in horizon_faults(found, 0, periods, periods, scheduled.calendar):
        scheduled.warn(f"{late.message}, so it has no effect", late.location, late.hint)
