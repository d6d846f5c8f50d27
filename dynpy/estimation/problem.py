"""The log likelihood and the log posterior, as functions of a vector. They need no session and print nothing."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dynpy.estimation.filtering.likelihood import log_likelihood
from dynpy.estimation.filtering.options import FilterError, FilterOptions
from dynpy.estimation.filtering.smoother import Smoothed, smooth
from dynpy.estimation.filtering.system import ObservedSystem, observed_system
from dynpy.estimation.observations import Observations
from dynpy.estimation.priors import JointPrior
from dynpy.estimation.solution import EstimatedModel, Solution, rejection
from dynpy.messages.diagnostics import Diagnostic, error
from dynpy.messages.wording import listed
from dynpy.model.failures import Failure, or_raise
from dynpy.numerics.matrices.arrays import Array

# A term of the log prior that rests on the solved model, or the reason to reject it.
SystemPrior = Callable[[Solution], float | Failure]
_SMALLEST_SPREAD = 0.1  # of a parameter without a prior, unless its start is smaller still


@dataclass(frozen=True, eq=False)
class Volatility:
    """The shocks' standard deviations by [period, shock]: `values`, or where those are NaN the usual times `scales`."""

    values: Array
    scales: Array

    def covariances(self, usual: Array) -> Array:
        """[period, shock, shock], with `usual` for the periods after the sample. Correlations stay as they are."""
        correlation, by_period = self._parts(usual)
        return correlation * by_period[:, :, None] * by_period[:, None, :]

    def backwards(self, usual: Array, by_covariances: Array) -> Array:
        """The derivatives of some number by `usual`, from those by `covariances(usual)`."""
        correlation, by_period = self._parts(usual)
        units = np.where(by_period[-1] > 0, by_period[-1], 1.0)
        by_correlation = (by_covariances * by_period[:, :, None] * by_period[:, None, :]).sum(axis=0)
        by_periods = 2 * (by_covariances * correlation * by_period[:, None, :]).sum(axis=2)
        by_deviations = by_periods[-1] + np.where(np.isnan(self.values), self.scales * by_periods[:-1], 0.0).sum(axis=0)
        by_deviations -= 2 * (by_correlation * correlation).sum(axis=1) / units
        return by_correlation / np.outer(units, units) + np.diag(by_deviations / (2 * units))

    def _parts(self, usual: Array) -> tuple[Array, Array]:
        """The correlations, and the standard deviations by period."""
        deviations = np.sqrt(usual.diagonal())
        units = np.where(deviations > 0, deviations, 1.0)
        correlation = usual / np.outer(units, units)
        np.fill_diagonal(correlation, 1.0)
        by_period = np.vstack([np.where(np.isnan(self.values), deviations * self.scales, self.values), deviations])
        return correlation, by_period


