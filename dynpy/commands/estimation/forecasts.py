"""Forecasts from the end of the sample."""

from __future__ import annotations

import numpy as np

from dynpy.commands.estimation.state import Run
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.inputs import shock_draws
from dynpy.commands.stochastic.forecast import _variances, report_forecast
from dynpy.discrete.perturbation.simulation import simulate
from dynpy.estimation.filtering.smoother import Smoothed
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.solution import Solution


def forecast_from(problem: EstimationProblem, solution: Solution, smoothed: Smoothed, shocks: np.ndarray) -> np.ndarray:
    """[period, variable] after the sample, with constants and trends. `shocks` is [period, shock]."""
    rule, count = solution.rule, len(smoothed.variables)
    deviations = simulate(rule, shocks, rule.steady + smoothed.variables[-1]) - rule.steady
    return deviations + problem.baseline(solution, count + len(shocks))[count:]


def report_forecasts(session: Session, run: Run, solution: Solution, smoothed: Smoothed) -> None:
    """At one vector of parameters, whose covariances are in `M_`."""
    calm = np.zeros((session.options.whole("forecast"), solution.rule.shocks))
    mean = forecast_from(run.problem, solution, smoothed, calm)[:, run.variables.rows]
    variances = _variances(solution.rule, shock_draws(session).factor, run.variables.rows, len(mean))
    session.oo["forecast"] = report_forecast(session, run.variables, mean, variances)
