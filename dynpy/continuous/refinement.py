"""Adaptive refinement: put nodes on the events, measure the error, cut intervals, and solve again."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dynpy.continuous.boundary import Attempt, BoundarySolver
from dynpy.continuous.events import settle_events
from dynpy.continuous.mesh import SAME_TIME
from dynpy.continuous.monitors import MONITORS

_MOST_PASSES = 60  # enough to halve an interval down to rounding error
_NARROWEST = 100 * SAME_TIME  # an interval this narrow is not cut, so that its nodes stay distinct


@dataclass(frozen=True)
class Refinement:
    error: float  # the monitor's last estimate
    passes: int
    obstacle: str | None = None  # why the tolerance was not reached
    meets_absolutely: bool = False  # whether it was, if errors in variables below 1 are taken as they are


def refine(
    solver: BoundarySolver, attempt: Attempt, monitor: str, tolerance: float, most_nodes: int
) -> tuple[Attempt, Refinement]:
    """Cut intervals and solve again, from a converged `attempt`, until the estimated error is within `tolerance`.

    `monitor` names the estimate, one of `MONITORS`. Each error is a share of its variable's largest value. Returns the
    solution on the last mesh that was solved, and a record whose `obstacle` says why the tolerance was missed, if so.
    """
    attempt, record = _refined(solver, attempt, monitor, tolerance, most_nodes)
    if record.error > tolerance:
        sizes = np.maximum(1.0, solver.sizes(attempt.trajectory))
        absolute = MONITORS[monitor](solver, attempt.trajectory, sizes, tolerance).error
        record = replace(record, meets_absolutely=absolute <= tolerance)
    return attempt, record


def _refined(
    solver: BoundarySolver, attempt: Attempt, monitor: str, tolerance: float, most_nodes: int
) -> tuple[Attempt, Refinement]:
    passes = 0
    while True:
        miss = 0.0
        if solver.problem.model.switches.nonzeros:
            attempt, miss = settle_events(solver, attempt, tolerance)
        mesh = attempt.trajectory.mesh
        error, pieces = MONITORS[monitor](solver, attempt.trajectory, solver.sizes(attempt.trajectory), tolerance)
        if error <= tolerance:
            obstacle = None if miss <= tolerance else "the time at which a comparison switches does not settle"
            return attempt, Refinement(error, passes, obstacle)
        pieces = np.where(mesh.widths > _NARROWEST * max(1.0, mesh.nodes[-1]), pieces, 1)
        if pieces.sum() >= most_nodes:
            return attempt, Refinement(error, passes, f"the next mesh would pass the cap of {most_nodes:,} nodes")
        if passes == _MOST_PASSES or pieces.max() == 1:
            return attempt, Refinement(error, passes, f"{passes} passes have not lowered it enough")
        finer = solver.again(attempt.trajectory, mesh.split(pieces))
        if not finer.result.converged:
            return attempt, Refinement(error, passes, "Newton's method fails on the next mesh")
        attempt, passes = finer, passes + 1
