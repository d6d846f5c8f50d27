"""The parameters that `identification` analyses, and the vector at which it does so."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.checks import solved_or_explained
from dynpy.commands.estimation.identification import inputs
from dynpy.commands.estimation.identification.wording import describe_point
from dynpy.commands.estimation.parameter_list import declared_parameters
from dynpy.commands.estimation.parameter_sets import CALIBRATION, starting_at
from dynpy.commands.estimation.parameter_uses import check_parameter_uses
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.estimation.parameters import EstimatedParameter
from dynpy.estimation.problem import EstimationProblem
from dynpy.messages.diagnostics import ModelError, Place
from dynpy.messages.wording import listed
from dynpy.model.failures import Failure, Info
from dynpy.numerics.matrices.arrays import Array
from dynpy.report.console import Console

TRIES_PER_DRAW = 50
SEE_SENSITIVITY = "the command sensitivity shows which parameters are to blame"
_PRIOR_MEAN, _PRESENT = "prior_mean", "Current_params"
_PROBE = 0.01  # of a value: far more than the check of a steady state lets pass
_FOLLOW = "compute the steady state from the parameters inside steady_state_model, not from values set above it"


class Point(NamedTuple):
    problem: EstimationProblem  # anchored at the vector
    values: Array
    name: str  # Dynare's, in the names of files


def chosen_point(session: Session, observed: Sequence[str], options: Options, at: Place) -> Point:
    def point_of(parameters: Sequence[EstimatedParameter], name: str) -> Point:
        calibrated = name in (CALIBRATION, _PRESENT)
        problem = inputs.problem_without_data(session, observed, parameters, needs_starts=not calibrated)
        return Point(problem, _calibration(problem) if calibrated else problem.start, name)

    declared, chosen = declared_parameters(session, observed), options.get("parameter_set", _PRIOR_MEAN)
    if declared:
        check_parameter_uses(session.program, declared, session.warn)
    elif chosen in (CALIBRATION, _PRIOR_MEAN):
        return _present_values(session.output, point_of, inputs.every_parameter(session), at)
    if chosen == _PRIOR_MEAN and not declared[0].prior:
        point = point_of(declared, "ML_Starting_value")
    else:
        point = point_of(declared if chosen == CALIBRATION else starting_at(chosen, declared, session.oo), chosen)
    if point.name == _PRIOR_MEAN and "parameter_set" not in options:
        point = _or_a_draw(session.output, session.host.random, point, options.get("prior_range", False), at)
    if stale := _not_followed(session.console, _anchored(point)):
        message = f"the steady state that the file gives is wrong as soon as {_names(stale, 'or')} moves"
        raise ModelError(message, stale[0].at, _FOLLOW)
    return point


def _present_values(
    output: Output,
    point_of: Callable[[Sequence[EstimatedParameter], str], Point],
    parameters: Sequence[EstimatedParameter],
    at: Place,
) -> Point:
    if not parameters:
        raise ModelError("the model has no parameter and no shock to identify", hint="declare some")
    point = _anchored(point_of(parameters, _PRESENT))
    if not (stale := _not_followed(output.console, point)):
        return point
    output.warn(f"left out, since the steady state that the file gives does not follow: {_names(stale)}", at, _FOLLOW)
    return _present_values(output, point_of, [one for one in point.problem.parameters if one not in stale], at)


def _names(parameters: Sequence[EstimatedParameter], last: str = "and") -> str:
    return listed((one.written for one in parameters), last)


def _calibration(problem: EstimationProblem) -> Array:
    values = problem.model.calibrated()
    if unset := [one for one, value in zip(problem.parameters, values, strict=True) if np.isnan(value)]:
        message = f"parameter_set=calibration needs a value for {_names(unset)}"
        raise ModelError(message, unset[0].at, "assign it above, or choose another parameter_set")
    return values


def _anchored(point: Point) -> Point:
    solution = solved_or_explained(point.problem, point.values, f"at {describe_point(point.name)}")
    point.problem.model.anchor = solution.point
    return point


def _or_a_draw(output: Output, random: np.random.Generator, point: Point, uniform: bool, at: Place) -> Point:
    """As in Dynare, a draw stands in for a prior mean that does not solve."""
    problem = point.problem
    with output.console.muted():
        if not isinstance(problem.solve(point.values), Failure):
            return point
        draws = prior_draws(random, problem, TRIES_PER_DRAW, uniform)
        draw = next((one for one in draws if not isinstance(problem.solve(one), Failure)), None)
    if draw is None:
        return point
    output.warn("the model does not solve at the prior mean, so a draw from the prior is analysed", at, SEE_SENSITIVITY)
    return Point(problem, draw, "Random_prior_params")


def prior_draws(random: np.random.Generator, problem: EstimationProblem, count: int, uniform: bool) -> Array:
    shares = random.random((count, len(problem.parameters)))
    if uniform:
        return inputs.from_ranges(problem.parameters, problem.lower, problem.upper, shares)
    return inputs.from_priors(problem, shares)


def _not_followed(console: Console, point: Point) -> list[EstimatedParameter]:
    """Those for which the author's steady state holds at this value only. A short step would pass its check."""
    problem, values, _ = point

    def is_wrong(moved: Array) -> bool:
        return isinstance(outcome := problem.solve(moved), Failure) and outcome.info is Info.WRONG_STEADY_STATE

    with console.muted():
        shifts = np.diag(_PROBE * np.where(values != 0, values, 1.0))
        pairs = zip(problem.parameters, shifts, strict=True)
        return [one for one, shift in pairs if is_wrong(values - shift) and is_wrong(values + shift)]
