"""`ramsey_policy` and `discretionary_policy`: `stoch_simul` between the planner's settings and the welfare."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dynpy.commands.calibration.planner import declare
from dynpy.commands.catalog.spec import Options
from dynpy.commands.policy.welfare import evaluate_planner_objective
from dynpy.commands.runtime.session import Session
from dynpy.commands.steady_state.inputs import model_solver
from dynpy.commands.steady_state.results import show_steady_state, store_steady_state
from dynpy.commands.stochastic import stoch_simul as stochastic
from dynpy.commands.stochastic.state import Stochastic
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.messages.diagnostics import UnsupportedError
from dynpy.model.failures import or_raise
from dynpy.model.planner import DISCRETION
from dynpy.syntax.statements import Keyworded


def inspect(session: Session, statement: Keyworded, options: Options) -> None:
    if statement.keyword == DISCRETION and options.get("order", 1) > 1:
        raise UnsupportedError("discretionary_policy solves only at first order", statement.at, "write order=1")
    stochastic.inspect(session, statement, options)
    declare(session, statement, options)


def load(session: Session, statement: Keyworded, options: Options) -> None:
    """For `dynpy.load`: the planner's settings and steady state."""
    declare(session, statement, options)
    store_planner_steady_state(session, or_raise(model_solver(session).steady_state()))


def store_planner_steady_state(session: Session, point: SteadyState) -> None:
    """The exogenous values stay, though discretion expands around zero."""
    store_steady_state(replace(point, x=session.values.exogenous), session.values, session.output)
    session.options["logged_steady_state"] = False


def optimal_policy(session: Session, statement: Keyworded, options: Options) -> None:
    inspect(session, statement, options)
    session.oo.store("planner_objective_value", None)
    stochastic.stoch_simul(session, statement, options)
    if np.any(session.variables["info"]):
        return
    if solution := session.states.of(Stochastic).solution:
        store_planner_steady_state(session, solution.point)
        if session.output.prints:
            show_steady_state(session.output.tables["steady_state"], session.console)
    evaluate_planner_objective(session, statement, {})
