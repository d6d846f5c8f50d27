"""Time-consistent policy in a linear-quadratic problem (Oudiz and Sachs 1985; Dennis 2007).

Each period's planner takes as given that y(t+1) will be ghx s(t), and that the states s(t) leave the loss s' P s. So it
minimises y' (W + β P) y subject to  lag y(t-1) + (now + lead ghx) y(t) + shock u(t) = 0.  Its choice is the next ghx.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.linalg import qr

from dynpy.discrete.perturbation.accuracy import Misfit, checked_slopes, without_noise
from dynpy.discrete.perturbation.diagnosis import inaccurate
from dynpy.discrete.perturbation.first_order import FirstOrder
from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.model.failures import Info, PerturbationError
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.arrays import ROUNDING
from dynpy.numerics.matrices.balancing import balance
from dynpy.numerics.matrices.factorisation import Factorisation

_EXACT = 1e-14
_SINGULAR = 1e-14
_DOUBLINGS = 24


def solve_discretion(
    system: LinearSystem, free_rows: range, weights: Array, discount: float, tolerance: float, iterations: int
) -> FirstOrder:
    """The rule that minimises E sum of discount^t y' weights y when each period's planner chooses anew (Dennis 2007).

    `weights` is n by n. `system` has n rows, of which the `free_rows`, one for each instrument, are empty; in the
    result's system they hold the planner's trade-offs. The iteration starts from ghx = 0.

    The iteration goes on to round-off; `tolerance` is the change that is accepted if it cannot get there.
    """
    sizes = np.hstack([system.sizes, system.shock])
    sizes[free_rows, : len(weights)] = np.sqrt(np.abs(np.diag(weights)))  # so the terms of the loss get like sizes
    scales = balance(sizes)
    units = scales.columns[: len(weights)]
    scaled, weights = system.scaled(scales), weights * np.outer(units, units)
    slopes, trade_offs = _iterate(scaled, free_rows, weights, discount, tolerance, iterations)
    closed = replace(scaled, now=scaled.now.copy())
    closed.now[free_rows] = trade_offs
    if isinstance(checked := checked_slopes(closed, slopes), Misfit):
        raise inaccurate(closed, checked, 1).error()
    now, states = system.now.copy(), system.variables.states
    now[free_rows] = trade_offs / units
    return FirstOrder.of(replace(system, now=now), scales, checked, np.linalg.eigvals(checked[states, : len(states)]))


def _iterate(
    system: LinearSystem, free_rows: range, weights: Array, discount: float, tolerance: float, iterations: int
) -> tuple[Array, Array]:
    """The slopes (ghx, ghu) and the planner's trade-offs, for a system in balanced units."""
    states, forcing = system.variables.states, system.forcing
    slopes, loss, before = np.zeros(forcing.shape), np.zeros((len(states),) * 2), np.inf
    for _ in range(iterations):
        ghx = slopes[:, : len(states)]
        loss = _loss_to_go(np.sqrt(discount) * ghx[states], ghx.T @ weights @ ghx, loss)
        curvature, impact = weights.copy(), system.impact(ghx)
        curvature[np.ix_(states, states)] += discount * loss
        if not (np.isfinite(curvature).all() and np.isfinite(impact).all()):
            break
        impact[free_rows] = _trade_offs(np.delete(impact, free_rows, axis=0), curvature)
        factors = Factorisation(impact)
        if factors.rcond < _SINGULAR:
            # A loss that the instruments reach only with a delay leaves them free until the loss-to-go is known.
            following = 0.0 - np.linalg.lstsq(impact, forcing)[0]
        else:
            following = 0.0 - factors.solve(forcing)
        sizes = np.abs(following).max(axis=0)
        sizes[: len(states)] = np.maximum(sizes[: len(states)], 1.0)  # a state's effects may all tend to zero
        change, slopes = (np.abs(following - slopes) / np.where(sizes > 0, sizes, 1.0)).max(initial=0.0), following
        if change <= _EXACT or before <= change <= min(tolerance, 1e-10):
            break
        before = change
    if not change <= max(tolerance, _EXACT):
        message = f"the discretionary policy did not converge: its rule still changes by {change:.2g}"
        hint = "raise maxit, and check that the objective is a loss and that planner_discount is below 1"
        raise PerturbationError(message, hint=hint, info=Info.NO_DISCRETIONARY_POLICY)
    if factors.rcond < _SINGULAR:
        hint = "give the objective a weight on what each instrument moves, and check that no equation is redundant"
        raise PerturbationError(
            "the objective and equations do not determine the policy", hint=hint, info=Info.SINGULAR
        )
    return without_noise(slopes, max(ROUNDING, change)), impact[free_rows]


def _trade_offs(constraints: Array, curvature: Array) -> Array:
    """Z' curvature, where Z spans the moves that the constraints allow: at the optimum none of them pays."""
    moves = qr(constraints.T, check_finite=False)[0][:, len(constraints) :]
    rows = moves.T @ curvature
    scale = np.abs(rows).max(axis=1, keepdims=True)
    return rows / np.where(scale > _SINGULAR * np.abs(curvature).max(), scale, np.inf)


def _loss_to_go(transition: Array, flow: Array, last: Array) -> Array:
    """P = flow + A' P A, by doubling. A rule whose loss is not finite gets one step from the `last` P."""
    total, power = flow, transition
    with np.errstate(all="ignore"):
        for _ in range(_DOUBLINGS):
            more = power.T @ total @ power
            total, power = total + more, power @ power
            if not np.isfinite(total).all():
                break
            if np.abs(more).max(initial=0.0) <= 1e-16 * np.abs(total).max(initial=0.0):
                return total
        return flow + transition.T @ last @ transition
