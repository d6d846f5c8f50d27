"""Forecasts from the end of the sample."""

from __future__ import annotations

import numpy as np

from dynpy.commands.estimation.inputs import set_estimates
from dynpy.commands.estimation.parameter_sets import solved_at
from dynpy.commands.estimation.state import Run
from dynpy.commands.runtime.session import Session
from dynpy.commands.stochastic.forecast import report_forecast, with_bands
from dynpy.discrete.perturbation.moments import conditional_variances
from dynpy.discrete.perturbation.simulation import simulate
from dynpy.estimation.filtering.smoother import Smoothed
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.sampled.period import SampledSolution
from dynpy.estimation.solution import Solution
from dynpy.messages.diagnostics import Place


def forecast_from(problem: EstimationProblem, solution: Solution, smoothed: Smoothed, shocks: np.ndarray) -> np.ndarray:
    """[period, variable] after the sample, with constants and trends. `shocks` is [period, shock]."""
    rule, count = solution.rule, len(smoothed.variables)
    deviations = simulate(rule, shocks, rule.steady + smoothed.variables[-1]) - rule.steady
    return deviations + problem.baseline(solution, count + len(shocks))[count:]


def end_of_sample(session: Session, chosen: str, horizon: int, at: Place) -> tuple[Solution, np.ndarray, np.ndarray]:
    """Sets the model to a `parameter_set`. Gives its last smoothed values too, and what trends and means add later."""
    problem, solution = solved_at(session, chosen, at)
    set_estimates(session, problem, problem.start)
    steady, count = solution.rule.steady, len(problem.observations)
    drift = problem.baseline(solution, count + horizon)[count - 1 :] - steady
    return solution, steady + problem.smooth(solution).variables[-1], drift


def report_forecasts(session: Session, run: Run, solution: Solution, smoothed: Smoothed) -> None:
    """At one vector of parameters, whose covariances are in `M_`."""
    calm = np.zeros((session.options.whole("forecast"), solution.rule.shocks))
    mean = forecast_from(run.problem, solution, smoothed, calm)[:, run.variables.rows]
    if isinstance(solution, SampledSolution):
        horizons = range(1, len(mean) + 1)
        variances = conditional_variances(solution.rule, solution.factor, run.variables.rows, horizons).sum(axis=2).T
        session.oo["forecast"] = report_forecast(session, run.variables, mean, (variances, variances))
    else:
        session.oo["forecast"] = with_bands(session, run.variables, solution.rule, mean, run.command.at)
