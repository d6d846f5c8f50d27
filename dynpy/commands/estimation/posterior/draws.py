"""The draws of the last estimation, for what is computed from them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from dynpy.commands.runtime.structs import Struct
from dynpy.estimation.sampling.chains import Chains
from dynpy.messages.diagnostics import ModelError


class Sample(ABC):
    """Draws of equal weight from the posterior."""

    @property
    @abstractmethod
    def kept(self) -> np.ndarray:
        """[chain, draw, parameter]"""

    @property
    @abstractmethod
    def values(self) -> np.ndarray:
        """[chain, draw]: the log posterior."""

    def spaced(self, count: int) -> np.ndarray:
        """`count` rows, evenly spaced through the kept draws: these are less alike than a random choice."""
        places = ((np.arange(count) + 0.5) * self.values.size / count).astype(int)
        return self.kept[np.unravel_index(places, self.values.shape)]


@dataclass(frozen=True, eq=False)
class Draws(Sample):
    chains: Chains
    first: int  # those before it are the burn-in

    @classmethod
    def of(cls, chains: Chains, options: Struct) -> Draws:
        return cls(chains, cls.first_kept(chains.length, options))

    @staticmethod
    def first_kept(length: int, options: Struct) -> int:
        if not 0 <= (share := options.number("mh_drop")) < 1:
            raise ModelError(
                "options_.mh_drop must be from 0 to below 1", hint="check the MATLAB line that last set it"
            )
        return int(share * length)

    @property
    def kept(self) -> np.ndarray:
        return self.chains.draws[:, self.first :]

    @property
    def values(self) -> np.ndarray:
        return self.chains.values[:, self.first :]


@dataclass(frozen=True, eq=False)
class Particles(Sample):
    """They count as one chain with no burn-in."""

    points: np.ndarray  # [particle, parameter]
    log_posteriors: np.ndarray
    log_marginal_density: float

    @property
    def kept(self) -> np.ndarray:
        return self.points[None]

    @property
    def values(self) -> np.ndarray:
        return self.log_posteriors[None]


@dataclass
class Sampled:
    draws: Sample | None = None
