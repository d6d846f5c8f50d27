"""What only a run of a discrete file can tell, as plain data."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

Dated = tuple[str, int]
Targets = Mapping[tuple[str, str], Mapping[int, float]]  # by controlled variable and instrument, then by period


@dataclass(frozen=True)
class Experiment:
    """One perfect-foresight problem. Values are in end-of-period timing, for endogenous and exogenous names alike."""

    parameters: Mapping[str, float]
    periods: int
    paths: Mapping[str, np.ndarray]  # of each exogenous variable, from period 1
    start: Mapping[Dated, float]  # ("k", 0) is period 0 and ("k", -1) the one before
    end: Mapping[Dated, float]  # ("c", 0) is the period after the last and ("c", 1) the next
    steady: Mapping[str, float]  # what STEADY_STATE() reads
    starts_at_rest: bool  # whether `start` is a steady state
    ends_at_rest: bool
    covariance: np.ndarray  # of `varexo`
    bounded: bool = False  # whether the solver enforces the complementarity conditions
    # By the period in which it is learnt: each exogenous path from period 1, with its terminal value at the end.
    surprises: Mapping[int, Mapping[str, np.ndarray]] = field(default_factory=dict)
    impulse: str | None = None  # the shock, if the file is stochastic and this is its response
    # A file with controlled paths gives two experiments. This one has the instruments as they were solved, and so suits
    # any language. `stated` has them as they were given, and the `controls`: all that are known from each period on.
    stated: Experiment | None = None
    controls: Mapping[int, Targets] = field(default_factory=dict)

    def first(self, name: str) -> float:
        return self.start[name, 0]

    def last(self, name: str) -> float:
        return self.end[name, 0]


class Run(NamedTuple):
    """Periods `first` to `last` have one value."""

    first: int
    last: int
    value: float


def runs(values: np.ndarray, first: int = 1) -> Iterator[Run]:
    for value, group in groupby(values.tolist()):
        length = sum(1 for _ in group)
        yield Run(first, first + length - 1, value)
        first += length
