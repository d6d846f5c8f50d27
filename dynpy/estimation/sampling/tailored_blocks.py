"""The tailored randomised-block sampler of Chib and Ramamurthy (2010).

Each draw splits the parameters into random blocks. A block's proposal is centred on its mode given the others, with
the curvature there. That search starts from a point that does not depend on the block's present values, so the
proposal is an independent one and the chain has exactly the right law, however rough the search is.
"""

from __future__ import annotations

import math

import numpy as np

from dynpy.estimation.mode.climbing import Metric, Point, quasi_newton
from dynpy.estimation.mode.surface import Surface, positive_definite
from dynpy.estimation.sampling.sampler import Sampler, Stretch

_SEARCH_STEPS, _SEARCH_TOLERANCE = 10, 0.01
_FLATTEST = 0.01  # of the curvature at the joint mode
_WALK_SHARE = 0.2  # of the blocks take a random-walk step, which frees a chain from a tail that tailoring misses


def tailored_blocks(
    surface: Surface, sampler: Sampler, point: Point, random: np.random.Generator, count: int
) -> Stretch:
    size, precision = len(point.x), np.linalg.inv(sampler.root @ sampler.root.T)
    draws, values, accepted = np.empty((count, size)), np.empty(count), 0.0
    for index in range(count):
        cuts = np.flatnonzero(random.random(size - 1) < sampler.new_block_probability) + 1
        for block in np.split(random.permutation(size), cuts):
            moved = _block_step(surface, sampler, precision, point, block, random)
            point, accepted = moved, accepted + (moved is not point) / (len(cuts) + 1)
        draws[index], values[index] = point.x, point.value
    return Stretch(draws, values, accepted)


def _block_step(
    surface: Surface,
    sampler: Sampler,
    precision: np.ndarray,
    point: Point,
    block: np.ndarray,
    random: np.random.Generator,
) -> Point:
    def whole(part: np.ndarray) -> np.ndarray:
        x = point.x.copy()
        x[block] = part
        return x

    ends = surface.lower[block], surface.upper[block]
    given = Surface(lambda part: surface.log_density(whole(part)), *ends, surface.spread[block])
    own = precision[np.ix_(block, block)]
    widths = own.diagonal() ** -0.5
    metric = Metric(widths, own * np.outer(widths, widths))
    # The block's mean given the others, were the density normal.
    pull = precision[block] @ (whole(sampler.centre[block]) - sampler.centre)
    guess = np.clip(sampler.centre[block] - np.linalg.solve(own, pull), *ends)
    standard, present = sampler.standard_draws(random, 1, len(block))[0], point.x[block]
    if random.random() > _WALK_SHARE and math.isfinite(value := given(guess)):
        top, _ = quasi_newton(given, Point(guess, value), metric, steps=_SEARCH_STEPS, tolerance=_SEARCH_TOLERANCE)
        root = Metric(widths, positive_definite(given.curvature(top.x, widths), _FLATTEST)).root()
        proposed, back = top.x + root @ standard, np.linalg.solve(root, present - top.x)
        correction = float(sampler.standard_log_density(back) - sampler.standard_log_density(standard))
    else:
        proposed, correction = present + metric.root() @ standard / math.sqrt(len(block)), 0.0
    value = given(proposed)
    return Point(whole(proposed), value) if value + correction > point.value - random.standard_exponential() else point
