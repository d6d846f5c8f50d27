"""A first-order solve, run backwards. `by_x` is the derivative of some one number by x."""

from __future__ import annotations

import casadi
import numpy as np

from dynpy.continuous.steady import SteadyState
from dynpy.continuous.stochastic.expansion import Expansion
from dynpy.continuous.stochastic.noise import Noise
from dynpy.continuous.stochastic.rule import Rule
from dynpy.continuous.stochastic.system import LinearSystem, find_motion
from dynpy.model.adjoints import NoAdjoint, reverse_kernel, symbols
from dynpy.model.failures import or_raise
from dynpy.numerics.matrices.arrays import Array
from dynpy.numerics.matrices.factorisation import Factorisation
from dynpy.numerics.matrices.sylvester import KroneckerSumSylvester

_SINGULAR = 1e-12


class RuleAdjoint:
    """From the derivatives by a `Rule` to those by the parameters, through the equations and their steady state."""

    def __init__(self, expansion: Expansion) -> None:
        self._expansion, model = expansion, expansion.model
        y, e, p = inputs = symbols(model.size, len(model.exogenous), len(model.parameters))
        count, zeros = model.dynamic_count, casadi.SX.zeros
        unknowns, given = (
            casadi.vertcat(zeros(count), *y.elements()[count:]),
            casadi.vertcat(zeros(0), *y.elements()[:count]),
        )
        constants = casadi.vertcat(p, y, e) if model.anchored else p
        slopes = expansion.slopes.function(
            unknowns, given, casadi.vertcat(zeros(2), e, zeros(model.mode_count)), constants
        )
        self._of_slopes = reverse_kernel(inputs, slopes.elements(), y.elements() + p.elements())
        residuals = model.static.function(y, casadi.vertcat(0, e), p)
        self._of_residuals = reverse_kernel(inputs, residuals.elements(), p.elements())

    def __call__(self, rule: Rule, exogenous: Array, parameters: Array, noise: Noise, by: Rule) -> Array:
        """`by` holds the derivatives by `steady`, `slopes`, `drift` and `loadings`. Raises `NoAdjoint`."""
        expansion, model = self._expansion, self._expansion.model
        y = rule.steady[: model.size]
        system = or_raise(expansion.linearise(SteadyState(y, exogenous, 0.0), parameters, noise))
        by_entries = expansion.backwards(noise, *_by_system(system, rule, by))
        by_y, by_parameters = np.split(self._of_slopes(y, exogenous, parameters, by_entries), [model.size])
        static = _factors(model.static_jacobian.dense(y, np.append(0.0, exogenous), parameters).T)
        return by_parameters - self._of_residuals(
            y, exogenous, parameters, static.solve(by_y + by.steady[: model.size])
        )


def _by_system(system: LinearSystem, rule: Rule, by: Rule) -> tuple[Array, Array, Array]:
    """By the rates E, the levels A and the noise N, where E X D = A X, and E X L = N in the laws of motion."""
    motion, states, rates, slopes = find_motion(system), rule.states, system.rates, rule.slopes
    if motion is None or not np.array_equal(motion.states, states) or not len(states):
        raise NoAdjoint("a state has no law of motion of its own")
    by_noise, of_states = np.zeros(system.noise.shape), slopes * system.is_state[:, None]
    by_noise[motion.laws] = _factors((rates[motion.laws] @ of_states).T).solve(by.loadings)
    by_effects = -by_noise @ rule.loadings.T
    # The unknowns are the rows of X, with those of D in place of the states' own, which are constant.
    by_unknowns = by.slopes + (rates.T @ by_effects) * system.is_state[:, None]
    direct, forward = -system.levels, rates.copy()
    by_unknowns[states], direct[:, states], forward[:, states] = by.drift, rates @ slopes, 0.0
    jumps, factors = np.flatnonzero(forward.any(axis=0)), _factors(direct.T)
    alone, ahead = factors.solve(by_unknowns), factors.solve(np.eye(len(direct))[:, jumps])
    carried = KroneckerSumSylvester(forward.T[jumps] @ ahead, rule.drift.T).solve(forward.T[jumps] @ alone)
    weights = alone - ahead @ carried @ rule.drift.T
    return by_effects @ of_states.T - weights @ (slopes @ rule.drift).T, weights @ slopes.T, by_noise


def _factors(matrix: Array) -> Factorisation:
    if not (factors := Factorisation(matrix)).rcond > _SINGULAR:
        raise NoAdjoint("the equations have a root of zero, or are badly scaled")
    return factors
