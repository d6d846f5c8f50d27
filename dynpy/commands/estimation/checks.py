"""What can be wrong with an estimation before it starts, each by its cause."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation import recursive
from dynpy.commands.estimation.dataset import observed, read_dataset
from dynpy.commands.estimation.inputs import UNIVARIATE_ALGORITHMS, prepare_run
from dynpy.commands.estimation.layout import has_model
from dynpy.commands.estimation.misfit import mean_warnings, scale_warnings
from dynpy.commands.estimation.parameter_list import declared_parameters
from dynpy.commands.estimation.parameter_uses import check_parameter_uses
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.steady_state.results import warn_of_unset_parameters
from dynpy.estimation.filtering.likelihood import implied_observations
from dynpy.estimation.filtering.options import Start
from dynpy.estimation.parameters import Target
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.solution import Solution
from dynpy.messages.diagnostics import ModelError, Place, SolveError, Warn, error
from dynpy.messages.wording import listed
from dynpy.model.failures import Failure, Info
from dynpy.syntax.statements import Command

_NO_MEAN = 1e-9
_MORE_SHOCKS = "observe fewer variables, add shocks, or give measurement errors, as in 'stderr y' for an observed y"


def check_start(session: Session, problem: EstimationProblem, values: np.ndarray) -> float:
    """Returns the log posterior there, and anchors the search for steady states."""
    model, solution = problem.model, solved_start(session, problem, values)
    check_constants(problem, solution)
    if is_discrete := not session.definition.file.continuous:  # noise has many ways to move within one period
        _check_count_of_shocks(problem, solution, session.options)
    _check_singularity(problem, solution, session.options, session.warn)
    if is_discrete and model.shocks.holds_covariances and session.settings.compat != 5:
        message = "a covariance of the shocks block stays as it is, while Dynare 6.3 sets it to 0 in an estimation"
        session.warn(message, None, "give it as a correlation, with corr, which both keep")
    if isinstance(value := problem.evaluate(values), Failure):
        raise SolveError.of([error("the start values are rejected"), *value.diagnostics])
    warn_of_misfit(problem, values, solution, session.warn, None)
    return value


def solved_start(
    session: Session, problem: EstimationProblem, values: np.ndarray, unit_root_hint: str | None = None
) -> Solution:
    """The checks that need no data."""
    model = problem.model
    check_parameter_uses(session.program, problem.parameters, session.warn)
    if outside := problem.outside(values):
        raise ModelError.of(outside.diagnostics)
    if not session.definition.file.continuous and model.solver.finder.given is None:
        warn_of_unset_parameters(session.definition, model.parameters(values), session.warn)
    solution = solved_or_explained(problem, values, "at the start values", unit_root_hint)
    model.anchor = solution.point
    _warn_of_overwritten(problem, values, solution, session.warn)
    return solution


def solved_or_explained(
    problem: EstimationProblem, values: np.ndarray, where: str, unit_root_hint: str | None = None
) -> Solution:
    """`unit_root_hint` is for a command that has no filter."""
    if not isinstance(solution := problem.solve(values), Failure):
        return solution
    if problem.model.refuses_unit_root(np.zeros(0) if solution.eigenvalues is None else solution.eigenvalues):
        if unit_root_hint:
            raise SolveError(f"the model has a unit root {where}", hint=unit_root_hint)
        hint = "add the option diffuse_filter; or move the parameter that makes the root away from 1"
        raise SolveError(f"the model has a unit root {where}, and the filter starts from a stationary state", hint=hint)
    lacks = "no steady state" if solution.info >= Info.WRONG_STEADY_STATE else "no unique stable solution"
    what = "does not solve" if solution.info >= Info.UNDEFINED_PARAMETER else f"has {lacks}"
    raise SolveError.of(
        [error(f"the model {what} {where}", hint=_better_start(problem, values)), *solution.diagnostics]
    )


def _better_start(problem: EstimationProblem, values: np.ndarray) -> str | None:
    """If the calibration solves, the start values to blame are those that undo that alone."""
    calibrated = problem.model.calibrated()
    calibrated = np.where(np.isnan(calibrated), values, calibrated)
    if not len(values):
        return None
    if np.array_equal(calibrated, values) or isinstance(problem.solve(calibrated), Failure):
        return "give other start values in estimated_params_init; a parameter with none starts at its prior's mean"
    culprits = [
        f"{one.written} = {values[k]:g}"
        for k, one in enumerate(problem.parameters)
        if isinstance(problem.solve(np.where(np.arange(len(values)) == k, values, calibrated)), Failure)
    ]
    blame = f", but not with {listed(culprits, 'or')}" if culprits else ""
    return f"the calibration solves{blame}: change the start, or add 'estimated_params_init(use_calibration); end;'"


def check_constants(problem: EstimationProblem, solution: Solution) -> None:
    observations = problem.observations
    means = solution.rule.steady[observations.rows]
    held = [
        f"{name} has {mean:g}" for name, mean in zip(observations.names, means, strict=True) if abs(mean) > _NO_MEAN
    ]
    if observations.demeaned and held:
        message = f"prefilter takes the mean out of the data, so an observable's steady state must be 0: {listed(held)}"
        raise ModelError(message, hint="remove prefilter, or subtract the steady state in the observation equations")


def _check_count_of_shocks(problem: EstimationProblem, solution: Solution, options: Struct) -> None:
    seen = (~np.isnan(problem.observations.values)).sum(axis=1)[options.flag("no_init_estimation_check_first_obs") :]
    shocks = problem.state_space(solution).covariances.diagonal(axis1=1, axis2=2).any(axis=0)
    errors, most = np.count_nonzero(solution.error_covariance.diagonal()), seen.max(initial=0)
    if most > shocks.sum() + errors:
        idle = [problem.model.layout.shocks[k] for k in np.flatnonzero(~shocks)]
        message = (
            f"{most} variables are observed, but {shocks.sum()} shock(s) and {errors} measurement error(s) move them,"
            " so the data have no likelihood (stochastic singularity)"
        )
        raise ModelError(message, hint=f"give {listed(idle)} a variance, which is 0 now" if idle else _MORE_SHOCKS)


def _check_singularity(problem: EstimationProblem, solution: Solution, options: Struct, warn: Warn) -> None:
    """Dynare's multivariate filter stops here. Its univariate ones skip such data."""
    lenient = replace(problem.options, allow_singular=True)
    implied = implied_observations(problem.state_space(solution), problem.deviations(solution), lenient)
    implied[0] &= not options.flag("no_init_estimation_check_first_obs")
    if not implied.any():
        return
    names = [problem.observations.names[k] for k in np.flatnonzero(implied.any(axis=0))]
    message = (
        f"from period {implied.any(axis=1).argmax() + 1} of the sample, the model determines {listed(names)} exactly"
        " from the other data (stochastic singularity)"
    )
    hint = f"look for an identity among the observables, or one that no shock moves; {_MORE_SHOCKS}"
    if options.whole("kalman_algo") not in UNIVARIATE_ALGORITHMS and problem.options.start is not Start.DIFFUSE:
        raise ModelError(message, hint=hint)
    warn(f"{message}, so the filter skips {implied.sum()} value(s)", None, hint)


