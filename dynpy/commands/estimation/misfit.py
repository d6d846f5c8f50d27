"""Signs that the data are not what the model's observables stand for: another scale, or another mean."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from dynpy.estimation.parameters import Target
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.solution import Solution
from dynpy.estimation.system_priors import model_moments
from dynpy.messages.diagnostics import Diagnostic, warning
from dynpy.messages.wording import listed
from dynpy.model.failures import Failure

_FEWEST_VALUES = 10
_OTHER_UNITS = 25  # percent against fractions is 100, and start values are often off by a factor of 4
_STANDARD_ERRORS = 5
_SMALLEST_GAP = 0.25  # of the data's standard deviation
_NUDGE = 1e-4


def scale_warnings(problem: EstimationProblem, solution: Solution) -> Iterator[Diagnostic]:
    """Changes are compared, not levels, so that a trend or a slow root does not pass for a difference in units."""
    observations, errors = problem.observations, solution.error_covariance.diagonal()
    now, lagged = model_moments(solution, observations.rows, 1).autocovariances.diagonal(axis1=1, axis2=2)
    ratios = {}
    for name, series, variance in zip(
        observations.names, observations.values.T, 2 * (now - lagged + errors), strict=True
    ):
        changes = np.diff(series)[~np.isnan(np.diff(series))]
        if len(changes) >= _FEWEST_VALUES and variance > 0 and changes.std():
            ratios[name] = changes.std() / np.sqrt(variance)
    for more, units in (
        (True, "in percent and the model in fractions"),
        (False, "in fractions and the model in percent"),
    ):
        factors = {name: ratio if more else 1 / ratio for name, ratio in ratios.items()}
        if far := [f"{name} ({factor:.0f} times)" for name, factor in factors.items() if factor > _OTHER_UNITS]:
            message = f"the data move far {'more' if more else 'less'} than the model's {listed(far)}"
            hint = f"if the data are {units}, rescale one of them; otherwise check the shocks' standard deviations"
            yield warning(message, hint=hint)


def mean_warnings(problem: EstimationProblem, values: np.ndarray, solution: Solution) -> Iterator[Diagnostic]:
    observations = problem.observations
    stationary = np.isfinite(model_moments(solution, observations.rows, 0).mean)
    far = [k for k, series in enumerate(problem.deviations(solution).T) if stationary[k] and _is_off_centre(series)]
    for k in np.setdiff1d(far, _movable(problem, values, solution)).tolist() if far else ():
        name, mean = observations.names[k], observations.means[k]
        own = problem.baseline(solution, len(observations))[:, observations.rows[k]].mean()
        fixed = ", which no estimated parameter moves" if problem.parameters else ""
        message = f"the data of '{name}' have the mean {mean:.4g}, but the model's is {own:.4g}{fixed}"
        hint = (
            "add a constant to its observation equation, or demean the series; check its units, and logs against levels"
        )
        yield warning(message, hint=hint)


def _is_off_centre(series: np.ndarray) -> bool:
    """The standard error of the mean is that of an AR(1)."""
    series = series[~np.isnan(series)]
    if len(series) < _FEWEST_VALUES or not (spread := series.std()):
        return False
    centred = series - series.mean()
    persistence = max(centred[1:] @ centred[:-1] / (centred @ centred), 0.0)
    error = np.sqrt((1 + persistence) / (1 - persistence) / len(series))
    return bool(abs(series.mean()) > spread * max(_STANDARD_ERRORS * error, _SMALLEST_GAP))


def _movable(problem: EstimationProblem, values: np.ndarray, solution: Solution) -> np.ndarray:
    """The observables whose mean or trend changes with some estimated parameter."""
    count, rows = len(problem.observations), problem.observations.rows
    before, moves = problem.baseline(solution, count)[-1, rows], np.zeros(len(rows), dtype=bool)
    for k, one in enumerate(problem.parameters):
        for sign in (1, -1) if one.target is Target.PARAMETER else ():
            nudged = values.copy()
            nudged[k] += sign * _NUDGE * (abs(values[k]) or 1.0)
            if not isinstance(moved := problem.solve(nudged), Failure):
                moves |= ~np.isclose(problem.baseline(moved, count)[-1, rows], before, rtol=1e-9, atol=1e-11)
                break
    return np.flatnonzero(moves)
