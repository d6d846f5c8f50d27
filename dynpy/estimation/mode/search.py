"""The one search for a mode: climb to a peak, then look around it for a higher one."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dynpy.estimation.mode.climbing import Metric, Point, along_cliff, quasi_newton
from dynpy.estimation.mode.surface import Surface, positive_definite

_TOLERANCE, _ROUGH_TOLERANCE = 1e-7, 1e-3  # in the log density, which has no units
_DISTINCT = 0.01  # two peaks closer in height count as one
_FLATTEST = 1e-6
_MOST_ROUNDS, _MOST_HOPS, _FRUITLESS_HOPS = 12, 12, 3
_HEAT = 6.0  # a walk at this temperature crosses valleys that the posterior's own draws would not


@dataclass(frozen=True)
class Peak:
    point: Point
    metric: Metric
    converged: bool
    first_value: float = math.nan  # of the peak that was reached from the start, if this one is higher


def find_mode(surface: Surface, start: np.ndarray, other_starts: Iterable[np.ndarray] = ()) -> Peak:
    """The start must have a finite value. The search has its own seed, so it repeats whatever the run's seed is."""
    random = np.random.default_rng(0)
    first = best = _summit(surface, *_rough_climb(surface, Point(start, surface(start))), random)
    others = [Point(x, value) for x in other_starts if math.isfinite(value := surface(x))]
    fruitless = -len(others)
    for _ in range(_MOST_HOPS):
        point, metric = _rough_climb(surface, others.pop() if others else _wander(surface, best, random), best)
        fruitless += 1
        if point.value > best.point.value + _DISTINCT:
            best, fruitless = _summit(surface, point, metric, random), -len(others)
        if fruitless >= _FRUITLESS_HOPS:
            break
    return best if best is first else Peak(best.point, best.metric, best.converged, first.point.value)


def _rough_climb(surface: Surface, point: Point, known: Peak | None = None) -> tuple[Point, Metric]:
    """Units change fast on the lower slopes, so each round measures them again. It stops on the way to a known peak."""
    size, widths = len(point.x), None

    def is_known(reached: Point) -> bool:
        if known is None or reached.value > known.point.value:
            return False
        gap = (reached.x - known.point.x) / known.metric.widths
        return bool(gap @ known.metric.curvature @ gap < 1)

    for round_number in range(_MOST_ROUNDS):
        widths, before = surface.widths(point.x, point.value, widths), point.value
        # The known peak's correlations are a better guess than none.
        curvature = known.metric.curvature if known and not round_number else np.eye(size)
        steps = (10 + size // 2) * 2 ** min(round_number, 3)
        point, metric = quasi_newton(
            surface, point, Metric(widths, curvature), steps=steps, tolerance=_ROUGH_TOLERANCE, give_up=is_known
        )
        if point.value - before < 10 * _DISTINCT or is_known(point):
            break
    return point, metric


def _summit(surface: Surface, point: Point, metric: Metric, random: np.random.Generator) -> Peak:
    """From the true Hessian, with accurate slopes, until a whole round gains nothing."""
    size = len(point.x)
    for _ in range(_MOST_ROUNDS):
        widths, before = surface.widths(point.x, point.value, metric.widths), point.value
        metric = Metric(widths, positive_definite(surface.curvature(point.x, widths), _FLATTEST))
        point, _ = quasi_newton(surface, point, metric, steps=20 + 2 * size, tolerance=_TOLERANCE, central=True)
        if at_cliff(surface, point.x, widths).any():
            point = along_cliff(surface, point, _tempered(surface, metric), random, tries=500 * size, tolerance=1e-4)
        if point.value - before < _ROUGH_TOLERANCE:
            return Peak(point, metric, True)
    return Peak(point, metric, False)


def at_cliff(surface: Surface, x: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """Which parameters cannot move a hundredth of their width, though no bound is in the way."""

    def falls(index: int, step: float) -> bool:
        is_inside = surface.lower[index] < x[index] + step < surface.upper[index]
        return bool(is_inside and not math.isfinite(surface.moved(x, index, step)))

    return np.array([falls(index, step) or falls(index, -step) for index, step in enumerate(widths / 100)])


def _tempered(surface: Surface, metric: Metric) -> Metric:
    """No direction is wider than the spreads."""
    return Metric(metric.widths, metric.curvature + np.diag((metric.widths / surface.spread) ** 2))


def _wander(surface: Surface, peak: Peak, random: np.random.Generator) -> Point:
    """The end of a hot Metropolis walk from the peak, whose stride adapts to keep it moving."""
    point, root = peak.point, _tempered(surface, peak.metric).root()
    size = len(root)
    stride = 2 * math.sqrt(_HEAT / size)
    for _ in range(200 + 40 * size):
        x = point.x + stride * root @ random.standard_normal(size)
        if moves := (value := surface(x)) > point.value - _HEAT * random.standard_exponential():
            point = Point(x, value)
        stride = min(stride * math.exp((moves - 0.25) / 20), 10.0)
    return point
