"""The log posterior at many points, cut into batches that any process can take. Nothing here is random."""

from __future__ import annotations

import json
from dataclasses import dataclass

import numpy as np

from dynpy.estimation.mode.climbing import Point
from dynpy.estimation.mode.surface import Surface
from dynpy.estimation.sampling.sampler import Stretch
from dynpy.estimation.sampling.transport import point_from


@dataclass(frozen=True, eq=False)
class Batch:
    points: np.ndarray
    point: Point  # a known value, by which a worker checks its copy of the model

    def carry_out(self, surface: Surface) -> Stretch:
        return Stretch(self.points[:0], np.array([surface(x) for x in self.points]), 0.0)


def batch_from(content: bytes) -> Batch | None:
    """None for an order of another kind."""
    fields = json.loads(content)
    return Batch(np.array(fields["points"], dtype=float), point_from(fields["point"])) if "points" in fields else None


class Evaluations:
    """Lanes of one batch each, which are filled again for each round."""

    length = 1

    def __init__(self, lanes: int, known: Point) -> None:
        self._known, self.made = known, np.ones(lanes, dtype=int)
        self._batches: list[np.ndarray] = []
        self._values: list[np.ndarray] = []

    def fill(self, points: np.ndarray) -> None:
        self._batches = np.array_split(points, len(self.made))
        self._values = [np.zeros(0) for _ in self._batches]
        self.made[:] = [not len(batch) for batch in self._batches]

    def next_order(self, lane: int) -> Batch | None:
        return None if self.made[lane] else Batch(self._batches[lane], self._known)

    def add(self, lane: int, stretch: Stretch) -> None:
        self._values[lane], self.made[lane] = stretch.values, 1

    @property
    def values(self) -> np.ndarray:
        return np.concatenate(self._values)
