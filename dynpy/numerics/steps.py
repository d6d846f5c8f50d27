"""What a step rule is, and the line search that Newton's method uses by default."""

import math
from typing import Protocol

import numpy as np

from dynpy.numerics.system import NoStep, Point, System, merit

# Armijo's condition: a share a of Newton's step must lower the merit by at least a times this share of it.
SUFFICIENT_DECREASE = 1e-4
# The line search halves its step down to the first share, then cuts it by ten, and gives up at the second.
SHORT_STEP, SHORTEST_STEP = 0.01, 1e-10


class StepRule(Protocol):
    def advance(self, system: System, point: Point) -> Point:
        """The next iterate after `point`, where `system` is linearised. Raises NoStep."""


def backtrack(system: System, point: Point, step: np.ndarray, scale: np.ndarray, bound: float) -> tuple[Point, float]:
    """The first point along `step` whose merit is sufficiently below `bound`, and the share of the step taken."""
    share = 1.0
    while share >= SHORTEST_STEP:
        trial = system.at(point.x + share * step)
        if merit(trial, scale) <= (1.0 - SUFFICIENT_DECREASE * share) * bound:
            return trial, share
        share *= 0.5 if share > SHORT_STEP else 0.1
    raise NoStep("not_finite" if trial.error == math.inf else "stalled")


class Watchdog:
    """Take full Newton steps while they pay, and else search along the line from the best point so far.

    At a kink the residual often has to rise before it falls, so `patience` steps may pass without a new best point.
    That is the watchdog technique of Chamberlain, Powell, Lemaréchal and Pedersen (1982). We add that a jammed line
    search starts another such excursion, up to `excursions` in all.
    """

    GROWTH = 1e3  # an excursion may raise the merit to this multiple of the start's
    JAMMED = 1e-3  # a line search that takes no more than this share of the step is jammed

    def __init__(self, patience: int = 8, excursions: int = 3) -> None:
        self._patience, self._excursions = patience, excursions
        self._best: Point | None = None
        self._relaxed = patience > 0
        self._misses = 0

    def advance(self, system: System, point: Point) -> Point:
        if self._best is None:
            self._best, self._first, self._scale = point, point, system.scale
        elif merit(point, self._scale) < (1.0 - SUFFICIENT_DECREASE) * merit(self._best, self._scale):
            # Scales only grow, so that the ranking of points settles and the iteration cannot cycle.
            self._best, self._misses, self._scale = point, 0, np.maximum(self._scale, system.scale)
        if self._relaxed:
            try:
                return self._bold_step(system, point)
            except NoStep:
                self._relaxed = False
                if point is not self._best:
                    point = self._best
                    system.linearise(point)
        return self._careful_step(system, point)

    def direction(self, system: System, point: Point) -> np.ndarray:
        return system.newton_step(point)

    def _bold_step(self, system: System, point: Point) -> Point:
        self._misses += 1
        if self._misses > self._patience:
            raise NoStep("stalled")
        step = self.direction(system, point)
        trial, share = backtrack(system, point, step, self._scale, self.GROWTH * merit(self._first, self._scale))
        if share < 1.0 and merit(trial, self._scale) >= merit(point, self._scale):
            # Only a whole step is worth a rise in the residual.
            return backtrack(system, point, share * step, self._scale, merit(point, self._scale))[0]
        return trial

    def _careful_step(self, system: System, point: Point) -> Point:
        step = self.direction(system, point)
        may_leave = self._patience > 0 and self._excursions > 1
        try:
            trial, share = backtrack(system, point, step, system.scale, merit(point, system.scale))
            if share > self.JAMMED or not may_leave:
                return trial
        except NoStep:
            if not may_leave:
                raise
        self._excursions -= 1
        self._best, self._relaxed, self._misses = point, True, 0
        return backtrack(system, point, step, system.scale, np.finfo(float).max)[0]
