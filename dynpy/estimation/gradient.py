"""The gradient of the log posterior, by running each step of its value backwards.

`by_x` is the derivative of the log posterior by x. Where a step cannot be run backwards, central differences stand in
for that step and those before it. So there are three levels: all exact; exact through the filter, with differences of
the state space; and differences of the value.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from dynpy.estimation.filtering.adjoint.likelihood import BySystem, by_system
from dynpy.estimation.filtering.likelihood import filtered
from dynpy.estimation.filtering.options import FilterError
from dynpy.estimation.filtering.system import ObservedSystem, restricted
from dynpy.estimation.parameters import Target, located
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.sampled.period import SampledSolution
from dynpy.estimation.solution import Solution
from dynpy.estimation.system_priors import Restrictions
from dynpy.messages.diagnostics import SolveError
from dynpy.model.adjoints import NoAdjoint
from dynpy.model.failures import Failure
from dynpy.numerics.differences import jacobian_by_differences
from dynpy.numerics.matrices.arrays import Array

if TYPE_CHECKING:
    from dynpy.estimation.sampled.model import SampledModel

_SMALLEST_UNIT = 0.01  # of a parameter's spread: the scale of a difference's step, for a value near zero


class Gradient(NamedTuple):
    value: float  # -inf for a vector that is rejected
    slopes: Array  # NaN then
    inexact: str | None = None  # why differences had to stand in, as a clause


class Differentiator:
    """Call it on a vector. With `exact_only`, slopes that would need differences are NaN."""

    def __init__(self, problem: EstimationProblem, *, exact_only: bool = False) -> None:
        self._problem, self._model, self._exact_only = problem, problem.model, exact_only
        self._entries, self._places, _ = located(problem.parameters, Target.PARAMETER)
        self._sloped_priors = [term for term in problem.system_priors if not isinstance(term, Restrictions)]

    @np.errstate(all="ignore")
    def __call__(self, values: Array) -> Gradient:
        problem = self._problem
        if not problem.differentiable:
            return self._all_by_differences(values, "this objective has no adjoint")
        if isinstance(before := problem.before_data(values), Failure):
            return _rejected(values)
        value, solution = before
        system = problem.state_space(solution)
        try:
            found = filtered(system, problem.deviations(solution), problem.options, keep=True)
            by = by_system(system, found, problem.options)
        except FilterError:
            return _rejected(values)
        except (SolveError, np.linalg.LinAlgError):
            return self._all_by_differences(values, "the filter's start has no accurate derivative")
        slopes, inexact = self._through_model(values, solution, system, by)
        if self._sloped_priors:
            slopes += self._differences(values, self._system_prior)
            inexact = inexact or "a prior rests on the solved model"
        if problem.bayesian:
            slopes += problem.joint_prior.slopes(values)
        if not (np.isfinite(slopes).all() or self._exact_only):
            return self._all_by_differences(values, "a derivative is not finite")
        return Gradient(value + found.value, slopes, inexact)

    def _through_model(
        self, values: Array, solution: Solution, system: ObservedSystem, by: BySystem
    ) -> tuple[Array, str | None]:
        problem = self._problem
        try:
            return self._exact(values, solution, system, by), None
        except NoAdjoint as failure:
            reason = str(failure)
        slopes = self._differences(values, lambda it: by.linear_value(problem.state_space(it), problem.deviations(it)))
        return slopes, reason

    def _exact(self, values: Array, solution: Solution, system: ObservedSystem, by: BySystem) -> Array:
        model, volatility, slopes = self._model, self._problem.volatility, np.zeros(len(values))
        carried = by.noise @ system.impulse
        by_shocks = system.impulse.T @ carried
        by_usual = volatility.backwards(solution.shock_covariance, by_shocks) if volatility else by_shocks[0]
        by_rule = np.zeros(solution.rule.g1.shape)
        rows = restricted(solution.rule, self._problem.observations.rows)[0]
        by_rule[rows] = np.hstack([by.transition, 2 * (carried @ system.covariances).sum(axis=0)])
        if isinstance(solution, SampledSolution):
            by_steady, direct = self._through_means(solution, by)
            by_usual, by_parameters = cast("SampledModel", model).backwards(solution, by_steady, by_rule, by_usual)
            slopes[self._entries] = (direct + by_parameters)[self._places]
        elif len(self._places):
            slopes[self._entries] = self._by_parameters(values, solution, by, by_rule)
        model.shocks.backwards(values, by_usual, slopes)
        model.errors.backwards(values, by.errors, slopes)
        if not np.isfinite(slopes).all():
            raise NoAdjoint("a second derivative of the equations is not finite")
        return slopes

    def _through_means(self, solution: Solution, by: BySystem) -> tuple[Array, Array]:
        """By the steady state and by the parameters, as far as these set the data's means and trends."""
        model, observations, point = self._model, self._problem.observations, solution.point
        by_steady, by_parameters = np.zeros(model.layout.size), np.zeros(len(point.parameters))
        if not observations.demeaned:
            by_steady[observations.rows] = -by.data.sum(axis=0)
        if model.slopes:
            times = observations.trends(np.ones(1), len(observations))[:, 0]
            by_parameters -= model.slopes.backwards(point.parameters, times @ by.data)
        return by_steady, by_parameters

    def _by_parameters(self, values: Array, solution: Solution, by: BySystem, by_rule: Array) -> Array:
        model, rule, point = self._model, solution.rule, solution.point
        by_steady, by_parameters = self._through_means(solution, by)
        logged = model.solver.model.loggable & model.in_logs
        if model.initial:
            levels, by_given = model.initial(point.parameters), np.zeros(len(point.y))
            by_given[rule.states] = np.where(np.isnan(levels[rule.states]), 0.0, by.initial)
            by_parameters += model.initial.backwards(point.parameters, by_given / np.where(logged, levels, 1.0))
            by_steady -= by_given
        in_levels = rule.g1
        if model.in_logs:
            scale, terms = np.where(logged, point.y, 1.0), by_rule * rule.g1
            by_steady -= logged * terms.sum(axis=1)
            by_steady[rule.states] += logged[rule.states] * terms.sum(axis=0)[: len(rule.states)]
            ratios = np.concatenate([scale[rule.states], np.ones(rule.shocks)]) / scale[:, None]
            by_steady, in_levels, by_rule = by_steady / scale, rule.g1 / ratios, by_rule * ratios
        by_y, through_rule = model.rule_adjoint(point, in_levels, by_rule)
        return model.steady_adjoint(model.parameters(values), point, by_steady + by_y, by_parameters + through_rule)

    def _system_prior(self, solution: Solution) -> float:
        terms = [term(solution) for term in self._sloped_priors]
        return sum(math.nan if isinstance(term, Failure) else term for term in terms)

    def _differences(self, values: Array, function: Callable[[Solution], float]) -> Array:
        def solved(moved: Array) -> float:
            solution = self._model.solve(moved, quick=self._problem.options.compiled)
            return math.nan if isinstance(solution, Failure) else function(solution)

        return self._central(values, solved)

    def _all_by_differences(self, values: Array, reason: str) -> Gradient:
        if not math.isfinite(value := self._problem.log_posterior(values)):
            return _rejected(values)
        return Gradient(value, self._central(values, self._problem.log_posterior), reason)

    def _central(self, values: Array, function: Callable[[Array], float]) -> Array:
        if self._exact_only:
            return np.full(len(values), math.nan)
        units = np.maximum(np.abs(values), _SMALLEST_UNIT * self._problem.spread)
        scaled = jacobian_by_differences(
            lambda it: np.array([function(values + (it - 1) * units)]), np.ones(len(units))
        )
        return scaled[0] / units


def _rejected(values: Array) -> Gradient:
    return Gradient(-math.inf, np.full(len(values), math.nan))
