"""What a sampler is told, and what it gives back."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np


@dataclass(frozen=True, eq=False)
class Sampler:
    """Plain data, so that it can be stored and sent. `scales[:, None] * root` times standard draws gives a jump."""

    method: str  # a key of `chains.METHODS`
    root: np.ndarray  # of the proposal's covariance
    scales: np.ndarray
    centre: np.ndarray  # of the independent proposal
    degrees: float = np.inf  # of a Student proposal
    new_block_probability: float = 0.25
    tree_depth: int = 10  # a trajectory of NUTS doubles so many times at most

    @property
    def jump(self) -> np.ndarray:
        return self.scales[:, None] * self.root

    def standard_draws(self, random: np.random.Generator, count: int, size: int) -> np.ndarray:
        draws = random.standard_normal((count, size))
        if np.isinf(self.degrees):
            return draws
        return draws / np.sqrt(random.chisquare(self.degrees, (count, 1)) / self.degrees)

    def standard_log_density(self, draws: np.ndarray) -> np.ndarray:
        """Up to a constant. The last axis runs over one draw."""
        squares = np.sum(draws**2, axis=-1)
        if np.isinf(self.degrees):
            return -squares / 2
        return -(self.degrees + draws.shape[-1]) / 2 * np.log1p(squares / self.degrees)


class Tally(IntEnum):
    """What NUTS counts: the steps of its trajectories, and the trajectories that ended before they turned."""

    STEPS = 0
    DIVERGENT = 1
    AT_EDGE = 2  # of the values that have a density
    CUT_SHORT = 3  # by `tree_depth`


@dataclass(frozen=True, eq=False)
class Stretch:
    """Consecutive draws of one chain."""

    draws: np.ndarray  # [draw, parameter]
    values: np.ndarray  # the log density at each
    accepted: float  # how many moved; a draw made block by block counts by its share of blocks
    tallies: np.ndarray = field(default_factory=lambda: np.zeros(len(Tally)))
