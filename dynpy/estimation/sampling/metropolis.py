"""Metropolis-Hastings with a fixed proposal (Herbst and Schorfheide 2016, chapter 4), and the tuning of its scale."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import special

from dynpy.estimation.mode.climbing import Point
from dynpy.estimation.mode.surface import Surface
from dynpy.estimation.sampling.sampler import Sampler, Stretch

BEST_SCALE = 2.38  # over the root of the dimension, for a normal density (Roberts, Gelman and Gilks 1997)
_TUNING_DRAWS, _ROUGH_ROUNDS, _NEAR_TARGET = 250, 40, 0.1
_LEARNING_ROUNDS, _LEARNING_SHARE = 3, 0.25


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


def rescaling(share: float, target: float) -> float:
    """What to multiply the scale by. On a normal density the share that is accepted is 2 Phi(-c scale)."""
    return float(special.ndtri(target / 2) / special.ndtri(share / 2))


def tuned(
    surface: Surface, sampler: Sampler, point: Point, random: np.random.Generator, target: float, rounds: int = 24
) -> Sampler:
    """The random walk with its scales multiplied so that about the share `target` of its proposals is accepted.

    Once it is near the target, the corrections shrink as 1/round, which averages their noise away.
    """
    fine_rounds = 0
    for _ in range(_ROUGH_ROUNDS + rounds):
        stretch = random_walk(surface, sampler, point, random, _TUNING_DRAWS)
        point, share = Point(stretch.draws[-1], stretch.values[-1]), (stretch.accepted + 0.5) / (_TUNING_DRAWS + 1)
        fine_rounds += bool(fine_rounds or abs(share - target) < _NEAR_TARGET)
        sampler = replace(sampler, scales=sampler.scales * rescaling(share, target) ** (2 / max(fine_rounds, 2)))
        if fine_rounds == rounds:
            break
    return sampler


def learnt(surface: Surface, sampler: Sampler, point: Point, random: np.random.Generator) -> Sampler:
    """The random walk with the covariance of trial draws, for where the curvature at the mode is a poor guide."""
    size = len(point.x)
    count, usual = 1000 + 100 * size, sampler.scales
    for _ in range(_LEARNING_ROUNDS):
        sampler = tuned(surface, sampler, point, random, _LEARNING_SHARE, rounds=2)
        stretch = random_walk(surface, sampler, point, random, count)
        point, implied = Point(stretch.draws[-1], stretch.values[-1]), sampler.jump * math.sqrt(size) / BEST_SCALE
        # Part of the old covariance stays, since a short walk has not seen every direction.
        covariance = (implied @ implied.T + 2 * np.cov(stretch.draws.T)) / 3
        sampler = replace(
            sampler, root=np.linalg.cholesky(covariance), scales=np.full(size, BEST_SCALE / math.sqrt(size))
        )
    return replace(sampler, scales=usual)
