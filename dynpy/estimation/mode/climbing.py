"""Two ways uphill. SciPy's methods with bounds stop at the first point that has no value, and a model has many."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dynpy.estimation.mode.surface import Surface

_SUFFICIENT_GAIN = 1e-4  # Armijo's share of the gain that the slope promises
_SHORTER, _MOST_SHORTENINGS, _MOST_DOUBLINGS = 0.3, 20, 10
_LEAST_BEND = 0.2  # Powell's damping, which keeps the BFGS matrix positive definite


@dataclass(frozen=True)
class Point:
    x: np.ndarray
    value: float


@dataclass(frozen=True)
class Metric:
    """What is known of the shape of the surface near a point."""

    widths: np.ndarray
    curvature: np.ndarray  # positive definite, per squared width

    def root(self) -> np.ndarray:
        """Times standard normal draws, this gives draws from the normal law of that curvature."""
        roots, vectors = np.linalg.eigh(self.curvature)
        return self.widths[:, None] * vectors / np.sqrt(np.maximum(roots, 1e-14 * roots[-1]))


def quasi_newton(
    surface: Surface,
    point: Point,
    metric: Metric,
    *,
    steps: int,
    tolerance: float,
    central: bool = False,
    give_up: Callable[[Point], bool] = lambda _: False,
) -> tuple[Point, Metric]:
    """Projected BFGS (Nocedal and Wright 2006, chapters 6 and 18). A parameter that pushes against an edge is held."""
    widths, curvature = metric.widths, metric.curvature
    slopes, blocked = surface.slopes(point.x, point.value, widths, central=central)
    for _ in range(steps):
        direction = _direction(surface, point.x, slopes, ~blocked, curvature)
        if not (promise := float(slopes @ direction)) > tolerance:
            break
        if not (better := _line_search(surface, point, direction * widths, promise)):
            break
        new_slopes, new_blocked = surface.slopes(better.x, better.value, widths, central=central)
        curvature = _updated(curvature, (better.x - point.x) / widths, slopes - new_slopes)
        gain, point, slopes, blocked = better.value - point.value, better, new_slopes, new_blocked
        if gain < tolerance / 10 or give_up(point):
            break
    return point, replace(metric, curvature=curvature)


def _direction(
    surface: Surface, x: np.ndarray, slopes: np.ndarray, free: np.ndarray, curvature: np.ndarray
) -> np.ndarray:
    """Newton's step in the free parameters. One on a bound is held too if the step would take it outside."""
    while True:
        direction = np.zeros(len(x))
        direction[free] = np.linalg.lstsq(curvature[np.ix_(free, free)], slopes[free])[0]
        outward = ((x <= surface.lower) & (direction < 0)) | ((x >= surface.upper) & (direction > 0))
        if not outward.any():
            return direction
        free = free & ~outward


def _line_search(surface: Surface, point: Point, move: np.ndarray, promise: float) -> Point | None:
    def tried(length: float) -> Point:
        x = np.clip(point.x + length * move, surface.lower, surface.upper)
        return Point(x, surface(x))

    # A leap of many spreads would land on some far and poor peak.
    longest = 1 / float(np.max(np.abs(move) / surface.spread))
    length = min(1.0, longest)
    for _ in range(_MOST_SHORTENINGS):
        if (best := tried(length)).value > point.value + _SUFFICIENT_GAIN * length * promise:
            break
        length *= _SHORTER
    else:
        return None
    for _ in range(_MOST_DOUBLINGS if length == 1 else 0):
        is_straight = best.value - point.value > 0.7 * length * promise  # a parabola gains half the promise
        if not (is_straight and 2 * length <= longest and (further := tried(2 * length)).value > best.value):
            break
        best, length = further, 2 * length
    return best


def _updated(curvature: np.ndarray, step: np.ndarray, fall: np.ndarray) -> np.ndarray:
    expected = curvature @ step
    modelled, seen = float(step @ expected), float(step @ fall)
    if not modelled > 0:
        return curvature
    if seen < _LEAST_BEND * modelled:
        weight = (1 - _LEAST_BEND) * modelled / (modelled - seen)
        fall, seen = weight * fall + (1 - weight) * expected, _LEAST_BEND * modelled
    return curvature - np.outer(expected, expected) / modelled + np.outer(fall, fall) / seen


def along_cliff(
    surface: Surface, point: Point, metric: Metric, random: np.random.Generator, *, tries: int, tolerance: float
) -> Point:
    """The (1+1) evolution strategy of Arnold and Hansen (2012), with their constants.

    It needs no slopes. Failed trials teach it which way the cliff lies, and it narrows its trials in that direction.
    """
    n, root = len(point.x), metric.root()
    damping, path_rate, learning, cliff_rate, narrowing = (
        1 + n / 2,
        2 / (n + 2),
        2 / (n**2 + 6),
        1 / (n + 2),
        0.1 / (n + 2),
    )
    size, success, aim = 0.1 / math.sqrt(n), 2 / 11, 2 / 11
    path, cliff = np.zeros(n), np.zeros(n)
    patience, checked = 40 * (n + 5), point.value
    for trial in range(1, tries + 1):
        if trial % patience == 0:
            if point.value - checked < tolerance:
                break
            checked = point.value
        move = root @ random.standard_normal(n)
        x = np.clip(point.x + size * move, surface.lower, surface.upper)
        if not math.isfinite(value := surface(x)):
            cliff += cliff_rate * (move - cliff)
            source = np.linalg.solve(root, cliff)
            root = root - narrowing * np.outer(cliff, source) / (source @ source)
            continue
        success += ((value > point.value) - success) / 12
        size *= math.exp((success - aim) / (1 - aim) / damping)
        if value > point.value:
            point = Point(x, value)
            path = (1 - path_rate) * path + math.sqrt(path_rate * (2 - path_rate)) * move
            source = np.linalg.solve(root, path)
            stretch = math.sqrt(1 + learning * (source @ source) / (1 - learning)) - 1
            root = math.sqrt(1 - learning) * (root + stretch * np.outer(path, source) / (source @ source))
    return point
