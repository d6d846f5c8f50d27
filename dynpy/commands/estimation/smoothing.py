"""`calib_smoother`, and the smoother's results at one vector of parameters: in `oo_`, as tables and as figures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.checks import warn_of_misfit
from dynpy.commands.estimation.dataset import Timeline, timeline
from dynpy.commands.estimation.inputs import store_solution
from dynpy.commands.estimation.parameter_sets import CALIBRATION, solved_at
from dynpy.commands.runtime.names import listed_names
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.stochastic.selection import ListedVariables
from dynpy.estimation.filtering import ahead
from dynpy.estimation.filtering.smoother import Smoothed
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.solution import Solution
from dynpy.numerics.matrices.arrays import check_size
from dynpy.report.figures import Panel
from dynpy.report.tables import Table
from dynpy.syntax.statements import Command

_FIELDS = """Smoother SmoothedVariables UpdatedVariables FilteredVariables SmoothedShocks SmoothedMeasurementErrors
    FilteredVariablesKStepAhead FilteredVariablesKStepAheadVariances FilteredVariablesShockDecomposition"""


def calib_smoother(session: Session, command: Command, options: Options) -> None:
    chosen = options.get("parameter_set", CALIBRATION)
    session.options.update({"parameter_set": chosen, "smoother": True})
    problem, solution = solved_at(session, chosen, command.at)
    warn_of_misfit(problem, problem.start, solution, session.warn, command.at)
    store_solution(session, solution)
    variables = ListedVariables.of(problem.model.layout, listed_names(command), session.options)
    report_smoother(session, problem, solution, variables)


def report_smoother(
    session: Session, problem: EstimationProblem, solution: Solution, variables: ListedVariables
) -> Smoothed:
    smoothed = store_smoother(session, problem, solution, variables)
    _show(problem, solution, smoothed, variables, timeline(session.globals), session.output)
    return smoothed


def store_smoother(
    session: Session, problem: EstimationProblem, solution: Solution, variables: ListedVariables
) -> Smoothed:
    options, model, observations = session.options, variables.model, problem.observations
    wants_variances = options.flag("filter_covariance") or options.flag("smoothed_state_uncertainty")
    smoothed, count = problem.smooth(solution, variances=wants_variances), len(observations)
    only_listed = options.flag("selected_variables_only") and not options.flag("forecast")
    rows = np.sort(variables.rows) if only_listed else np.arange(model.size)
    baseline = problem.baseline(solution, count + 1)

    def by_name(series: np.ndarray, kept: Sequence[int] | np.ndarray = rows) -> dict[str, np.ndarray]:
        return {model.endogenous[row]: series[:, row] for row in kept}

    slopes, trends, described = np.zeros(model.size), np.zeros(baseline[1:].shape), np.union1d(rows, observations.rows)
    if solution.slopes is not None:
        slopes[observations.rows] = solution.slopes
        trends[:, observations.rows] = observations.trends(solution.slopes, count)
    fields: dict[str, Any] = {
        "Smoother.occbin": False,
        "Smoother.loglinear": problem.model.in_logs,
        "Smoother.SteadyState": solution.point.y,
        "Smoother.TrendCoeffs": slopes,
        "Smoother.Trend": by_name(trends, described),
        "Smoother.Constant": by_name(baseline[:-1] - trends, described),
        "SmoothedVariables": by_name(baseline[:-1] + smoothed.variables),
        "UpdatedVariables": by_name(baseline[:-1] + smoothed.updated),
        "SmoothedShocks": dict(zip(model.shocks, smoothed.shocks.T, strict=False)),
    }
    if solution.error_covariance.any():
        fields["SmoothedMeasurementErrors"] = dict(zip(observations.names, smoothed.errors.T, strict=True))
    if options.flag("filter_covariance"):
        fields["Smoother.Variance"] = by_period(smoothed.predicted_variances, model.size)
    if options.flag("smoothed_state_uncertainty"):
        fields["Smoother.State_uncertainty"] = by_period(smoothed.variances, model.size)
    if options.flag("filtered_vars") or options.flag("filter_step_ahead"):
        fields["FilteredVariables"] = by_name(baseline[1:] + smoothed.predicted[1:])
        fields |= _steps_ahead(problem, solution, smoothed, rows, options)
    for field in _FIELDS.split():
        session.oo.store(field, None)
    session.oo.update(fields)
    return smoothed


def by_period(variances: np.ndarray | None, size: int) -> np.ndarray:
    """[variable, variable, period], without the rows that the filter of a continuous-time model adds."""
    return np.moveaxis(np.asarray(variances)[:, :size, :size], 0, -1)


def _steps_ahead(
    problem: EstimationProblem, solution: Solution, smoothed: Smoothed, rows: np.ndarray, options: Struct
) -> dict[str, np.ndarray]:
    """Each array has the steps first, and the period that is forecast last."""
    steps = [int(step) for step in options.vector("filter_step_ahead")] or [1]
    system, count = problem.state_space(solution, every_variable=True), len(problem.observations)
    length, options["nk"] = count + max(steps), max(steps)

    def padded(forecasts: Sequence[np.ndarray], filling: np.ndarray | float = 0.0) -> np.ndarray:
        check_size(len(steps) * length * forecasts[0][0].size, "filter_step_ahead", "ask for fewer steps")
        whole = np.zeros((len(steps), length, *forecasts[0].shape[1:])) + filling
        for place, (step, values) in enumerate(zip(steps, forecasts, strict=True)):
            whole[place, step : step + count] = values
        return np.moveaxis(whole, 1, -1)

    baseline, steady = problem.baseline(solution, length), solution.rule.steady[rows]
    levels = [(ahead.forecasts(system, smoothed, k) + baseline[k : k + count])[:, rows] for k in steps]
    fields = {"FilteredVariablesKStepAhead": padded(levels, steady)}
    if options.flag("filter_covariance"):
        variances = [ahead.forecast_variances(system, smoothed, k)[:, rows][:, :, rows] for k in steps]
        fields["FilteredVariablesKStepAheadVariances"] = padded(variances)
    if options.flag("filter_decomposition"):
        parts = [ahead.forecast_decomposition(system, smoothed, k)[:, rows] for k in steps]
        fields["FilteredVariablesShockDecomposition"] = padded(parts)
    return fields


def _show(
    problem: EstimationProblem,
    solution: Solution,
    smoothed: Smoothed,
    variables: ListedVariables,
    time: Timeline,
    output: Output,
) -> None:
    observations, levels = problem.observations, problem.baseline(solution, len(time.x)) + smoothed.variables
    output.tables["smoothed_variables"] = Table(time.labels, variables.labels, levels[:, variables.rows], "period")
    shocks = smoothed.shocks[:, : len(variables.shocks)]
    output.tables["smoothed_shocks"] = Table(time.labels, variables.shocks, shocks, "period")

    def around_zero(names: Sequence[str], series: np.ndarray) -> list[Panel]:
        pairs = zip(names, series.T, strict=True)
        return [Panel(name, time.x, {name: column}, 0.0) for name, column in pairs if column.any()]

    output.plot("SmoothedShocks", around_zero(variables.shocks, shocks), "Smoothed shocks", time.x_label)
    errors = around_zero(observations.names, smoothed.errors * (solution.error_covariance.diagonal() > 0))
    output.plot("SmoothedObservationErrors", errors, "Smoothed measurement errors", time.x_label)
    fits = [
        Panel(
            name,
            time.x,
            {"smoothed": levels[:, row], "data": values},
            dashed=["data"],
            dotted=["data"] * bool(np.isnan(values).any()),
        )
        for name, row, values in zip(observations.names, observations.rows, observations.values.T, strict=True)
    ]
    output.plot("HistoricalAndSmoothedVariables", fits, "Data and smoothed variables", time.x_label)
