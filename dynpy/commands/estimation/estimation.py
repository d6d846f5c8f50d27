"""`estimation`: check the start, find the mode and sample, then smooth and forecast at the estimates."""

from __future__ import annotations

from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation import checks, recursive
from dynpy.commands.estimation.forecasts import report_forecasts
from dynpy.commands.estimation.identification.first_check import warn_of_unidentified
from dynpy.commands.estimation.inputs import prepare_run, set_estimates
from dynpy.commands.estimation.posterior.mode_file import start_values
from dynpy.commands.estimation.posterior.steps import estimate
from dynpy.commands.estimation.smoothing import report_smoother
from dynpy.commands.estimation.state import Estimation
from dynpy.commands.runtime.names import listed_names
from dynpy.commands.runtime.session import Session
from dynpy.matlab.value_types import from_python
from dynpy.messages.diagnostics import ModelError, Place, Warn
from dynpy.syntax.statements import Command

_MANY_MISSED = 0.01  # of the evaluations
_ASK_FOR_SMOOTHER = ("smoother", "filtered_vars", "filter_step_ahead", "forecast")


def estimation(session: Session, command: Command, options: Options) -> None:
    if recursive.has_several_samples(session.options):
        recursive.estimate_each(session, lambda: estimate_once(session, command, options))
    else:
        estimate_once(session, command, options)


def estimate_once(session: Session, command: Command, options: Options) -> None:
    run, settings = prepare_run(session, command, options), session.options
    problem, searches = run.problem, settings.get("mode_compute") != 0
    smooths = searches or bool(settings.texts("mode_file")) or any(map(settings.flag, _ASK_FOR_SMOOTHER))
    if not problem.parameters and not settings.flag("smoother"):
        hint = "add an estimated_params block; to smooth a calibrated model, use calib_smoother"
        raise ModelError("there is nothing to estimate", hint=hint)
    values, sampled = start_values(session, problem) if problem.parameters else problem.start, False
    start = checks.check_start(session, problem, values)
    warn_of_unidentified(session, problem, values)
    session.console.line(f"\nInitial value of the log posterior (or likelihood): {_as_dynare_prints(start)}")
    session.states.of(Estimation).last_run = run
    session.variables["var_list_"] = from_python(listed_names(command))
    if settings.flag("debug"):
        session.oo["likelihood_at_initial_parameters"] = -start
    if problem.parameters:
        estimated = estimate(session, run)
        values, sampled = estimated.values, estimated.sampled
        _warn_of_missed_searches(problem.missed_searches, problem.evaluations, session.warn, command.at)
    solution = set_estimates(session, problem, values)
    if smooths and settings.flag("frequentist_smoother") and not (sampled and settings.flag("smoother")):
        smoothed = report_smoother(session, problem, solution, run.variables)
        if settings.whole("forecast") and not sampled:
            report_forecasts(session, run, solution, smoothed)
    settings["mode_file"] = ""  # as in Dynare, a later command must name it again


def _as_dynare_prints(value: float) -> str:
    """Four decimals, and at least five digits."""
    return format(value, ".4f" if abs(value) >= 1 else ".5g")


def _warn_of_missed_searches(missed: int, evaluations: int, warn: Warn, at: Place) -> None:
    if missed > _MANY_MISSED * evaluations:
        message = (
            f"the search found no steady state for {missed:,} of {evaluations:,} parameter vectors, so they were"
            " rejected; if they do have one, the estimates are biased away from them"
        )
        warn(message, at, "give the steady state in steady_state_model, or keep the priors where one exists")