def _warn_of_overwritten(problem: EstimationProblem, values: np.ndarray, solution: Solution, warn: Warn) -> None:
    for one, value in zip(problem.parameters, values, strict=True):
        if one.target is Target.PARAMETER and solution.point.parameters[one.places[0]] != value:
            message = f"{problem.model.solver.finder.source} overwrites '{one.name}', so its estimate means nothing"
            warn(message, one.at, "estimate what it is computed from, or remove its assignment there")


def warn_of_misfit(problem: EstimationProblem, values: np.ndarray, solution: Solution, warn: Warn, at: Place) -> None:
    for doubt in (*scale_warnings(problem, solution), *mean_warnings(problem, values, solution)):
        warn(doubt.message, at, doubt.hint)


def inspect(session: Session, command: Command, options: Options) -> None:
    """What `dynpy check` can say without solving."""
    check_parameter_uses(session.program, declared_parameters(session, observed(session)), session.warn)
    inspect_data(session, command, options)
    if has_model(session):
        problem = prepare_run(session, command, options).problem
        if not session.options.texts("mode_file") and (outside := problem.outside(problem.start)):
            raise ModelError.of(outside.diagnostics)


def inspect_data(session: Session, command: Command, _: Options) -> None:
    for name, numbers in recursive.ranges(session.options).items():
        session.options[name] = numbers[-1]
    read_dataset(session, command.at)
