"""From a vector of estimates to the exact discrete-time form of a continuous-time model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from dynpy.continuous.stochastic.adjoint import RuleAdjoint
from dynpy.continuous.stochastic.first_order import EDGE
from dynpy.continuous.stochastic.noise import Noise
from dynpy.continuous.stochastic.rule import Rule
from dynpy.continuous.stochastic.solver import AnchoredSolver, RuleSolver
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.estimation.formulas import Formulas
from dynpy.estimation.parameters import EstimatedCovariance, EstimatedParameter
from dynpy.estimation.sampled.period import Period, SampledSolution, sampled_rule
from dynpy.estimation.sampled.readings import Readings
from dynpy.estimation.solution import EstimatedModel, Solution, rejection
from dynpy.messages.diagnostics import error
from dynpy.messages.wording import listed
from dynpy.model.continuous.observables import SampledLayout
from dynpy.model.failures import Failure, Info
from dynpy.numerics.matrices.arrays import Array


class SampledModel(EstimatedModel):
    """The data are `interval` units of time apart. `noise` gives the persistent processes, which are not estimated.

    It has no discrete `solver`. Its rules have further rows after those of `layout`, and shocks of their own.
    """

    layout: SampledLayout

    def __init__(
        self,
        continuous: RuleSolver,
        estimated: Sequence[EstimatedParameter],
        shocks: EstimatedCovariance,
        errors: EstimatedCovariance,
        *,
        noise: Noise,
        interval: float,
        parameters: Array,
        in_logs: bool = False,
        slopes: Formulas | None = None,
    ) -> None:
        model = continuous.scenario.model
        start = SteadyState(np.zeros(len(model.declared)), continuous.exogenous, parameters)
        self._describe(SampledLayout(model.definition), start, estimated, shocks, errors)
        self.continuous, self.interval, self.in_logs, self.slopes = continuous, interval, in_logs, slopes
        self._noise, self._readings = noise, Readings(self.layout, model, noise.persistent)
        self._anchored: tuple[SteadyState, AnchoredSolver] | None = None
        # Under `loglinear` such a series stays in levels, as the shocks that a translation adds must.
        self._may_rest_at_zero = ~np.isin(self.layout.endogenous, self.layout.observed)

    def noise(self, covariance: Array) -> Noise:
        """With this covariance of the white noises."""
        if not len(self._noise.persistent):
            return Noise(covariance, self._noise.drift)
        persists = np.count_nonzero(self._noise.drift, axis=1) > 0
        return Noise(np.where(persists | persists[:, None], self._noise.covariance, covariance), self._noise.drift)

    def solve(self, values: Array, *, quick: bool = False) -> Solution | Failure:
        if isinstance(covariances := self._covariances(values), Failure):
            return covariances
        (shocks, errors), parameters, solver = covariances, self.parameters(values), self.continuous
        if isinstance(rule := self._continuous_rule(self.noise(shocks), parameters, quick), Failure):
            self.missed_searches += bool(self.anchor and rule.info is Info.NO_STEADY_STATE)
            return rule
        steady, slopes = self._readings.at(rule, solver.exogenous, parameters)
        if failure := self._undefined(steady, slopes):
            return failure
        recall = self._readings.recall
        if self.in_logs:
            levels = np.where(steady > 0, steady, 1.0)
            units = np.concatenate([levels, np.ones(len(slopes) - len(steady))])[:, None]
            steady, slopes, recall = np.log(levels), slopes / units, recall / units
        period = Period(rule, self.interval, bool(self.layout.spans))
        if not np.isfinite(period.law[1]).all():
            return rejection("the states have no finite variance over one period", hint="look for an explosive root")
        return SampledSolution(
            sampled_rule(period, steady, slopes, recall, self._readings.order(len(rule.drift))),
            SteadyState(rule.steady[solver.scenario.model.declared_order], solver.exogenous, parameters),
            period.law[1],
            errors,
            self.slopes(parameters) if self.slopes else None,
            period=period,
        )

    def backwards(
        self, solution: SampledSolution, by_steady: Array, by_g1: Array, by_covariance: Array
    ) -> tuple[Array, Array]:
        """`solve` run backwards: from the derivatives of some number by the steady state of the series, by the rule and
        by the covariance of its shocks, to those by the covariance of the `varexo` and by the parameters.
        """
        period, g1, size = solution.period, solution.rule.g1, self.layout.size
        rule, (rows, memories), point = period.rule, self._readings.recall.shape, solution.point
        by_moved, by_surprise = np.hsplit(by_g1[:, memories:], [len(rule.drift)])
        by_drift, by_loadings, by_shocks = period.backwards(solution.rule.ghu.T @ by_moved, by_covariance)
        by_readings = (by_surprise + by_moved @ period.law[0].T)[:rows]
        if self.in_logs:
            levels = self._readings.at(rule, point.x, point.parameters)[0]
            units = np.where(levels > 0, levels, 1.0)
            by_steady = (levels > 0) * (by_steady - (by_g1 * g1)[:size].sum(axis=1)) / units
            by_readings[:size] /= units[:, None]
        by_y, by_slopes, direct = self._readings.backwards(rule, point.x, point.parameters, by_steady, by_readings)
        by_rule = replace(rule, steady=by_y, slopes=by_slopes, drift=by_drift, loadings=by_loadings)
        noise = self.noise(rule.covariance)
        return by_shocks, direct + self._adjoint(rule, point.x, point.parameters, noise, by_rule)

    @cached_property
    def _adjoint(self) -> RuleAdjoint:
        return RuleAdjoint(self.continuous.perturber.expansion)

    def _continuous_rule(self, noise: Noise, parameters: Array, quick: bool) -> Rule | Failure:
        if self.anchor is None or not quick:
            return self.continuous.solve(noise, parameters, near=self.anchor.y if self.anchor else None)
        if self._anchored is None or self._anchored[0] is not self.anchor:
            self._anchored = self.anchor, AnchoredSolver(self.continuous, noise, self.anchor.parameters, self.anchor.y)
        return self._anchored[1].solve(noise, parameters)

    def refuses_unit_root(self, roots: np.ndarray) -> bool:
        return self.continuous.edge < 0 and bool((np.abs(roots.real) < EDGE).any())

    def _undefined(self, steady: Array, slopes: Array) -> Failure | None:
        if not (np.isfinite(steady).all() and np.isfinite(slopes).all()):
            message = "a line of observation_equations has no finite value or slope at the steady state"
            at = self.layout.definition.statements("observation_equations")[0].at
            return rejection(message, at=at, hint="look for a division by zero, or a logarithm or root of 0")
        if self.in_logs and (
            bad := [
                self.layout.endogenous[row]
                for row in np.flatnonzero((steady <= 0) & ~self._may_rest_at_zero | (steady < 0))
            ]
        ):
            message = f"loglinear needs a positive steady state, but that of {listed(bad)} is not"
            hint = "remove loglinear, and take the logs in observation_equations"
            return Failure(Info.NO_LOGARITHM, lambda: [error(message, hint=hint)])
        return None
