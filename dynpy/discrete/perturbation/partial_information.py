"""A linear model whose agents see only some variables (Pearlman, Currie and Levine 1986).

Expected values obey the full-information rule G. Subtracting each equation's expectation from it shows that the errors
in today's variables are H times those in z = (states at t-1, shocks at t), with H = -now⁻¹ (lag, shock). A Kalman
filter on the observed rows of H gives the errors in z.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import block_diag

from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.solution import Perturbation
from dynpy.discrete.perturbation.system import Indices, VariableOrder
from dynpy.messages.diagnostics import SolveError, UnsupportedError
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.dependence import dependence
from dynpy.numerics.matrices.factorisation import BlockFactorisation

_MAX_STEPS = 50_000


def with_partial_information(solution: Perturbation, covariance: Array, observed: Indices) -> DecisionRule:
    """The rule when agents see only the variables at `observed`, by the method at the top of this file.

    `covariance` is m by m. With n variables and k states the result has n + k variables: the last k are the agents'
    errors about the states.
    """
    rule, system = solution.rule, solution.first.system
    size, count = rule.ghx.shape
    if findings := dependence(system.names, system.now):
        message = "partial_information needs equations that determine today's variables, given the expectations"
        raise UnsupportedError("\n".join([message, *findings]), hint="write each equation for a variable dated t")
    errors = -BlockFactorisation(system.now).solve_with_zeros(system.forcing[:, : count + rule.shocks])
    units = rule.typical_sizes(covariance)
    signals, carried = errors[observed] * units, errors[rule.states] * units / units[:count, None]
    signals /= np.maximum(np.abs(signals).max(axis=1, keepdims=True, initial=0.0), np.finfo(float).tiny)
    unseen = _unseen(signals, carried, covariance / np.outer(units[count:], units[count:])) * units[:, None] / units
    surprise, carried = (errors - rule.g1) @ unseen, errors[rule.states] @ unseen
    slopes = np.block([[rule.ghx, surprise], [np.zeros((count, count)), carried]])
    slopes[:size, 2 * count :] += rule.ghu
    states, none = np.concatenate([rule.states, size + np.arange(count)]), np.zeros(0, dtype=np.intp)
    variables = VariableOrder(np.setdiff1d(np.arange(size), rule.states), states, none, none)
    return DecisionRule(variables, np.concatenate([rule.steady, np.zeros(count)]), slopes, eigenvalues=rule.eigenvalues)


def _unseen(signals: np.ndarray, carried: np.ndarray, covariance: Array) -> Array:
    """I - K signals, for the stationary Kalman gain K: the share of an error in z that outlasts the observation.

    All is in typical units.
    """
    scale = np.abs(covariance).max(initial=0.0)
    variance = scale * np.eye(len(carried))
    for _ in range(_MAX_STEPS):
        prior = block_diag(variance, covariance)
        gain = prior @ signals.T @ np.linalg.pinv(signals @ prior @ signals.T, 1e-12, hermitian=True)
        unseen = np.eye(len(prior)) - gain @ signals
        previous, variance = variance, carried @ unseen @ prior @ (carried @ unseen).T
        change = np.abs(variance - previous).max(initial=0.0)
        if change <= 1e-13 * max(scale, np.abs(variance).max(initial=0.0)):
            return unseen
        if change > 1e30 * scale:
            break
    raise SolveError("the agents' estimate of the states does not settle", hint="list more variables in varobs")
