"""Metropolis-Hastings with a fixed proposal (Herbst and Schorfheide 2016, chapter 4), and the tuning of its scale."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import special

from dynpy.estimation.mode.climbing import Point
from dynpy.estimation.mode.surface import Surface
from dynpy.estimation.sampling.sampler import Sampler, Stretch

_TUNING_DRAWS, _ROUGH_ROUNDS, _FINE_ROUNDS, _NEAR_TARGET = 250, 40, 24, 0.1


def random_walk(surface: Surface, sampler: Sampler, point: Point, random: np.random.Generator, count: int) -> Stretch:
    x, value, accepted, log_density = point.x, point.value, 0, surface.log_density
    draws = sampler.standard_draws(random, count, len(x)) @ sampler.jump.T  # each jump gives way to its draw
    values = np.empty(count)
    for index, allowed_fall in enumerate(random.standard_exponential(count).tolist()):
        proposed = x + draws[index]
        if (proposed_value := log_density(proposed)) > value - allowed_fall:
            x, value, accepted = proposed, proposed_value, accepted + 1
        draws[index], values[index] = x, value
    return Stretch(draws, values, accepted)


def independent(surface: Surface, sampler: Sampler, point: Point, random: np.random.Generator, count: int) -> Stretch:
    x, value, accepted = point.x, point.value, 0
    standard = sampler.standard_draws(random, count, len(x))
    draws, values = sampler.centre + standard @ sampler.jump.T, np.empty(count)
    weight = value - sampler.standard_log_density(np.linalg.solve(sampler.jump, x - sampler.centre))
    chances = zip(sampler.standard_log_density(standard), random.standard_exponential(count), strict=True)
    for index, (proposal_density, allowed_fall) in enumerate(chances):
        if (proposed_value := surface.log_density(draws[index])) - proposal_density > weight - allowed_fall:
            x, value, weight, accepted = draws[index], proposed_value, proposed_value - proposal_density, accepted + 1
        draws[index], values[index] = x, value
    return Stretch(draws, values, accepted)


def tuned(surface: Surface, sampler: Sampler, point: Point, random: np.random.Generator, target: float) -> Sampler:
    """The random walk with its scales multiplied so that about the share `target` of its proposals is accepted.

    On a normal density that share is 2 Phi(-c scale), which gives each correction. Once it is near the target, the
    corrections shrink as 1/round, which averages their noise away.
    """
    fine_rounds = 0
    for _ in range(_ROUGH_ROUNDS + _FINE_ROUNDS):
        stretch = random_walk(surface, sampler, point, random, _TUNING_DRAWS)
        point, share = Point(stretch.draws[-1], stretch.values[-1]), (stretch.accepted + 0.5) / (_TUNING_DRAWS + 1)
        fine_rounds += bool(fine_rounds or abs(share - target) < _NEAR_TARGET)
        correction = math.log(special.ndtri(target / 2) / special.ndtri(share / 2))
        sampler = replace(sampler, scales=sampler.scales * math.exp(correction / max(fine_rounds / 2, 1)))
        if fine_rounds == _FINE_ROUNDS:
            break
    return sampler
