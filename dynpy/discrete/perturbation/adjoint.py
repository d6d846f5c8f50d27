"""The derivatives of one number by the steady state and the parameters, from its derivatives by a first-order rule.

The rule g solves  J paths(g) = 0,  for the model's Jacobian J and the responses `paths` of its arguments to the states
and shocks. One Sylvester equation gives the multipliers of that condition, however many parameters there are.
"""

from __future__ import annotations

import casadi
import numpy as np

from dynpy.discrete.perturbation.derivatives import derivatives_of
from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.model.adjoints import NoAdjoint, reverse_kernel, symbols
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.factorisation import Factorisation, ScaledFactorisation

_MAX_DOUBLINGS = 40
_DIED_OUT = 1e-40  # the product of the two powers' sums of squares


class RuleAdjoint:
    def __init__(self, model: DiscreteModel) -> None:
        if model.under_discretion:
            raise NoAdjoint("the rule is that of a planner with discretion")
        y, x, parameters = inputs = symbols(model.size, len(model.exogenous), len(model.parameters))
        lags, shocks = kernels = model.dynamic_jacobian, model.shock_jacobian
        entries = [
            it for one in kernels for it in one.function(y, y, y, x, parameters, casadi.vertcat(y, x)).nonzeros()
        ]
        self._model, self._reverse = model, reverse_kernel(inputs, entries, y.elements() + parameters.elements())
        self._rows = np.concatenate([lags.coordinates[0], shocks.coordinates[0]])
        self._columns = np.concatenate([lags.coordinates[1], 3 * model.size + shocks.coordinates[1]])

    def __call__(self, point: SteadyState, slopes: Array, by_slopes: Array) -> tuple[Array, Array]:
        """`slopes` is (ghx, ghu), in levels. Returns the derivatives by y and by the parameters."""
        system, (size, width) = derivatives_of(self._model).linearise(point), slopes.shape
        states = system.variables.states
        count, paths = len(states), np.zeros((3 * size + len(point.x), width))
        paths[np.concatenate([states, 3 * size + np.arange(width - count)]), np.arange(width)] = 1.0
        paths[size : 2 * size], paths[2 * size : 3 * size] = slopes, slopes[:, :count] @ slopes[states]
        by_entries = -(_multipliers(system, slopes, by_slopes) @ paths.T)[self._rows, self._columns]
        found = self._reverse(point.y, point.x, point.parameters, by_entries)
        return found[:size], found[size:]


def _multipliers(system: LinearSystem, slopes: Array, by_slopes: Array) -> Array:
    """The M with  impact' M + (lead' M slopes[states]', 0) = by_slopes."""
    states, jumpers, impact = system.variables.states, system.variables.jumpers, system.impact(slopes)
    factors = Factorisation(impact) if system.is_moderate else ScaledFactorisation(impact, system.scales)
    inverse, motion = factors.solve(np.eye(len(impact))), slopes[states]
    ahead = inverse @ system.lead[:, jumpers]
    known = by_slopes.copy()
    known[jumpers, : len(states)] -= _summed(
        -ahead[jumpers].T, ahead.T @ by_slopes @ motion.T, motion[:, : len(states)].T
    )
    return inverse.T @ known


def _summed(left: Array, term: Array, right: Array) -> Array:
    """The sum of  left^k term right^k  over all k, by doubling. Either side alone may have a unit root."""
    for _ in range(_MAX_DOUBLINGS):
        if np.vdot(left, left) * np.vdot(right, right) < _DIED_OUT:
            return term
        term, left, right = term + left.dot(term).dot(right), left.dot(left), right.dot(right)
    raise NoAdjoint("the stable and the unstable roots are too close")
