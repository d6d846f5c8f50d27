"""Finds where the model's `max`, `min`, `abs`, `sign` and comparisons switch, and puts a node on each.

Every interval is then smooth, so the scheme keeps its order. Moving a node changes the solution and so the event:
the two are iterated until they agree. At a kink that converges quadratically. At a step it is only linear, and the
secant method speeds it up.
"""

from __future__ import annotations

import numpy as np

from dynpy.continuous.boundary import Attempt, BoundarySolver
from dynpy.continuous.instants import Instants
from dynpy.continuous.trajectory import Trajectory
from dynpy.model.continuous.crossings import Crossings, sign_changes
from dynpy.model.kernel import Array

_NOISE = 1e-11  # a switch below this share of its terms has no sign, so one that rests on zero makes no events
_KINK_ROUNDS, _STEP_ROUNDS = 8, 40  # steps converge more slowly, so they get more rounds
_ON_NODE = 0.1  # an event is on its node within this share of the tolerance
_LARGEST_GAIN = 10  # a secant step this many times the plain one rests on too flat a slope to trust


def find_events(trajectory: Trajectory) -> tuple[Crossings, Array]:
    """The switches' changes of sign, and the sign with which each step starts."""
    mesh, problem = trajectory.mesh, trajectory.problem

    def instants(intervals: np.ndarray, shares: Array) -> Instants:
        return trajectory.instants(intervals, shares, problem.inputs(mesh, intervals, shares, free=True))[0]

    def switches(at: Instants) -> Array:
        return at.evaluate(problem.model.switches) / np.where(sizes > 0, sizes, 1.0)

    places = mesh.everywhere(trajectory.tableau.probe.c)
    probed = instants(*places)
    sizes = probed.sizes(problem.model.switches).max(axis=0)
    values = switches(probed)
    events = sign_changes(lambda times: switches(instants(*mesh.locate(times))), mesh.clock(*places)[0], values, _NOISE)
    steps = np.where(np.abs(values) > _NOISE, np.sign(values), 0.0)[:, : problem.model.mode_count]
    return events, steps[(steps != 0).argmax(axis=0), np.arange(steps.shape[1])]


def settle_events(solver: BoundarySolver, attempt: Attempt, tolerance: float) -> tuple[Attempt, float]:
    """Move nodes onto the events and solve again, until the events no longer move. The iteration is our own.

    Returns the last attempt that converged, or else the one given. With it comes the largest distance in time between
    a step and its node: 0 if the model has no steps, and infinite if the set of events was still changing.
    """
    steps = solver.problem.model.mode_count
    previous: tuple[Array, Array] | None = None
    miss = np.inf
    for _ in range(_STEP_ROUNDS if steps else _KINK_ROUNDS):
        mesh = attempt.trajectory.mesh
        events, first_modes = find_events(attempt.trajectory)
        miss = np.inf
        if np.array_equal(events.columns, mesh.events.columns) and np.array_equal(first_modes, mesh.first_modes):
            shift, is_step = events.times - mesh.events.times, events.columns < steps
            miss = np.abs(shift[is_step]).max(initial=0.0)
            if attempt.result.converged and np.abs(shift).max(initial=0.0) <= _ON_NODE * tolerance:
                break
            if previous:
                events = _accelerated(events, is_step, mesh.events.times, *previous)
            previous = mesh.events.times, shift
        else:
            previous = None
        moved = solver.again(attempt.trajectory, mesh.with_events(events, first_modes))
        if not moved.result.converged:
            break
        attempt = moved
    return attempt, miss if steps else 0.0


def _accelerated(
    found: Crossings, is_step: np.ndarray, placed: Array, placed_before: Array, shift_before: Array
) -> Crossings:
    """A secant step towards the time at which a node and the event that it brings about coincide."""
    shift = found.times - placed
    with np.errstate(all="ignore"):
        gain = (placed - placed_before) / (shift_before - shift)
    usable = is_step & (gain > 0) & (gain < _LARGEST_GAIN)
    return found._replace(times=np.where(usable, placed + np.where(usable, gain, 0.0) * shift, found.times))
