"""Matching of impulse responses, as a likelihood (Christiano, Trabandt and Walentin 2010).

The empirical responses count as a normal draw around the model's, whose covariance is the inverse of the weights.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.simulation import ExplosionError, generalised_responses, impulse_responses
from dynpy.estimation.matching.distance import LeastSquares
from dynpy.estimation.matching.model_moments import explosion, rule_of_order
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.solution import Solution, rejection
from dynpy.model.failures import Failure
from dynpy.numerics.matrices.arrays import Array, Indices
from dynpy.numerics.matrices.covariance import cholesky_factor

# The author's change to the responses of all the variables, given as [period, variable, shock].
Transformation = Callable[[Array, Solution], Array | Failure]


@dataclass(frozen=True, eq=False)
class EmpiricalResponses:
    places: tuple[Indices, Indices, Indices]  # the period, from 0, the observable and the shock of each
    values: Array
    weights: Array  # positive definite

    @property
    def horizon(self) -> int:
        return int(self.places[0].max()) + 1

    @cached_property
    def log_determinant(self) -> float:
        """Of the covariance."""
        return -float(np.linalg.slogdet(self.weights)[1])

    def distance(self, responses: Array) -> float:
        """To responses given as [period, observable, shock]."""
        gaps = self.values - responses[self.places]
        return float(gaps @ self.weights @ gaps)


@dataclass(frozen=True, eq=False)
class ResponseMethod:
    """Above first order, every vector meets the same standard `background`, so the likelihood is a function."""

    order: int
    relative: bool
    pruning: bool
    burn_in: int
    background: Array  # [period, path, shock]

    def __call__(self, rule: DecisionRule, covariance: Array, rows: Indices, periods: int) -> Array:
        """[period, row, shock]"""
        impulses = factor = cholesky_factor(covariance)
        if self.relative:
            own = factor.diagonal()
            impulses = factor / np.where(own > 0, own, np.inf) * (100 if self.order == 1 else 0.01)
        if rule.order == 1:
            return impulse_responses(rule, impulses, rows, periods).T
        backgrounds = [self.background @ factor.T] * len(factor)
        return generalised_responses(rule, impulses, rows, backgrounds, self.burn_in, self.pruning).T


class ResponseProblem(EstimationProblem):
    """Takes the model, the observables and the bounds from `base`, whose sample it never reads."""

    differentiable = False

    def __init__(
        self,
        base: EstimationProblem,
        empirical: EmpiricalResponses,
        method: ResponseMethod,
        transformation: Transformation | None = None,
    ) -> None:
        super().__init__(base.model, base.observations, base.options)
        self.lower, self.upper = base.lower, base.upper
        self.empirical, self.method, self.transformation = empirical, method, transformation

    def responses(self, solution: Solution) -> Array | Failure:
        """[period, observable, shock]"""
        if isinstance(rule := rule_of_order(self.model.solver, solution, self.method.order), Failure):
            return rule
        observed = self.observations.rows
        rows = np.arange(len(rule.steady)) if self.transformation else observed
        try:
            responses = self.method(rule, solution.shock_covariance, rows, self.empirical.horizon)
        except ExplosionError as error:
            return explosion(error)
        if not self.transformation:
            return responses
        changed = self.transformation(responses, solution)
        return changed if isinstance(changed, Failure) else changed[:, observed]

    def likelihood_of(self, solution: Solution) -> float | Failure:
        if isinstance(responses := self.responses(solution), Failure):
            return responses
        if not math.isfinite(distance := self.empirical.distance(responses)):
            return rejection("a matched response of the model is not a finite number", hint="look for a division by 0")
        return -(len(self.empirical.values) * math.log(2 * math.pi) + self.empirical.log_determinant + distance) / 2

    def approach(self, start: Array) -> Array:
        """A start for the search for the mode, by a few Gauss-Newton steps, with each prior taken as normal.

        Precise responses make the slopes at the start so steep that a first step along them could land on any peak.
        """
        root, means = np.linalg.cholesky(self.empirical.weights).T, np.array([prior.mean for prior in self.priors])

        def residuals(x: Array) -> Array:
            solution = self.outside(x) or self.solve(x)
            responses = solution if isinstance(solution, Failure) else self.responses(solution)
            matched = np.nan if isinstance(responses, Failure) else responses[self.empirical.places]
            penalties = (x - means) / self.spread if self.bayesian else []
            return np.append(root @ (self.empirical.values - matched), penalties)

        reached = LeastSquares(residuals, self.lower, self.upper, self.spread).descend(start).x
        return reached if self.log_posterior(reached) > self.log_posterior(start) else start
