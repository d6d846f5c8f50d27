"""`perfect_foresight_setup`, `perfect_foresight_solver` and `simul`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dynpy.commands.calibration.layout import describe
from dynpy.commands.catalog.deterministic import SURPRISES_SETUP, SURPRISES_SOLVER
from dynpy.commands.catalog.spec import Options
from dynpy.commands.perfect_foresight.boundaries import is_steady
from dynpy.commands.perfect_foresight.inputs import (
    check_horizon,
    check_terminal_values,
    expected_paths,
    path_solver,
    present_problem,
)
from dynpy.commands.perfect_foresight.partial_paths import solve_as_far_as_asked
from dynpy.commands.perfect_foresight.results import conclude, no_path_on_failure
from dynpy.commands.perfect_foresight.scenario import (
    adopt_shock_paths,
    ends_at_rest,
    inspect_scenario,
    present_controls,
    set_up_controls,
)
from dynpy.commands.perfect_foresight.stored_paths import horizon, store_paths, stored_paths
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.inputs import scheduled_shocks
from dynpy.commands.shocks.learnt_in import has_surprises
from dynpy.commands.shocks.process_warnings import warn_of_unused
from dynpy.commands.shocks.state import Shocks
from dynpy.commands.shocks.stored_periods import simulation_length
from dynpy.commands.steady_state.inputs import OF_PATH_END, model_solver
from dynpy.discrete.perfect_foresight.paths import PathResult, scaled_problem
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.messages.diagnostics import ModelError
from dynpy.syntax.statements import Command


def inspect(session: Session, _: Command, __: Options) -> None:
    """What `dynpy check` can see of a simulation."""
    model, options = session.model if session.prepared else None, session.options
    if model and not ends_at_rest(session):
        check_terminal_values(session)
    if simulation_length(options) or not session.uses_matlab:
        check_horizon(model, scheduled_shocks(session), periods := horizon(options, session.values.size))
        inspect_scenario(session, periods)


def setup(session: Session, command: Command, options: Options) -> None:
    """Lay out `oo_.endo_simul` and `oo_.exo_simul`: boundary values, the guess, and the shocks."""
    model = session.model
    if "datafile" in options:
        from dynpy.commands.calibration.from_files import adopt_sample

        adopt_sample(session, command, {"datafile": options["datafile"]})
    paths = expected_paths(session, periods := horizon(session.options, model.size))
    adopt_shock_paths(session, periods, *paths)
    set_up_controls(session, periods, learnt=False)
    store_paths(model, session.oo, *paths)
    if not ends_at_rest(session):
        check_terminal_values(session)


def solver(session: Session, command: Command, _: Options) -> None:
    describe(session, session.model)
    warn_of_unused(session.states.of(Shocks).processes, command.keyword, session.warn)
    if has_surprises(session.M):
        message = f"{command.keyword} cannot take blocks with learnt_in, since it has agents know everything at once"
        raise ModelError(message, hint=f"use {SURPRISES_SETUP} and {SURPRISES_SOLVER}")
    model, options = session.model, session.options
    endogenous, exogenous = stored_paths(model, session.oo, options)
    problem = present_problem(session, endogenous, exogenous)
    problem = replace(problem, controls=present_controls(session, problem.periods))
    end = SteadyState(endogenous[-1], exogenous[-1], problem.parameters)
    engine = path_solver(session, steady_end=computes_its_end(session))
    ended = replace(problem, anchor=end.anchor) if model.maximum_lead else problem

    def solve_share(share: float, guess: np.ndarray | None) -> PathResult:
        solver = engine
        if share < 1 and model.maximum_lead and session.values.initial and is_steady(model, end, options):
            # A path that ends at a new steady state does so at every share of the shock.
            solver = replace(engine, steady_end=model_solver(session, fields=OF_PATH_END))
        whole = ended if solver.steady_end else problem
        scaled = scaled_problem(whole, solver.rests[0], share, solver.options.excluded)
        if guess is not None:
            path = np.vstack([scaled.path[0], guess[1:-1], (guess if solver.steady_end else scaled.path)[-1]])
            scaled = replace(scaled, path=path)
        return solver.solve(scaled)

    with no_path_on_failure(session):
        conclude(session, command, engine, solve_as_far_as_asked(engine, solve_share, exogenous, options))


def computes_its_end(session: Session) -> bool:
    """Whether `perfect_foresight_solver` is to find the terminal steady state."""
    return session.options.flag("simul.endval_steady") or ends_at_rest(session)


def simul(session: Session, command: Command, options: Options) -> None:
    setup(session, command, options)
    solver(session, command, options)
