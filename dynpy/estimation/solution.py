"""From a vector of estimates to the solved model, with all that a filter needs of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dynpy.discrete.perturbation.adjoint import RuleAdjoint
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.solution import log_linear
from dynpy.discrete.perturbation.thresholds import QZ_CRITERIUM
from dynpy.discrete.solver import ModelSolver
from dynpy.discrete.steady_state.adjoint import SteadyStateAdjoint
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.estimation.filtering.fast_rule import fast_rule
from dynpy.estimation.formulas import Formulas
from dynpy.estimation.parameters import EstimatedCovariance, EstimatedParameter, Target, located
from dynpy.messages.diagnostics import Place, error
from dynpy.model.failures import Failure, Info
from dynpy.model.layout import Layout
from dynpy.numerics.matrices.arrays import Array

_STEPS_FROM_ANCHOR = 4


def rejection(message: str, distance: float = 0.0, at: Place = None, hint: str | None = None) -> Failure:
    return Failure(Info.NO_LIKELIHOOD, lambda: [error(message, at, hint)], distance)


@dataclass(frozen=True, eq=False)
class Solution:
    rule: DecisionRule  # in logarithms under `loglinear`
    point: SteadyState  # in levels, with the parameters that the steady state sets
    shock_covariance: Array
    error_covariance: Array  # of the measurement errors, by observable
    slopes: Array | None = None  # of the observables' trends
    initial: Array | None = None  # the expected deviations of the rule's states before the first period


class EstimatedModel:
    """A value never depends on earlier calls: each search for a steady state starts from one `anchor`.

    `slopes` gives each observable's trend. `initial` gives each variable's level before the first period, and NaN
    for the steady state.
    """

    def __init__(
        self,
        solver: ModelSolver,
        estimated: Sequence[EstimatedParameter],
        shocks: EstimatedCovariance,
        errors: EstimatedCovariance,
        *,
        in_logs: bool = False,
        slopes: Formulas | None = None,
        initial: Formulas | None = None,
    ) -> None:
        self._describe(solver.model, solver.start, estimated, shocks, errors)
        self.solver, self.in_logs, self.slopes, self.initial = solver, in_logs, slopes, initial
        self._silent = ModelSolver(solver.model, solver.start, solver.options, solver.finder.given)

    def _describe(
        self,
        layout: Layout,
        start: SteadyState,
        estimated: Sequence[EstimatedParameter],
        shocks: EstimatedCovariance,
        errors: EstimatedCovariance,
    ) -> None:
        """What a model in either kind of time has. Only one in discrete time has a `solver`."""
        self.layout, self.start = layout, start
        self.estimated, self.shocks, self.errors = tuple(estimated), shocks, errors
        self._entries, self._places, _ = located(estimated, Target.PARAMETER)
        self.anchor: SteadyState | None = None  # with none, a search tries every method from the solver's guess
        self.missed_searches = 0  # searches from the anchor that gave up, though there may be a root

    def parameters(self, values: Array) -> Array:
        parameters = self.start.parameters.copy()
        parameters[self._places] = values[self._entries]
        return parameters

    def calibrated(self) -> Array:
        """The vector that leaves the calibration as it is."""
        values = np.zeros(len(self.estimated))
        values[self._entries] = self.start.parameters[self._places]
        self.shocks.read(values)
        self.errors.read(values)
        return values

    def solve(self, values: Array, *, quick: bool = False) -> Solution | Failure:
        """A `quick` rule comes from compiled code and has no eigenvalues, and its steady state gives no warnings."""
        if isinstance(covariances := self._covariances(values), Failure):
            return covariances
        if isinstance(point := self._steady_state(self.parameters(values), quick), Failure):
            return point
        if isinstance(rule := self._rule(point, quick), Failure):
            return rule
        slopes = self.slopes(point.parameters) if self.slopes else None
        return Solution(rule, point, *covariances, slopes, self._initial_states(rule, point))

    def refuses_unit_root(self, roots: np.ndarray) -> bool:
        """Whether these roots hold one that only a stationary start of the filter forbids."""
        return self.solver.options.qz_criterium < 1 and bool((np.abs(np.abs(roots) - 1) < QZ_CRITERIUM - 1).any())

    @cached_property
    def rule_adjoint(self) -> RuleAdjoint:
        return RuleAdjoint(self.solver.model)

    @cached_property
    def steady_adjoint(self) -> SteadyStateAdjoint:
        return SteadyStateAdjoint(self.solver.finder, self.start, self._places, self._steady_state)

    def _covariances(self, values: Array) -> tuple[Array, Array] | Failure:
        shocks, errors = self.shocks.at(values), self.errors.at(values)
        if shortfall := self.shocks.shortfall(shocks) + self.errors.shortfall(errors):
            message = "these standard deviations and correlations give no covariance matrix"
            return rejection(message, shortfall, hint="start the correlations nearer to zero")
        return shocks, errors

    def _rule(self, point: SteadyState, quick: bool) -> DecisionRule | Failure:
        rule = fast_rule(self.solver, point) if quick else None
        if rule is None:
            if isinstance(solved := self.solver.perturb(point), Failure):
                return solved
            rule = solved.rule
        return log_linear(self.solver.model, rule, point) if self.in_logs else rule

    def _initial_states(self, rule: DecisionRule, point: SteadyState) -> Array | None:
        if self.initial is None:
            return None
        levels = self.initial(point.parameters)
        with np.errstate(all="ignore"):
            given = np.where(self.solver.model.loggable & self.in_logs, np.log(levels), levels)
        return np.where(np.isnan(levels), 0.0, given - rule.steady)[rule.states]

    def _steady_state(self, parameters: Array, quick: bool = True) -> SteadyState | Failure:
        solver, anchor = self._silent if quick else self.solver, self.anchor
        if anchor is None or (solver.finder.given is not None and solver.model.planner is None):
            return solver.steady_state_from(SteadyState(solver.start.y, solver.start.x, parameters))
        found = solver.steady_state_from(SteadyState(anchor.y, anchor.x, parameters), budget=solver.options.budget)
        if isinstance(found, Failure) and found.info is Info.NO_STEADY_STATE:
            if reached := self._approached(anchor, parameters):
                return reached
            self.missed_searches += 1
        return found

    def _approached(self, anchor: SteadyState, parameters: Array) -> SteadyState | None:
        """By steps along the line from the anchor's parameters."""
        point = anchor
        for left in np.linspace(1, 0, _STEPS_FROM_ANCHOR + 1)[1:]:
            between = parameters.copy()
            between[self._places] += left * (anchor.parameters - parameters)[self._places]
            found = self.solver.steady_state_from(replace(point, parameters=between), budget=self.solver.options.budget)
            if isinstance(found, Failure):
                return None
            point = found
        return point
