"""The steady state, as functions."""

from __future__ import annotations

import numpy as np

from dynpy.commands.calibration.layout import described_model
from dynpy.commands.matlab_functions.calling import passed, passed_or_global, refuse_command_options, run
from dynpy.commands.matlab_functions.equations import static
from dynpy.commands.runtime.session import Session
from dynpy.commands.steady_state.inputs import given_steady_state, present_state
from dynpy.commands.steady_state.results import show_steady_state, steady_state_table
from dynpy.commands.stochastic.solving import rule_solver
from dynpy.commands.stochastic.state import Failures
from dynpy.discrete.solver import ModelSolver
from dynpy.discrete.steady_state.equations import static_residuals
from dynpy.discrete.steady_state.finder import completed, given_values
from dynpy.matlab.arrays import is_true, vector
from dynpy.matlab.value_types import Value, from_python
from dynpy.model.failures import Failure


def steady(session: Session, *structs: Value, nargout: int) -> Value:
    """`steady`, or `[oo_, M_] = steady(M_, options_, oo_)`."""
    refuse_command_options("steady", structs)
    with passed_or_global(session, structs if nargout else (), returned=True):
        run(session, "steady")
        return (session.oo.value, session.M.value) if nargout else None


def resid(session: Session, *ignored: Value, nargout: int) -> Value:
    """Prints the static residuals, or returns them."""
    return display_static_residuals(session, nargout=nargout)


def display_static_residuals(session: Session, *structs: Value, nargout: int) -> Value:
    """Dynare 6's name for `resid`, which takes `(M_, options_, oo_)`."""
    with passed_or_global(session, structs[:3]):
        if not nargout:
            return run(session, "resid")
        model = described_model(session)
        state = given_values(model, given_steady_state(session, model), present_state(session.values, model))
        return static_residuals(model, completed(model, state))[:, None]


def steady_(session: Session, *structs: Value, nargout: int) -> Value:
    """`[ys, params, info] = steady_(M_, options_, oo_)`. With no inputs it is `steady`, as in early Dynare 4."""
    if not structs and not nargout:
        return steady(session, nargout=0)
    with passed(session, structs):
        return _outputs(rule_solver(session), session.lasting_states.of(Failures))


def evaluate_steady_state(session: Session, guess: Value, *rest: Value) -> tuple:
    """`(ys, M_, options_, oo_, check)`; in Dynare 6 `(ys, exo, M_, options_, check)`. Gives ys, params and info."""
    is_recent = not isinstance(rest[0], dict)
    with passed(session, rest[1:3] if is_recent else rest[:3]):
        session.oo["steady_state"] = guess
        if is_recent:
            session.values.exogenous = vector(rest[0])
        session.options["steadystate.nocheck"] = len(rest) > 3 and not is_true(rest[3])
        return _outputs(rule_solver(session), session.lasting_states.of(Failures))


def evaluate_static_model(session: Session, y: Value, x: Value, parameters: Value, *structs: Value) -> tuple:
    residuals, jacobian = static(session, y, x, parameters, nargout=2)
    return residuals, 0.0, jacobian


def disp_steady_state(session: Session, model: Value, results: Value, options: Value = None) -> None:
    with passed(session, (model, session.options.value, results)):
        table = steady_state_table(session.symbols, session.values.steady_state)
        show_steady_state(table, session.console)


def model_info(session: Session, *options: Value) -> None:
    with passed(session):
        run(session, "model_info")


def _outputs(solver: ModelSolver, failures: Failures) -> tuple:
    """ys, params and info. After a failure ys is NaN, so that code which ignores `info` cannot take it for a result."""
    state = solver.steady_state()
    if isinstance(state, Failure):
        failures.last = state
        return np.full((solver.model.size, 1), np.nan), from_python(solver.start.parameters), state.dynare_info
    return from_python(state.y), from_python(state.parameters), 0.0
