"""A log density on a box, and its slopes and curvature: from an exact gradient if it has one, or by differences.

Inside the box it may still be -inf, where the model has no solution. The edge of such a region is called a cliff.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

LogDensity = Callable[[np.ndarray], float]
WithGradient = Callable[[np.ndarray], tuple[float, np.ndarray]]

# Steps are counted in widths. A width is how far one parameter moves alone before the log density bends by 1/2.
_FORWARD_STEP, _CENTRAL_STEP, _HESSIAN_STEP = 1e-5, 1e-3, 1e-2
_PROBE_STEP, _PROBES = 0.05, 12
_CLEARANCE = 3  # the steps that a Hessian's centre keeps from an edge


@dataclass(frozen=True)
class Surface:
    """`spread` is how far each parameter could plausibly be from its value, such as the width of its prior."""

    log_density: LogDensity
    lower: np.ndarray
    upper: np.ndarray
    spread: np.ndarray
    exact_gradient: Callable[[np.ndarray], np.ndarray] | None = None  # NaN where there is none
    with_gradient: WithGradient | None = None  # the log density and its gradient, exact or not

    def __call__(self, x: np.ndarray) -> float:
        if not ((x >= self.lower) & (x <= self.upper)).all():
            return -math.inf
        value = self.log_density(x)
        return value if math.isfinite(value) else -math.inf

    def moved(self, x: np.ndarray, index: int, step: float) -> float:
        point = x.copy()
        point[index] += step
        return self(point)

    def widths(self, x: np.ndarray, value: float, guess: np.ndarray | None = None) -> np.ndarray:
        """The natural unit of each parameter at x, at most its spread."""
        guess = self.spread / 10 if guess is None else guess
        return np.array([self._width(x, value, index, width) for index, width in enumerate(guess)])

    def _width(self, x: np.ndarray, value: float, index: int, width: float) -> float:
        for _ in range(_PROBES):
            step = _PROBE_STEP * width
            above, below = self.moved(x, index, step), self.moved(x, index, -step)
            if math.isfinite(above + below):
                bend = above + below - 2 * value
            else:
                inward = step if above > below else -step
                bend = self.moved(x, index, 2 * inward) - 2 * max(above, below) + value
            found = step / math.sqrt(abs(bend)) if bend and math.isfinite(bend) else math.inf if bend == 0 else 0.0
            found = min(max(found, width / 30), 30 * width, self.spread[index])
            if width / 3 < found < 3 * width:
                return found
            width = found
        return width

    def slopes(
        self, x: np.ndarray, value: float, widths: np.ndarray, *, central: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """The gradient per width, and which parameters cannot follow theirs because an edge is in the way."""
        size = _CENTRAL_STEP if central else _FORWARD_STEP
        if np.isfinite(slopes := self._exact_slopes(x, widths)).all():
            return slopes, self._blocked(x, size * widths * np.sign(slopes))
        slopes, blocked = np.zeros(len(x)), np.zeros(len(x), dtype=bool)
        for index, step in enumerate(size * widths):
            above = self.moved(x, index, step)
            if not central and math.isfinite(above):
                slopes[index] = (above - value) / size
                blocked[index] = slopes[index] < 0 and x[index] - step < self.lower[index]
                continue
            below = self.moved(x, index, -step)
            if math.isfinite(above + below):
                slopes[index] = (above - below) / (2 * size)
            elif math.isfinite(inner := max(above, below)):
                slopes[index] = (inner - value) / (size if above > below else -size)
                blocked[index] = inner < value
            else:
                blocked[index] = True
        return slopes, blocked

    def _exact_slopes(self, x: np.ndarray, widths: np.ndarray) -> np.ndarray:
        return widths * (self.exact_gradient(x) if self.exact_gradient else math.nan)

    def _blocked(self, x: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """Which parameters cannot take their step. Away from a cliff, one evaluation shows it."""
        outside = (x + steps < self.lower) | (x + steps > self.upper)
        if math.isfinite(self(x + steps * ~outside)):
            return outside
        return np.array([not math.isfinite(self.moved(x, index, step)) for index, step in enumerate(steps)])

    def curvature(self, x: np.ndarray, widths: np.ndarray) -> np.ndarray:
        """Minus the Hessian, per squared width. Next to an edge it is taken a little further in. NaN if unknown."""
        steps, centre = _HESSIAN_STEP * widths, x.copy()
        for index, reach in enumerate(_CLEARANCE * steps):
            room_above, room_below = (math.isfinite(self.moved(x, index, step)) for step in (reach, -reach))
            centre[index] += reach * (room_above - room_below)
        if np.isfinite(self._exact_slopes(centre, widths)).all():
            moves = np.diag(_CENTRAL_STEP * widths)
            falls = [
                self._exact_slopes(centre - move, widths) - self._exact_slopes(centre + move, widths) for move in moves
            ]
            if np.isfinite(matrix := np.array(falls) / (2 * _CENTRAL_STEP)).all():
                return (matrix + matrix.T) / 2
        value, moves = self(centre), np.diag(steps)

        def bend(move: np.ndarray) -> float:
            return (2 * value - self(centre + move) - self(centre - move)) / _HESSIAN_STEP**2

        own = [bend(move) for move in moves]
        matrix = np.diag(own)
        for i, j in combinations(range(len(x)), 2):
            matrix[i, j] = matrix[j, i] = (bend(moves[i] + moves[j]) - own[i] - own[j]) / 2
        return np.where(np.isfinite(matrix), matrix, np.nan)


def positive_definite(curvature: np.ndarray, floor: float) -> np.ndarray:
    """With each eigenvalue replaced by its size, or by `floor` if that is more."""
    known = np.where(np.isnan(curvature), np.eye(len(curvature)), curvature)
    roots, vectors = np.linalg.eigh(known)
    return (vectors * np.maximum(np.abs(roots), floor)) @ vectors.T
