"""The model's side of the matched moments: in closed form for GMM, and from one fixed simulation for SMM."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dynpy.discrete.perturbation.moments import theoretical_moments
from dynpy.discrete.perturbation.pruned import pruned_moments
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.simulation import ExplosionError, Simulator
from dynpy.discrete.perturbation.stationary import stationary_part
from dynpy.discrete.solver import ModelSolver
from dynpy.estimation.matching.products import Measurement, Product
from dynpy.estimation.solution import Solution, rejection
from dynpy.model.failures import Failure
from dynpy.numerics.matrices.arrays import Array, Indices, check_size
from dynpy.numerics.matrices.covariance import cholesky_factor
from dynpy.numerics.normal_draws import seeded, standard_normal


def rule_of_order(solver: ModelSolver, solution: Solution, order: int) -> DecisionRule | Failure:
    if order == 1:
        return solution.rule
    solved = solver.perturb(solution.point, order, solution.shock_covariance)
    return solved if isinstance(solved, Failure) else solved.rule


def explosion(error: ExplosionError) -> Failure:
    return replace(rejection(""), explain=lambda: error.diagnostics)


@dataclass(frozen=True, eq=False)
class ExactMoments:
    """Means, and products of two observables, under the pruned rule. Each product is `lagged`."""

    products: Sequence[Product]
    rows: Indices
    centred: bool

    def __call__(self, rule: DecisionRule, solution: Solution) -> Array | Failure:
        covariance, lags = solution.shock_covariance, max(product.span for product in self.products)
        compute = theoretical_moments if rule.order == 1 else pruned_moments
        moments = compute(rule, stationary_part(rule, covariance=covariance), covariance, self.rows, lags)
        second = moments.autocovariances + (0 if self.centred else np.outer(moments.mean, moments.mean))
        second[0] += solution.error_covariance

        def value(product: Product) -> float:
            first, last = product.factors[0].column, product.factors[-1].column
            return moments.mean[first] if product.degree == 1 else second[product.span, first, last]

        return np.array(list(map(value, self.products)))


@dataclass(frozen=True, eq=False)
class SimulatedMoments:
    """Every vector of estimates meets the same standard draws, so the moments are a smooth function of it."""

    measurement: Measurement
    rows: Indices
    pruning: bool
    shocks: Array  # [period, shock], from the start of the burn-in
    errors: Array  # [period, observable], after it

    def __call__(self, rule: DecisionRule, solution: Solution) -> Array | Failure:
        simulator = Simulator(rule, self.rows, self.pruning)
        shocks = self.shocks @ cholesky_factor(solution.shock_covariance).T
        try:
            paths, _ = simulator.run(simulator.start(rule.steady, 1), shocks[:, None])
        except ExplosionError as error:
            return explosion(error)
        series = paths[-len(self.errors) :, 0] + rule.steady[self.rows]
        series += self.errors @ cholesky_factor(solution.error_covariance).T
        return np.nanmean(self.measurement.in_each_period(series), axis=0)


def standard_draws(seed: int, shapes: Sequence[tuple[int, int]]) -> list[Array]:
    """Matrices that are filled column by column from one stream, which makes them Dynare's under Octave."""
    check_size(sum(rows * columns for rows, columns in shapes), "the random shocks", "simulate fewer periods")
    random = seeded(seed)
    return [standard_normal(random, rows * columns).reshape(columns, rows).T for rows, columns in shapes]