class EstimationProblem:
    """A vector follows `parameters`. One that is rejected has the value -inf, and `evaluate` says why.

    `lower` and `upper` are the author's bounds, met with the priors' supports less `prior_trunc` in each tail.
    """

    differentiable = True  # whether `likelihood_of` is the filter's, which `gradient` can run backwards

    def __init__(
        self,
        model: EstimatedModel,
        observations: Observations,
        options: FilterOptions,
        *,
        prior_trunc: float = 0.0,
        volatility: Volatility | None = None,
        system_priors: Sequence[SystemPrior] = (),
    ) -> None:
        self.model, self.observations, self.options = model, observations, options
        self.volatility, self.system_priors, self.parameters = volatility, system_priors, model.estimated
        self.names = [one.name for one in self.parameters]
        self.priors = [one.prior for one in self.parameters if one.prior]
        self.bayesian, self.joint_prior = bool(self.priors), JointPrior(self.priors)
        self.start = np.array([one.start for one in self.parameters], dtype=float)
        self.lower, self.upper = np.reshape([(one.lower, one.upper) for one in self.parameters], (-1, 2)).T
        if self.bayesian:
            lower, upper = self.joint_prior.bounds(prior_trunc)
            self.lower, self.upper = np.maximum(self.lower, lower), np.minimum(self.upper, upper)
        self.evaluations = 0

    @cached_property
    def spread(self) -> Array:
        """How far each parameter could plausibly be from its value."""
        if self.bayesian:
            spread = np.array([prior.spread for prior in self.priors])
        else:
            sizes = np.abs(self.start)
            is_deviation = np.array([one.written.startswith("stderr ") for one in self.parameters])
            spread = np.where(is_deviation & (sizes > 0), sizes, np.maximum(sizes, _SMALLEST_SPREAD))
        return np.minimum(spread, np.where(self.upper > self.lower, self.upper - self.lower, np.inf))

    def speed_up(self) -> None:
        """Use compiled code from here on, which pays from some hundreds of evaluations."""
        self.options = replace(self.options, compiled=True)

    def anchor_at(self, values: Array) -> None:
        """Start all later searches for a steady state from the one at this vector. Raises if it does not solve."""
        self.model.anchor = or_raise(self.solve(values)).point

    @property
    def missed_searches(self) -> int:
        return self.model.missed_searches

    def count(self, evaluations: int, missed_searches: int) -> None:
        """Add the work of other processes."""
        self.evaluations += evaluations
        self.model.missed_searches += missed_searches

    def solve(self, values: Array) -> Solution | Failure:
        return self.model.solve(values)

    def log_prior(self, values: Array) -> float:
        """Of the parameters' own priors; 0 under maximum likelihood."""
        return self.joint_prior.log_density(values) if self.bayesian else 0.0

    def log_likelihood(self, values: Array) -> float:
        solution = self.model.solve(values, quick=self.options.compiled)
        return _or_lowest(solution if isinstance(solution, Failure) else self.likelihood_of(solution))

    def log_posterior(self, values: Array) -> float:
        return _or_lowest(self.evaluate(values))

    @np.errstate(all="ignore")
    def evaluate(self, values: Array) -> float | Failure:
        """The log posterior. Under maximum likelihood it is the log likelihood, inside the bounds."""
        if isinstance(before := self.before_data(values), Failure):
            return before
        return value if isinstance(value := self.likelihood_of(before[1]), Failure) else before[0] + value

    def before_data(self, values: Array) -> tuple[float, Solution] | Failure:
        """The log density of all priors, and the solved model."""
        self.evaluations += 1
        if outside := self.outside(values):
            return outside
        if not math.isfinite(total := self.log_prior(values)):
            return self._without_density(values)
        if isinstance(solution := self.model.solve(values, quick=self.options.compiled), Failure):
            return solution
        for term in self.system_priors:
            if isinstance(value := term(solution), Failure):
                return value
            total += value
        return total, solution

    def likelihood_of(self, solution: Solution) -> float | Failure:
        try:
            value = log_likelihood(self.state_space(solution), self.deviations(solution), self.options)
        except FilterError as failure:
            diagnostics = failure.diagnostics
            return replace(rejection(""), explain=lambda: diagnostics)
        if not math.isfinite(value):
            hint = "look for a trend, an initial state or a standard deviation that has no finite value"
            return rejection("the likelihood is not a finite number", hint=hint)
        return value

    def state_space(self, solution: Solution, *, every_variable: bool = False) -> ObservedSystem:
        shocks, errors = solution.shock_covariance, solution.error_covariance
        return observed_system(
            solution.rule,
            self.observations.rows,
            self.volatility.covariances(shocks) if self.volatility else shocks,
            errors if errors.any() else None,
            solution.initial,
            every_variable=every_variable,
        )

    def deviations(self, solution: Solution) -> Array:
        return self.observations.deviations(solution.rule.steady, solution.slopes)

    def baseline(self, solution: Solution, periods: int) -> Array:
        """[period, variable]: the constants and trends to add to smoothed deviations. It may run past the sample."""
        observations, levels = self.observations, np.tile(solution.rule.steady, (periods, 1))
        levels[:, observations.rows] = observations.constants(solution.rule.steady)
        if solution.slopes is not None:
            levels[:, observations.rows] += observations.trends(solution.slopes, periods)
        return levels

    def smooth(self, solution: Solution, *, variances: bool = False, periods: int | None = None) -> Smoothed:
        """Of every variable, as deviations from constants and trends. `periods` cuts the sample short."""
        system, data = self.state_space(solution, every_variable=True), self.deviations(solution)[:periods]
        return smooth(system, data, self.options, variances=variances)

    def outside(self, values: Array) -> Failure | None:
        lower, upper = self.lower, self.upper
        if ((values >= lower) & (values <= upper)).all():
            return None
        values = values.copy()
        gaps = np.nan_to_num(np.maximum(lower - values, 0) + np.maximum(values - upper, 0), nan=math.inf)
        hint = "change the value, the bounds or the prior; prior_trunc=0 lets a value go far into a prior's tail"

        def explain() -> list[Diagnostic]:
            return [
                error(f"'{one.written}' is {value:g}, outside its bounds {low:g} and {high:g}", one.at, hint)
                for one, value, low, high in zip(self.parameters, values, lower, upper, strict=True)
                if not low <= value <= high
            ]

        return replace(rejection("", float(gaps @ gaps)), explain=explain)

    def _without_density(self, values: Array) -> Failure:
        densities = [prior.log_density(value)[0] for prior, value in zip(self.priors, values, strict=True)]
        wrong = [one for one, density in zip(self.parameters, densities, strict=True) if not math.isfinite(density)]
        message = f"the prior of {listed(one.written for one in wrong)} has no positive and finite density there"
        return rejection(message, at=wrong[0].at if wrong else None, hint="move the value inside the prior's support")


def _or_lowest(value: float | Failure) -> float:
    return -math.inf if isinstance(value, Failure) else value
