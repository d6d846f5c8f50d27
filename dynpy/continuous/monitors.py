"""Estimates of the discretisation error, each with the way to cut the intervals that should lower it.

An error is measured against `sizes`, which has an entry for each state and jump.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dynpy.continuous.boundary import BoundarySolver
from dynpy.continuous.instants import Instants
from dynpy.continuous.trajectory import Trajectory
from dynpy.model.kernel import Array
from dynpy.numerics.system import NoStep

# Refinement aims this far below the tolerance, so that one more pass is rarely needed.
_AIM = 0.6
_MOST_PIECES = 4  # of one interval in one pass, since an estimate on a coarse mesh is rough
_FLAT = 1e-12  # a variable whose range is below this share of its size moves only by rounding
_ABOUT_AVERAGE = 0.999  # of the mean weight; just below 1, so that equal weights all count despite rounding
_LARGEST_EXCESS = 1e30  # stands in for an infinite error, which times a share of zero would be NaN


class Verdict(NamedTuple):
    error: float
    pieces: np.ndarray  # into how many each interval should be cut


def curvature_weights(trajectory: Trajectory) -> Array:
    """w_i = h_i |x''|, from the change of slope between secants, with each variable scaled by its range."""
    spread = np.ptp(trajectory.levels, axis=0)
    return _bending(trajectory, np.where(spread > _FLAT * np.abs(trajectory.levels).max(axis=0), spread, np.inf))


def equidistribution_ratio(trajectory: Trajectory) -> float:
    """max w / mean w: 1 on a mesh that spreads the curvature evenly."""
    weights = curvature_weights(trajectory)
    return float(weights.max() / weights.mean()) if weights.any() else 1.0


def _bending(trajectory: Trajectory, scales: Array) -> Array:
    widths = trajectory.mesh.widths
    if widths.size < 2:
        return np.zeros(widths.size)
    secants = np.diff(trajectory.levels / scales, axis=0) / widths[:, None]
    inner = np.abs(np.diff(secants, axis=0)).max(axis=1, initial=0.0) / ((widths[:-1] + widths[1:]) / 2)
    # At a break or an event the slope may jump, which says nothing of the intervals on either side.
    corners = np.isin(trajectory.mesh.nodes[1:-1], np.append(trajectory.mesh.pinned, trajectory.mesh.events.times))
    lone = corners & (np.append(True, corners[:-1]) | np.append(corners[1:], True))
    at_nodes = np.pad(np.where(corners & ~lone, 0.0, inner), 1)
    return widths * np.maximum(at_nodes[:-1], at_nodes[1:])


def _pieces(excess: Array, order: float) -> np.ndarray:
    """Enough pieces to divide an error of this order by `excess`."""
    return np.clip(np.ceil(excess ** (1 / order)), 1, _MOST_PIECES).astype(int)


def _to_meet(errors: Array, order: float, tolerance: float) -> np.ndarray:
    return np.where(errors > tolerance, _pieces(errors / (_AIM * tolerance), order), 1)


def curvature(solver: BoundarySolver, trajectory: Trajectory, sizes: Array, tolerance: float) -> Verdict:
    """h^2 |x''| / 8: how far the path lies from straight lines between the nodes."""
    if trajectory.mesh.intervals < 2:
        return Verdict(np.inf, np.array([2]))
    errors = trajectory.mesh.widths * _bending(trajectory, sizes) / 8
    return Verdict(float(errors.max()), _to_meet(errors, 2, tolerance))


def richardson(solver: BoundarySolver, trajectory: Trajectory, sizes: Array, tolerance: float) -> Verdict:
    """2^p / (2^p - 1) max |x_N - x_2N| at the nodes. Intervals that bend more than the average are halved."""
    halves = np.full(trajectory.mesh.intervals, 2)
    finer = solver.again(trajectory, trajectory.mesh.split(halves))
    if not finer.result.converged:
        return Verdict(np.inf, halves)
    gap = np.abs((finer.trajectory.levels[::2] - trajectory.levels) / sizes).max(initial=0.0)
    weights, gain = curvature_weights(trajectory), 2.0**trajectory.tableau.order
    return Verdict(float(gap * gain / (gain - 1)), np.where(weights >= _ABOUT_AVERAGE * weights.mean(), 2, 1))


def residual(solver: BoundarySolver, trajectory: Trajectory, sizes: Array, tolerance: float) -> Verdict:
    """Estimate the error from the defect r(t): the slope that the equations give, less the polynomial's own slope.

    The error e obeys de/dt = J e + r. Inside an interval it grows by the drift q, the integral of r from the last node.
    One linear solve carries the drifts to the nodes, and the estimate is the largest drift plus the largest error at a
    node. The scheme's order serves only to choose the pieces. This way of combining the two is our own.
    """
    mesh, tableau = trajectory.mesh, trajectory.tableau
    places, count = mesh.everywhere(tableau.probe.c), sizes.size
    instants, solved = trajectory.instants(*places)
    defect = (instants.unknowns - trajectory.polynomial(*places)[1])[:, :count]
    drift = mesh.widths[:, None, None] * (tableau.probe.a @ defect.reshape(mesh.intervals, tableau.probe.stages, count))
    inside = np.abs(drift / sizes).max(axis=(1, 2), initial=0.0)
    inside[places[0][~solved]] = np.inf
    if not (np.isfinite(inside).all() and inside.any()):
        return Verdict(float(inside.max()), np.where(inside <= tolerance, 1, 2))
    at_nodes = float(np.abs(_node_errors(solver, trajectory, drift) / sizes).max())
    # Each of the two kinds of error may use up half of the tolerance.
    pieces = _to_meet(inside, tableau.stages + 1, tolerance / 2)
    if at_nodes > tolerance / 2:
        # An interval's share of the error at the nodes has order p + 1, where its drift has order s + 1.
        shares = (inside / inside.max()) ** ((tableau.order + 1) / (tableau.stages + 1))
        pieces = np.maximum(pieces, _to_equidistribute(shares, tableau.order, 2 * at_nodes / (_AIM * tolerance)))
    return Verdict(float(inside.max()) + at_nodes, pieces)


def _node_errors(solver: BoundarySolver, trajectory: Trajectory, drift: Array) -> Array:
    """w = e - q obeys dw/dt = J (w + q): the linearised scheme, with y shifted by q at each stage and at each end.

    The shift at stage j is the mean of q weighted by L_j, so that the scheme's own quadrature gets q's moments right.
    """
    tableau, probe, equations = trajectory.tableau, trajectory.tableau.probe, solver.equations(trajectory.mesh)
    shifts = (tableau.basis(np.array(probe.c)).T * probe.b / tableau.b[:, None]) @ drift
    levels, unknowns = trajectory.polynomial(*trajectory.mesh.everywhere(tableau.c))
    model, constants = solver.problem.model, solver.problem.constants
    shifted = Instants(model, unknowns, levels + shifts.reshape(levels.shape), equations.inputs, constants)
    misses = np.hstack([shifted.evaluate(model.residual).reshape(len(drift), -1), -drift[:, -1]])
    try:
        change = equations.correction(equations.stack.pack(trajectory.levels, trajectory.stages), misses)
    except NoStep:
        return np.full(trajectory.levels.shape, np.inf)
    return np.nan_to_num(change, nan=np.inf)


def _to_equidistribute(shares: Array, order: int, excess: float) -> np.ndarray:
    """The fewest pieces k that divide the sum of share / k^order by `excess`: k grows as share^(1/(order + 1))."""
    roots = shares ** (1 / (order + 1))
    return _pieces(roots**order * roots.sum() * min(excess, _LARGEST_EXCESS) / shares.sum(), order)


MONITORS: dict[str, Callable[[BoundarySolver, Trajectory, Array, float], Verdict]] = {
    "residual": residual,
    "richardson": richardson,
    "curvature": curvature,
}
