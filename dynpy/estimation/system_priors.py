"""Priors on what the solved model implies: its variances, its correlations and its impulse responses."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dynpy.discrete.perturbation.moments import theoretical_moments
from dynpy.discrete.perturbation.stationary import stationary_part
from dynpy.estimation.observations import Observations
from dynpy.estimation.solution import Solution, rejection
from dynpy.messages.diagnostics import ModelError
from dynpy.model.failures import Failure
from dynpy.numerics.matrices.arrays import Array, Indices
from dynpy.numerics.matrices.moments import Moments

_NEWEY_WEST_LAGS = 2


def model_moments(solution: Solution, rows: Indices, lags: int) -> Moments:
    rule, covariance = solution.rule, solution.shock_covariance
    return theoretical_moments(rule, stationary_part(rule, covariance=covariance), covariance, rows, lags)


class VariancePrior:
    """The density of the sample's variances around the model's (Christiano, Trabandt and Walentin 2011)."""

    def __init__(self, observations: Observations) -> None:
        if np.isnan(observations.values).any():
            raise ModelError("endogenous_prior needs data with no missing value", hint="shorten the sample")
        squares, periods = (observations.values - observations.means) ** 2, len(observations)
        self._rows, self._variances = observations.rows, squares.mean(axis=0)
        gaps = squares - self._variances
        spread = gaps.T @ gaps
        for lag in range(1, _NEWEY_WEST_LAGS + 1):
            product = gaps[lag:].T @ gaps[:-lag] * periods / max(periods - lag, 1)
            spread += (1 - lag / (_NEWEY_WEST_LAGS + 1)) * (product + product.T)
        sign, log_determinant = np.linalg.slogdet(2 * math.pi * spread / periods**2)
        if sign <= 0:
            raise ModelError("endogenous_prior needs series that all vary on their own", hint="use a longer sample")
        self._constant, self._precision = -log_determinant / 2, np.linalg.inv(spread / periods**2)

    def __call__(self, solution: Solution) -> float | Failure:
        gaps = self._variances - np.diag(model_moments(solution, self._rows, 0).covariance + solution.error_covariance)
        if not np.isfinite(gaps).all():
            return rejection("endogenous_prior needs stationary observables", hint="remove the option")
        return float(self._constant - gaps @ self._precision @ gaps / 2)


@dataclass(frozen=True)
class Restriction:
    """It holds if the value lies between `lower` and `upper` in any one of `periods`."""

    variable: int
    other: int  # the shock of a response, or the second variable of a moment
    periods: tuple[int, ...]  # from 1 for a response; for a moment, the shift of the second variable
    lower: float
    upper: float
    subject: str

    def gap(self, values: Array) -> float:
        return float(np.nan_to_num(np.maximum(self.lower - values, values - self.upper), nan=1.0).clip(0).min())


@dataclass(frozen=True)
class Restrictions:
    """`irf_calibration` and `moment_calibration`: the prior is zero where one of them fails."""

    responses: Sequence[Restriction] = ()
    moments: Sequence[Restriction] = ()  # of correlations, or of a variance
    unit_shocks: bool = False  # responses in per cent of the shock, and not to one standard deviation

    def __call__(self, solution: Solution) -> float | Failure:
        gaps = [*self._response_gaps(solution), *self._moment_gaps(solution)]
        for restriction, gap in zip([*self.responses, *self.moments], gaps, strict=True):
            if gap > 0:
                message = f"{restriction.subject} must lie between {restriction.lower:g} and {restriction.upper:g}"
                hint = "start from values that meet this restriction, or widen it"
                return rejection(f"{message}, and does not", float(np.dot(gaps, gaps)), hint=hint)
        return 0.0

    def _response_gaps(self, solution: Solution) -> list[float]:
        rule = solution.rule
        paths = [rule.ghu * (100.0 if self.unit_shocks else np.sqrt(solution.shock_covariance.diagonal()))]
        while len(paths) < max((max(one.periods) for one in self.responses), default=0):
            paths.append(rule.ghx @ paths[-1][rule.states])
        return [
            one.gap(np.array([paths[t - 1][one.variable, one.other] for t in one.periods])) for one in self.responses
        ]

    def _moment_gaps(self, solution: Solution) -> list[float]:
        if not self.moments:
            return []
        rows = sorted({row for one in self.moments for row in (one.variable, one.other)})
        lags = max(abs(shift) for one in self.moments for shift in one.periods)
        series = model_moments(solution, np.array(rows), lags).autocovariances

        def moment(first: int, second: int, shift: int) -> float:
            if first == second and not shift:
                return series[0][first, first]
            covariance = series[shift][second, first] if shift > 0 else series[-shift][first, second]
            return covariance / np.sqrt(series[0][first, first] * series[0][second, second])

        return [
            one.gap(np.array([moment(rows.index(one.variable), rows.index(one.other), k) for k in one.periods]))
            for one in self.moments
        ]
