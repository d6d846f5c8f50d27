"""The posterior of the smoothed and filtered series, and of the forecasts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from dynpy.commands.estimation.dataset import timeline
from dynpy.commands.estimation.forecasts import forecast_from
from dynpy.commands.estimation.posterior.distributions import Statistics, Subsample, by_name, fan_panels
from dynpy.commands.estimation.smoothing import by_period
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.stochastic.selection import ListedVariables
from dynpy.estimation.filtering import ahead
from dynpy.estimation.filtering.smoother import Smoothed
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.sampled.period import SampledSolution
from dynpy.estimation.solution import Solution
from dynpy.numerics.matrices.covariance import cholesky_factor
from dynpy.report.tables import Table

# The fields that are drawn: the title of each figure, and the name of its table.
_SHOWN = {
    "SmoothedVariables": ("Smoothed variables", "smoothed_variables"),
    "SmoothedShocks": ("Smoothed shocks", "smoothed_shocks"),
    "SmoothedMeasurementErrors": ("Smoothed measurement errors", ""),
    "UpdatedVariables": ("Updated variables", ""),
    "FilteredVariables": ("One step ahead forecasts", ""),
    "MeanForecast": ("Forecast without future shocks", ""),
    "PointForecast": ("Forecast with future shocks", "forecast"),
}
_COVARIANCES = {"FilterCovariance": "filter_covariance", "Smoother.State_uncertainty": "smoothed_state_uncertainty"}
_AHEAD = "Filtered_Variables_{}_step_ahead"


def report_series(session: Session, sample: Subsample, variables: ListedVariables) -> None:
    options, problem, oo = session.options, sample.problem, session.oo
    steps = [int(step) for step in options.vector("filter_step_ahead")] or [1] * options.flag("filtered_vars")
    horizon, count = options.whole("forecast"), len(problem.observations)
    random = np.random.default_rng(session.host.random.integers(2**52))
    measured = [place for place, row in enumerate(problem.observations.rows) if row in variables.rows]

    def series(solution: Solution) -> dict[str, np.ndarray]:
        smoothed = problem.smooth(solution, variances=any(map(options.flag, _COVARIANCES.values())))
        found = _in_sample(problem, solution, smoothed, variables.rows, options) if options.flag("smoother") else {}
        system, baseline = (
            problem.state_space(solution, every_variable=True),
            problem.baseline(solution, count + max([0, *steps])),
        )
        for step in steps:
            found[_AHEAD.format(step)] = (ahead.forecasts(system, smoothed, step) + baseline[step:][:count])[
                :, variables.rows
            ]
        if horizon:
            found |= _forecasts(problem, solution, smoothed, variables.rows, measured, horizon, random)
        return found

    observed = problem.observations.names
    names: dict[str, Sequence[str]] = {
        "SmoothedShocks": variables.shocks,
        "SmoothedMeasurementErrors": [f"SE_EOBS_{name}" for name in observed],
        "PointForecastME": [observed[place] for place in measured],
    }
    stacked, fields = sample.each("smoother", series), dict[str, Any]()
    while stacked:  # each is let go once it is summarised
        draws = stacked.pop(key := next(iter(stacked)))
        if key in _COVARIANCES:
            fields[key] = _of_covariances(sample.statistics(draws, "var", densities=False))
            continue
        statistics = sample.statistics(draws.reshape(-1, *draws.shape[2:]) if key.startswith("Point") else draws)
        for field in (key, "FilteredVariables") if key == _AHEAD.format(1) else (key,):
            fields[field] = by_name(statistics, names.get(field, variables.names))
            show_series(session, field, statistics, names.get(field, variables.labels), sample.coverage, count)
    if steps:
        means = [np.array(list(fields[_AHEAD.format(step)]["Mean"].values())) for step in steps]
        padded = [np.pad(mean, ((0, 0), (step, max(steps) - step))) for mean, step in zip(means, steps, strict=True)]
        fields["FilteredVariablesKStepAhead"] = np.array(padded)
    if options.flag("smoother"):
        oo.store("Smoother", None)  # an earlier smoother's fields have another layout
    oo.update(fields | {"Smoother.loglinear": problem.model.in_logs})


def _in_sample(
    problem: EstimationProblem, solution: Solution, smoothed: Smoothed, rows: np.ndarray, options: Struct
) -> dict[str, np.ndarray]:
    observations, layout = problem.observations, problem.model.layout
    baseline = problem.baseline(solution, len(observations))
    slopes, trends = np.zeros(baseline.shape[1]), np.zeros(baseline.shape)
    if solution.slopes is not None:
        slopes[observations.rows] = solution.slopes
        trends[:, observations.rows] = observations.trends(solution.slopes, len(observations))
    whole = {"SmoothedVariables": baseline + smoothed.variables, "UpdatedVariables": baseline + smoothed.updated}
    whole |= {"Constant": baseline - trends, "Smoother.Trend": trends, "Smoother.TrendCoeff": slopes}
    found = {key: values[..., rows] for key, values in whole.items()}
    found["SmoothedShocks"] = smoothed.shocks[:, : len(layout.shocks)]
    if solution.error_covariance.any():
        found["SmoothedMeasurementErrors"] = smoothed.errors
    for (key, option), values in zip(
        _COVARIANCES.items(), (smoothed.predicted_variances, smoothed.variances), strict=True
    ):
        if options.flag(option):
            found[key] = by_period(values, layout.size)
    return found


def _forecasts(
    problem: EstimationProblem,
    solution: Solution,
    smoothed: Smoothed,
    rows: np.ndarray,
    measured: Sequence[int],
    horizon: int,
    random: np.random.Generator,
) -> dict[str, np.ndarray]:
    """Each path of future shocks comes with its mirror image, so that the mean has no noise from them."""

    def drawn(factor: np.ndarray) -> np.ndarray:
        return random.standard_normal((horizon, len(factor))) @ factor.T

    factor = solution.factor if isinstance(solution, SampledSolution) else cholesky_factor(solution.shock_covariance)
    shocks, signs = drawn(factor), np.array([1.0, -1.0])[:, None, None]
    calm, shocked = (forecast_from(problem, solution, smoothed, size * shocks) for size in (0, 1))
    paths = calm + signs * (shocked - calm)
    found = {"MeanForecast": calm[:, rows], "PointForecast": paths[..., rows]}
    if measured and solution.error_covariance.any():
        observed = paths[..., problem.observations.rows] + signs * drawn(cholesky_factor(solution.error_covariance))
        found["PointForecastME"] = observed[..., measured]
    return found


def _of_covariances(statistics: Statistics) -> Statistics:
    deciles = statistics.pop("deciles")
    return statistics | {"post_deciles": np.moveaxis(deciles, 0, -1)}


def show_series(
    session: Session, field: str, statistics: Statistics, labels: Sequence[str], coverage: float, count: int
) -> None:
    if field not in _SHOWN:
        return
    (title, table), output = _SHOWN[field], session.output
    first = count if field.endswith("Forecast") else int(field == "FilteredVariables")
    time = timeline(session.globals, first, len(statistics["Mean"]))
    if table:
        output.tables[table] = Table(time.labels, labels, statistics["Mean"], "period")
    if not session.options.flag("no_graph.posterior"):
        panels = fan_panels(statistics, labels, time.x, 0.0 if field.endswith(("Shocks", "Errors")) else None)
        output.plot(
            f"{output.name}_{field}", panels, f"{title}: posterior mean and {coverage:.0%} interval", time.x_label
        )
