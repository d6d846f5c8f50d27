"""The first-order rule by doubling, for the thousands of solves of an estimation. QZ decides whatever is in doubt.

Solving the equations for today's variables gives  s(t) = E s(t-1) + Y f(t+1)  and  f(t) = X s(t-1) + F f(t+1),  for the
states s and the jumpers f. Over a long span E dies out only if as many roots as there are states are stable, and F only
if all the others are unstable. X is then the jumpers' rule. So doubling only ever accepts: every refusal is QZ's.
"""

from __future__ import annotations

import math

import numpy as np

from dynpy.discrete.perturbation.accuracy import without_noise
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.discrete.solver import ModelSolver
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.estimation.filtering.compiler import kernel
from dynpy.estimation.filtering.doubling import doubled, trusted_inverse
from dynpy.estimation.filtering.primitives import block, identity_plus, plus_product, product, weighted_size
from dynpy.model.failures import PerturbationError
from dynpy.numerics.matrices.arrays import Array, Indices

_MAX_DOUBLINGS = 25  # enough for a root that is 1e-6 from the criterium, as a unit root is, and for none much nearer
_DIED_OUT = 1e-20  # the sum of the squares of the entries of E and of F
_MAX_GROWTH = 1e7  # of E, F or X Y on the way, beyond which the rank condition is in doubt
_NOISE = 1e-13  # a slope below this share of the largest in its column is taken for zero, subject to the check
_ACCURATE = 1e-10  # each residual as a share of its own terms, as for QZ's rule


def fast_rule(solver: ModelSolver, point: SteadyState) -> DecisionRule | None:
    """The rule of `solver.perturb(point)`, but without its eigenvalues. None where that call must decide."""
    if solver.model.under_discretion:
        return None
    try:
        system = solver.linearise(point)
    except PerturbationError:
        return None
    slopes = slopes_by_doubling(system, len(solver.model.shocks), solver.options.qz_criterium, compiled=True)
    return None if slopes is None else DecisionRule(system.variables, point.y, slopes)


def slopes_by_doubling(system: LinearSystem, shocks: int, criterium: float, compiled: bool) -> Array | None:
    """(ghx, ghu) for the first `shocks` exogenous variables. None unless they are plainly the one stable solution."""
    order = system.variables
    known = np.concatenate([system.lag.take(order.states, 1), system.shock[:, :shocks]], axis=1)
    now, lead = np.ascontiguousarray(system.now), system.lead.take(order.jumpers, 1)
    with np.errstate(all="ignore"):
        slopes, solved = kernel(_solve, compiled)(known, now, lead, order.states, order.jumpers, criterium)
    return slopes if solved else None


def _solve(
    known: Array, now: Array, lead: Array, states: Indices, jumpers: Indices, criterium: float
) -> tuple[Array, bool]:
    """The g with  known + now g + lead g[jumpers, :k] g[states] = 0."""
    inverted, logarithm = trusted_inverse(now)
    if math.isnan(logarithm):
        return known, False
    on_known, on_lead = -product(inverted, known), -product(inverted, lead)
    lags, leads, columns = np.arange(len(states)), np.arange(len(jumpers)), np.arange(known.shape[1])
    # Dividing the variables of period t by criterium^t moves the edge of stability to the unit circle.
    e, y = block(on_known, states, lags) / criterium, block(on_lead, states, leads)
    x, f = block(on_known, jumpers, lags), block(on_lead, jumpers, leads) * criterium
    x, found = _stable_limit(e, y, x, f)
    feedback, logarithm = trusted_inverse(identity_plus(-1.0, product(y, x)))
    if not found or math.isnan(logarithm):
        return known, False
    expected = product(x, product(feedback, block(on_known, states, columns)))
    slopes = without_noise(plus_product(on_known, 1.0, on_lead, expected), _NOISE)
    residuals = _left_side(known, now, lead, slopes, states, jumpers)
    terms = _left_side(np.abs(known), np.abs(now), np.abs(lead), np.abs(slopes), states, jumpers)
    return slopes, bool((np.abs(residuals) <= _ACCURATE * terms).all())


def _left_side(known: Array, now: Array, lead: Array, g: Array, states: Indices, jumpers: Indices) -> Array:
    expected = product(block(g, jumpers, np.arange(len(states))), block(g, states, np.arange(g.shape[1])))
    return plus_product(plus_product(known, 1.0, now, g), 1.0, lead, expected)


def _stable_limit(e: Array, y: Array, x: Array, f: Array) -> tuple[Array, bool]:
    for _ in range(_MAX_DOUBLINGS):
        e, y, x, f = doubled(e, y, x, f)
        if not weighted_size(e, e) + weighted_size(f, f) + weighted_size(x, y) < _MAX_GROWTH:
            break
        if weighted_size(e, e.T) + weighted_size(f, f.T) < _DIED_OUT:
            return x, True
    return x, False
