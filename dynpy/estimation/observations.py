"""The sample that a model is fitted to."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dynpy.numerics.matrices.arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class Observations:
    names: tuple[str, ...]
    rows: Indices  # the places of the observables among the model's variables
    values: Array  # [period, observable], in the units of the rule, with NaN where missing
    first_period: int = 1  # the time of the first row, as a trend counts it
    demeaned: bool = False  # whether the sample's mean stands in for the steady state

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def means(self) -> Array:
        """0 for a series with no value."""
        return np.nansum(self.values, axis=0) / np.maximum(np.sum(~np.isnan(self.values), axis=0), 1)

    def constants(self, steady: Array) -> Array:
        return self.means if self.demeaned else steady[self.rows]

    def trends(self, slopes: Array, periods: int) -> Array:
        """[period, observable], from the first row on. Demeaning the data demeans their trend too."""
        start = -(len(self) - 1) / 2 if self.demeaned else self.first_period
        return np.outer(start + np.arange(periods), slopes)

    def deviations(self, steady: Array, slopes: Array | None) -> Array:
        """What is left for the shocks to explain."""
        centred = self.values - self.constants(steady)
        return centred if slopes is None else centred - self.trends(slopes, len(self))

    def first(self, periods: int) -> Observations:
        return replace(self, values=self.values[:periods])
