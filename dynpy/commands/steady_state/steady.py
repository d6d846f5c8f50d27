"""`steady` and `resid`."""

from __future__ import annotations

import math

from dynpy.commands.calibration.state import Calibration
from dynpy.commands.catalog.spec import Options
from dynpy.commands.runtime.session import Session
from dynpy.commands.steady_state.homotopy import follow_homotopy, is_set_up
from dynpy.commands.steady_state.inputs import given_steady_state, model_solver, present_state
from dynpy.commands.steady_state.loglinear import LoggedSteadyState
from dynpy.commands.steady_state.results import (
    show_steady_state,
    store_steady_state,
    warn_of_broken_bounds,
    warn_of_unset_parameters,
)
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.discrete.steady_state.finder import completed, given_values
from dynpy.discrete.steady_state.residual_check import ROUNDING, check_residuals
from dynpy.model.failures import Failure, or_raise
from dynpy.report.tables import format_number
from dynpy.syntax.statements import Command


def steady(session: Session, command: Command, _: Options) -> None:
    model, values, options, output = session.model, session.values, session.options, session.output
    if options.flag("logged_steady_state"):
        session.states.of(LoggedSteadyState).restore_levels(model, values, options)
    if options.flag("homotopy_mode"):
        store_steady_state(follow_homotopy(model_solver(session), options, values, output), values, output)
    elif is_set_up(options):
        session.warn("homotopy_setup is not used here", command.at, "write steady(homotopy_mode=1) to use it")
    # Whatever its manual says, Dynare does not read `initval_file` here. So the file gives only a second guess.
    if sample := session.states.of(Calibration).sample:
        from dynpy.commands.calibration.from_files import guess_from_sample, warn_of_unread_row

        warn_of_unread_row(values, sample, session.warn)
        if isinstance(model_solver(session).steady_state(), Failure):
            guess_from_sample(model, values, sample)
    state = update_steady_state(session)
    warn_of_broken_bounds(model, state.y, state.parameters, "steady(solve_algo=10)", session.warn)
    if output.prints:
        show_steady_state(output.tables["steady_state"], session.console)


def update_steady_state(session: Session) -> SteadyState:
    """Find the steady state and store it, with any parameters that were computed on the way."""
    state = or_raise(model_solver(session).steady_state())
    warn_of_unset_parameters(session.definition, state.parameters, session.warn)
    store_steady_state(state, session.values, session.output)
    return state


def unit_root_vars(session: Session, *_: object) -> None:
    """Dynare 4's way to say that the given steady state need not solve the model."""
    session.options.update({"diffuse_filter": True, "steadystate.nocheck": True})


def resid(session: Session, _: Command, options: Options) -> None:
    """The static residuals at the present values, or at those of the steady-state block or file."""
    model = session.model
    state = given_values(model, given_steady_state(session, model), present_state(session.values))
    session.values.parameters = state.parameters
    check = check_residuals(model, completed(model, state), session.options.number("solve_tolf") / 100)
    session.console.line("\nResiduals of the static equations:\n")
    for index, value in enumerate(check.residuals[: len(model.definition.equations)].tolist()):
        shown = 0.0 if abs(value) < check.tolerance and check.misses[index] <= ROUNDING else value
        if shown or math.isnan(shown) or not options.get("non_zero"):
            number = format_number(shown, ".5g")
            session.console.line(f"Equation number {index + 1} : {number} : {model.equation_name(index)}")
