"""From parameters to a decision rule, in continuous time."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dynpy.continuous.settings import SteadySettings
from dynpy.continuous.steady import SteadyState, SteadyStates
from dynpy.continuous.stochastic.expansion import Expansion
from dynpy.continuous.stochastic.first_order import EDGE, FirstOrder, solve_first_order
from dynpy.continuous.stochastic.noise import Noise
from dynpy.continuous.stochastic.quick_rule import QuickRule
from dynpy.continuous.stochastic.rule import Rule
from dynpy.continuous.stochastic.second_order import with_second_order
from dynpy.messages.diagnostics import ModelError, SolveError
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.model.continuous.scenario import Scenario
from dynpy.model.continuous.variables import TIME
from dynpy.model.continuous.white_noise import noise_faults, realised_rate_faults
from dynpy.model.failures import Failure, Info
from dynpy.model.kernel import Array


class Perturber:
    """What one model keeps from solve to solve: its derivatives, and the uses of noise that were found sound."""

    def __init__(self, model: ContinuousModel) -> None:
        self.expansion, self._model = Expansion(model), model
        self._sound: set[object] = set()

    def check_noise(self, noise: Noise) -> None:
        """Raises `ModelError` if the equations have no meaning with these white noises, or no steady state in time."""
        definition, names = self._model.definition, self._white_names(noise)
        if names in self._sound:
            return
        if use := definition.used_names().get(TIME):
            hint = "remove the trend from the model, or make it a state of its own"
            raise ModelError("a decision rule needs equations that do not change with time", use.at, hint)
        if faults := noise_faults(definition, names):
            raise ModelError.of(faults)
        self._sound.add(names)

    def first_order(self, steady: SteadyState, parameters: Array, noise: Noise, edge: float) -> FirstOrder | Failure:
        system = self.expansion.linearise(steady, parameters, noise)
        return system if isinstance(system, Failure) else solve_first_order(system, edge)

    def rule(self, steady: SteadyState, parameters: Array, noise: Noise, order: int, edge: float) -> Rule | Failure:
        """A linear model is solved at order 1."""
        if isinstance(first := self.first_order(steady, parameters, noise, edge), Failure):
            return first
        rule = first.rule(np.append(steady.variables, steady.exogenous[noise.persistent]), noise.covariance)
        if isinstance(rule, Rule) and order > 1 and not self.expansion.is_linear:
            curvature = self.expansion.curvature(steady, parameters, noise)
            rule = curvature if isinstance(curvature, Failure) else with_second_order(rule, first, curvature)
        if isinstance(rule, Failure):
            return rule
        self._check_rates(rule, first, noise)
        return replace(rule, processes=tuple(noise.persistent.tolist()))

    def _white_names(self, noise: Noise) -> tuple[str, ...]:
        return tuple(self._model.shocks[column] for column in np.flatnonzero(noise.is_white))

    def _check_rates(self, rule: Rule, first: FirstOrder, noise: Noise) -> None:
        """Only the rule tells which states are noisy, so that their derivatives may not be squared either."""
        model = self._model
        shaken = rule.loadings.any(axis=1) | (rule.second.sx.any(axis=(1, 2)) if rule.second else False)
        noisy = tuple(np.flatnonzero(first.state_slopes[: model.size, shaken].any(axis=1)).tolist())
        equations = tuple(np.flatnonzero(first.motion.realised[: len(model.definition.equations)]).tolist())
        if (key := (noisy, equations, names := self._white_names(noise))) not in self._sound:
            orders = {model.variables[index].origin: model.variables[index].order + 1 for index in noisy}
            if faults := realised_rate_faults(model.definition, equations, names, orders):
                raise ModelError.of(faults)
            self._sound.add(key)


@dataclass(frozen=True, eq=False)
class RuleSolver:
    """The steady state and the rule, as one function of the parameters and the shocks.

    `scenario` gives the first parameters and the guesses, and the exogenous variables have the means `exogenous`.
    """

    perturber: Perturber
    scenario: Scenario
    settings: SteadySettings
    exogenous: Array
    edge: float = EDGE

    def solve(
        self, noise: Noise, parameters: Array | None = None, order: int = 1, near: Array | None = None
    ) -> Rule | Failure:
        """Raises `ModelError` only for what no parameter can mend, such as white noise in an algebraic equation.

        `near` is as in `SteadyStates.near`.
        """
        scenario = self.scenario if parameters is None else self.scenario_at(parameters)
        self.perturber.check_noise(noise)
        parameters, steady = scenario.parameters, self.steady_state(scenario, near)
        if isinstance(steady, Failure):
            return steady
        return self.perturber.rule(steady, parameters, noise, order, self.edge)

    def scenario_at(self, parameters: Array) -> Scenario:
        named = dict(zip(self.scenario.model.parameters, parameters.tolist(), strict=True))
        return replace(self.scenario, values=self.scenario.values.adding(named))

    def steady_state(self, scenario: Scenario, near: Array | None = None) -> SteadyState | Failure:
        """A path may end at a point that is no steady state, with a warning. An expansion around one would be wrong."""
        finder = SteadyStates(scenario, self.settings)
        try:
            steady = finder.at(self.exogenous, 0.0) if near is None else finder.near(near, self.exogenous)
        except (SolveError, ModelError) as failure:
            diagnostics, searched = failure.diagnostics, scenario.model.definition.steady_state_model is None
            return Failure(Info.NO_STEADY_STATE if searched else Info.UNDEFINED_STEADY_STATE, lambda: diagnostics)
        if doubts := finder.warnings:
            hint = "a decision rule needs a true steady state: correct the block, or replace it by an initial_guess"
            return Failure(Info.WRONG_STEADY_STATE, lambda: [replace(doubts[0], severity="error", hint=hint)])
        return steady


class AnchoredSolver:
    """`RuleSolver.solve` at first order, for many parameters around some that solve with the steady state `near`."""

    def __init__(self, solver: RuleSolver, noise: Noise, parameters: Array, near: Array) -> None:
        self._solver, self._near, self._white = solver, near, noise.is_white.tobytes()
        steady = solver.steady_state(solver.scenario_at(parameters), near)
        first = (
            steady
            if isinstance(steady, Failure)
            else solver.perturber.first_order(steady, parameters, noise, solver.edge)
        )
        self._quick = None if isinstance(first, Failure) else QuickRule(first, solver.edge)
        self._last: tuple[bytes, Rule] | None = None

    def solve(self, noise: Noise, parameters: Array) -> Rule | Failure:
        solver = self._solver
        if self._quick is None or noise.is_white.tobytes() != self._white:
            return solver.solve(noise, parameters, near=self._near)
        if self._last and self._last[0] == parameters.tobytes():  # only the variances have changed
            return replace(self._last[1], covariance=noise.covariance)
        if isinstance(steady := solver.steady_state(solver.scenario_at(parameters), self._near), Failure):
            return steady
        if isinstance(system := solver.perturber.expansion.linearise(steady, parameters, noise), Failure):
            return system
        levels = np.concatenate([steady.variables, steady.exogenous[noise.persistent]])
        if rule := self._quick.solve(system, levels, noise.covariance):
            self._last = parameters.tobytes(), replace(rule, processes=tuple(noise.persistent.tolist()))
            return self._last[1]
        return solver.perturber.rule(steady, parameters, noise, 1, solver.edge)
