"""Chains that grow a stretch at a time.

A stretch depends only on the seed, the chain's number, how long the chain is and its last draw. So it comes out the
same on whichever process makes it, and after a restart.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dynpy.estimation.mode.climbing import Point
from dynpy.estimation.mode.surface import Surface
from dynpy.estimation.sampling.metropolis import independent, random_walk
from dynpy.estimation.sampling.nuts import no_u_turn
from dynpy.estimation.sampling.sampler import Sampler, Stretch, Tally
from dynpy.estimation.sampling.slicing import slice_sweeps
from dynpy.estimation.sampling.tailored_blocks import tailored_blocks

Method = Callable[[Surface, Sampler, Point, np.random.Generator, int], Stretch]
# With the draws in a stretch, which should take about a second.
METHODS: dict[str, tuple[Method, int]] = {
    "random_walk_metropolis_hastings": (random_walk, 500),
    "independent_metropolis_hastings": (independent, 500),
    "tailored_random_block_metropolis_hastings": (tailored_blocks, 5),
    "slice": (slice_sweeps, 10),
    "nuts": (no_u_turn, 25),
}
_START_TRIES, _START_SHRINKING = 400, 0.97


@dataclass(frozen=True, eq=False)
class Order:
    """All that the next stretch of a chain depends on, but for the density."""

    sampler: Sampler
    seed: int
    chain: int
    first: int
    count: int
    point: Point

    def carry_out(self, surface: Surface) -> Stretch:
        random = np.random.default_rng([self.seed, self.chain, self.first])
        return METHODS[self.sampler.method][0](surface, self.sampler, self.point, random, self.count)


class Chains:
    """Room for `length` draws of each, of which `made` are there."""

    def __init__(self, sampler: Sampler, seed: int, starts: list[Point], length: int) -> None:
        self.sampler, self.seed, self.starts, self.length = sampler, seed, starts, length
        self.draws = np.empty((len(starts), length, len(starts[0].x)))  # [chain, draw, parameter]
        self.values = np.empty((len(starts), length))
        self.made, self.accepted = np.zeros(len(starts), dtype=int), np.zeros(len(starts))
        self.tallies = np.zeros((len(starts), len(Tally)))

    def last(self, chain: int) -> Point:
        made = self.made[chain]
        return Point(self.draws[chain, made - 1], self.values[chain, made - 1]) if made else self.starts[chain]

    def next_order(self, chain: int) -> Order | None:
        first = int(self.made[chain])
        count = min(METHODS[self.sampler.method][1], self.length - first)
        return Order(self.sampler, self.seed, chain, first, count, self.last(chain)) if count else None

    def add(self, chain: int, stretch: Stretch) -> None:
        rows = slice(self.made[chain], self.made[chain] + len(stretch.values))
        self.draws[chain, rows], self.values[chain, rows] = stretch.draws, stretch.values
        self.accepted[chain] += stretch.accepted
        self.tallies[chain] += stretch.tallies
        self.made[chain] = rows.stop

    @property
    def acceptance(self) -> np.ndarray:
        return self.accepted / np.maximum(self.made, 1)


def scattered(surface: Surface, centre: Point, jump: np.ndarray, random: np.random.Generator) -> Point:
    """A start for one chain: a normal draw around the centre, drawn closer each time that it has no density."""
    for attempt in range(_START_TRIES):
        x = centre.x + _START_SHRINKING**attempt * jump @ random.standard_normal(len(jump))
        if math.isfinite(value := surface(x)):
            return Point(x, value)
    return centre
