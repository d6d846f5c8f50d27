"""Controlled paths: in some periods an endogenous variable is given, and an exogenous one is unknown in its place."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dynpy.model.kernel import Array
from dynpy.model.scenarios.controls import Control


@dataclass(frozen=True, eq=False)
class Controls:
    """No period has a variable twice, or an instrument twice."""

    each: tuple[Control, ...] = ()

    @staticmethod
    def of(controls: Iterable[Control]) -> Controls:
        return Controls(tuple(sorted(controls, key=lambda control: control[:2])))

    def __bool__(self) -> bool:
        return bool(self.each)

    @cached_property
    def held(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows and columns of the given values, in a y that starts with period 1."""
        return self._column(0) - 1, self._column(1)

    @cached_property
    def freed(self) -> tuple[np.ndarray, np.ndarray]:
        """Those of the instruments, in x."""
        return self._column(0) - 1, self._column(2)

    @cached_property
    def values(self) -> Array:
        return np.array([control.value for control in self.each])

    def between(self, first: int, last: float = math.inf) -> Controls:
        return Controls(tuple(control for control in self.each if first <= control.period <= last))

    def shifted(self, periods: int) -> Controls:
        return Controls(tuple(control._replace(period=control.period + periods) for control in self.each))

    def scaled(self, rest: Array, share: float) -> Controls:
        """With each value at this share of its distance from the y of `rest`."""
        if share == 1:
            return self
        values = rest[self.held[1]] + share * (self.values - rest[self.held[1]])
        return Controls(tuple(one._replace(value=value) for one, value in zip(self.each, values.tolist(), strict=True)))

    def asks_the_same(self, other: Controls) -> bool:
        return [control[:4] for control in self.each] == [control[:4] for control in other.each]

    def _column(self, field: int) -> np.ndarray:
        return np.array([control[field] for control in self.each], dtype=np.intp)


NO_CONTROLS = Controls()
