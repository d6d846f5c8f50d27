"""The slice sampler of Neal (2003), along each column of the sampler's jump matrix in turn."""

from __future__ import annotations

import numpy as np

from dynpy.estimation.mode.climbing import Point
from dynpy.estimation.mode.surface import Surface
from dynpy.estimation.sampling.sampler import Sampler, Stretch

_MOST_STEPS_OUT, _MOST_SHRINKINGS = 50, 200


def slice_sweeps(surface: Surface, sampler: Sampler, point: Point, random: np.random.Generator, count: int) -> Stretch:
    draws, values = np.empty((count, len(point.x))), np.empty(count)
    for index in range(count):
        for direction in sampler.jump.T:
            point = _along(surface, point, direction, random)
        draws[index], values[index] = point.x, point.value
    return Stretch(draws, values, count)


def _along(surface: Surface, point: Point, direction: np.ndarray, random: np.random.Generator) -> Point:
    level = point.value - random.standard_exponential()
    left = -random.random()
    right = left + 1
    # Splitting the allowed steps at random keeps the move reversible.
    steps_left = int(random.integers(_MOST_STEPS_OUT))
    for _ in range(steps_left):
        if surface.log_density(point.x + left * direction) <= level:
            break
        left -= 1
    for _ in range(_MOST_STEPS_OUT - 1 - steps_left):
        if surface.log_density(point.x + right * direction) <= level:
            break
        right += 1
    for _ in range(_MOST_SHRINKINGS):
        x = point.x + (place := random.uniform(left, right)) * direction
        if (value := surface.log_density(x)) > level:
            return Point(x, value)
        left, right = (place, right) if place < 0 else (left, place)
    return point
