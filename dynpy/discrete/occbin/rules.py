"""The path that agents expect when they know in which periods each constraint will bind."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dynpy.discrete.occbin.conditions import Flags
from dynpy.discrete.perturbation.derivatives import derivatives_of
from dynpy.discrete.perturbation.diagnosis import SUSPECT_RCOND
from dynpy.discrete.perturbation.first_order import FirstOrder
from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.arrays import check_size
from dynpy.numerics.matrices.dependence import dependence
from dynpy.numerics.matrices.factorisation import ScaledFactorisation
from dynpy.syntax.statements import regime_switch

Regime = tuple[bool, ...]  # whether each constraint binds
_KEPT_NUMBERS = 20_000_000  # in the rules remembered between guesses; past it, all are forgotten
_DEPENDENT = 1e-15  # a long spell can make the rules huge, so only a dependence to the last digit counts
_RULE_OVERHEAD = 100  # what a rule's Python objects count for, so that a tiny model's rules are bounded too


class SingularRegime(Exception):
    """The equations of a regime do not determine all variables, `ahead` periods from now."""

    def __init__(self, ahead: int, regime: Regime, findings: list[str]) -> None:
        self.ahead, self.regime, self.findings = ahead, regime, findings


@dataclass(eq=False)
class PeriodRule:
    """y(t) = on_states s(t-1) + on_shocks u(t) + constant, in deviations from the steady state."""

    on_states: Array
    on_shocks: Array
    constant: Array
    earlier: dict[Regime, PeriodRule] = field(default_factory=dict)  # the rules found so far for the period before


class PiecewiseRules:
    """Every regime is linearised at the baseline's steady state, where its residual d is not zero:

        lag y(t-1) + now y(t) + lead E y(t+1) + shock u(t) + d = 0.

    After the last binding period the baseline's first-order rule holds. Going backwards, tomorrow's rule
    y(t+1) = P y(t) + c gives today's from (now + lead P) y(t) = -(lag y(t-1) + shock u(t) + d + lead c).
    """

    def __init__(self, model: DiscreteModel, point: SteadyState, first: FirstOrder, names: Sequence[str]) -> None:
        self.point, self.states = point, first.system.variables.states
        self._model, self._switches = model, [model.position[regime_switch(name)] for name in names]
        self._regimes = {(False,) * len(names): (first.system, np.zeros(model.size))}
        self._baseline = PeriodRule(first.ghx, first.ghu, np.zeros(model.size))
        self._powers = [first.ghx[self.states].T]  # of the states' transition: 1, 2, 4...
        self._rule_size, self._kept = first.ghx.size + first.ghu.size + model.size + _RULE_OVERHEAD, 0

    def path(self, start: Array, shocks: Array, binding: Flags) -> Array:
        """The path that agents expect if the constraints bind as `binding` says, and no further shock comes.

        `start` holds yesterday's n variables and `shocks` today's shocks. `binding` is [period, constraint], and the
        result is [period, variable]. All values are deviations from the steady state.
        """
        path, states = np.empty((len(binding), len(start))), start[self.states]
        rules = self.rules(binding)
        with np.errstate(all="ignore"):
            for period, rule in enumerate(rules):
                path[period] = rule.on_states @ states + rule.constant + (0.0 if period else rule.on_shocks @ shocks)
                states = path[period, self.states]
            path[len(rules) :] = self._drift(states, len(path) - len(rules)) @ self._baseline.on_states.T
        return path

    def rules(self, binding: Flags) -> list[PeriodRule]:
        """One for each period up to the last that binds, and at least today's."""
        count = int(np.flatnonzero(binding.any(axis=1)).max(initial=-1)) + 1
        check_size(count * self._rule_size, "the rules of the binding periods", "use smaller shocks")
        if self._kept > _KEPT_NUMBERS:
            self._baseline.earlier, self._kept = {}, 0
        rule, rules = self._baseline, []
        for ahead, regime in reversed(list(enumerate(map(tuple, binding[:count].tolist())))):
            if regime not in rule.earlier:
                rule.earlier[regime] = self._step_back(rule, regime, ahead)
                self._kept += self._rule_size
            rule = rule.earlier[regime]
            rules.append(rule)
        return rules[::-1] or [self._baseline]

    def _step_back(self, tomorrow: PeriodRule, regime: Regime, ahead: int) -> PeriodRule:
        system, residual = self._linearised(regime)
        with np.errstate(all="ignore"):
            impact, constant = system.impact(tomorrow.on_states), residual + system.lead @ tomorrow.constant
            factors = ScaledFactorisation(impact, system.scales)
        if factors.rcond < SUSPECT_RCOND and np.isfinite(impact).all():
            findings = dependence(system.names, impact, _DEPENDENT, system.sizes)
            if findings or not factors.rcond:
                raise SingularRegime(ahead, regime, findings)
        with np.errstate(all="ignore"):
            on_states, on_shocks = np.hsplit(-factors.solve(system.forcing), [len(self.states)])
            return PeriodRule(on_states, on_shocks, -factors.solve(constant))

    def _linearised(self, regime: Regime) -> tuple[LinearSystem, Array]:
        if regime not in self._regimes:
            model, point = self._model, replace(self.point, parameters=self.point.parameters.copy())
            point.parameters[self._switches] = regime
            residual = model.dynamic(*model.at_rest(point.y, point.x, point.parameters))
            self._regimes[regime] = derivatives_of(model).linearise(point), residual
        return self._regimes[regime]

    def _drift(self, states: Array, periods: int) -> Array:
        """The states, then their values in later periods of the baseline regime; each step doubles their number."""
        found, step = states[None, :], 0
        while len(found) < periods:
            if step == len(self._powers):
                self._powers.append(self._powers[-1] @ self._powers[-1])
            found, step = np.vstack([found, found[: periods - len(found)] @ self._powers[step]]), step + 1
        return found[:periods]
