"""Product moments, such as E[y(t) c(t-1)^2], and their values in a sample."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dynpy.numerics.matrices.arrays import Array


class Factor(NamedTuple):
    column: int  # among the observables
    shift: int  # negative for a lag
    power: int


@dataclass(frozen=True)
class Product:
    factors: tuple[Factor, ...]

    @property
    def degree(self) -> int:
        return sum(factor.power for factor in self.factors)

    @property
    def span(self) -> int:
        """The periods from its earliest factor to its latest."""
        return int(np.ptp([factor.shift for factor in self.factors]))

    def lagged(self) -> Product:
        """The same moment of a stationary series, with its latest factor first and at time t."""
        ordered = sorted(self.factors, key=lambda factor: -factor.shift)
        return Product(tuple(factor._replace(shift=factor.shift - ordered[0].shift) for factor in ordered))

    def meaning(self) -> frozenset[tuple[tuple[int, int], int]]:
        """Equal for two ways to write one moment."""
        powers = Counter[tuple[int, int]]()
        for column, shift, power in self.lagged().factors:
            powers[column, shift] += power
        return frozenset(powers.items())

    def label(self, names: Sequence[str]) -> str:
        parts = (
            names[column] + f"({shift})" * bool(shift) + f"^{power}" * (power > 1)
            for column, shift, power in self.factors
        )
        return f"E[{'*'.join(parts)}]"

    def in_each_period(self, series: Array) -> Array:
        """Of [period, observable]. NaN where a factor falls outside the sample."""
        values, periods = np.ones(len(series)), np.arange(len(series))
        for column, shift, power in self.factors:
            inside = (periods + shift >= 0) & (periods + shift < len(series))
            values *= np.where(inside, series[:, column].take(periods + shift, mode="clip"), np.nan) ** power
        return values


@dataclass(frozen=True)
class Measurement:
    """How moments are taken from a sample, be it the data or a simulation.

    `cycle` removes a trend or the mean. A first moment is always that of the series itself.
    """

    products: Sequence[Product]
    cycle: Callable[[Array], Array] | None = None

    def in_each_period(self, series: Array) -> Array:
        """[period, moment], with NaN where a product has no value."""
        cycle = self.cycle(series) if self.cycle else series
        return np.column_stack([it.in_each_period(cycle if it.degree > 1 else series) for it in self.products])


def demeaned(series: Array) -> Array:
    return series - np.nanmean(series, axis=0)
