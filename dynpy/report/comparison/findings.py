"""Two solutions lined up date by date."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dynpy.model.definition import ModelDefinition
from dynpy.report.shapes import Shape
from dynpy.translate.shared.verdict import Outcome, Verdict

NOISE = 1e-8  # a smaller gap, relative to the variable or to 1, may be the solvers' own and shows no order


class Subject(Enum):
    """What stands on the other side."""

    TEXTBOOK = auto()
    MIDPOINT = auto()
    LIMIT = auto()
    FILE = auto()


@dataclass(frozen=True)
class Side:
    label: str  # "discrete" and "continuous", or "first" and "second"
    file: str
    definition: ModelDefinition
    step: float | None  # None in continuous time
    steady: Mapping[str, float]  # where the path is headed; empty if there is no steady state
    roots: np.ndarray | None


@dataclass(frozen=True, eq=False)
class Series:
    """One variable on both sides, as deviations from `rests`."""

    name: str
    reference_name: str
    offset: float  # period n stands at t = (n - offset)*step
    times: np.ndarray
    values: np.ndarray
    reference: np.ndarray  # at `times`
    rests: tuple[float, float]
    gap: float  # relative; NaN if neither side moves, and infinite if only the reference does
    distance: float  # the same, as the root of the sum of squares
    shapes: tuple[Shape, Shape]
    dating: (
        str  # where the reference's shape is read: at the "start", "mean" or "end" of a period, if there is a choice
    )

    @property
    def moves(self) -> bool:
        return not math.isnan(self.gap)

    @property
    def differences(self) -> np.ndarray:
        return self.values - self.reference

    @property
    def largest(self) -> float:
        return float(np.abs(self.differences).max())

    @property
    def noise(self) -> float:
        return NOISE * max(1.0, float(np.abs(self.reference + self.rests[1]).max()))


class Case(NamedTuple):
    """The responses to one shock, or the path. Variables have their names in the first file."""

    shock: str | None
    by_step: Sequence[Mapping[str, Series]]  # from the longest step to the shortest
    curves: Mapping[str, tuple[np.ndarray, np.ndarray]]  # the reference's deviations, closely enough to draw

    @property
    def series(self) -> Mapping[str, Series]:
        return self.by_step[0]


class Statistics(NamedTuple):
    """Of one variable on one side. They are NaN if it has a unit root."""

    deviation: float
    autocorrelation: float
    shares: Mapping[str, float]  # of its variance, by shock


class Difference(NamedTuple):
    """A variable over all the shocks."""

    name: str
    gap: float  # each shock counts by the size of its response
    case: Case  # in which the two sides are farthest apart


@dataclass(frozen=True)
class Comparison:
    title: str
    subject: Subject
    reference: Side  # the continuous side; of two files of one kind, the second
    trials: Sequence[Side]  # the other side, from the longest step to the shortest
    cases: Sequence[Case]
    listed: Sequence[str]  # the variables that the answer and the report are about
    linear: bool  # whether the cases are first-order responses
    statistics: Mapping[str, tuple[Statistics, Statistics]]
    equations: Sequence[tuple[int | None, int | None]]  # each of `trials[0]` beside the reference's, by place
    remarks: Sequence[str]  # on how the numbers were made
    warnings: Sequence[str]

    @property
    def labels(self) -> list[str]:
        return [self.trials[0].label, self.reference.label]

    @property
    def is_mixed(self) -> bool:
        """Whether one side is in discrete time and the other in continuous time."""
        return bool(self.trials[0].step) and not self.reference.step

    @property
    def steps(self) -> list[float]:
        return [side.step or math.nan for side in self.trials]

    @cached_property
    def differences(self) -> list[Difference]:
        """Of the listed variables that move, the largest gap first."""
        found = []
        for name in self.listed:
            if moving := [case for case in self.cases if case.series[name].moves]:
                series = [case.series[name] for case in moving]
                size = math.hypot(*(np.linalg.norm(one.values) for one in series if math.isfinite(one.gap)))
                distances = [one.distance for one in series]
                gap = math.hypot(*distances) / size if size else math.inf
                found.append(Difference(name, gap, moving[int(np.argmax(distances))]))
        return sorted(found, key=lambda one: -one.gap)

    @cached_property
    def verdict(self) -> Verdict:
        """By the median over the listed variables and the shocks."""
        gaps = [gap for case in self.cases for name in self.listed if math.isfinite(gap := case.series[name].gap)]
        measure = f"{len(gaps)} {'response' if self.linear else 'path'}{'s' * (len(gaps) != 1)}"
        return (
            Verdict.of_gap(float(np.median(gaps)), measure=measure)
            if gaps
            else Verdict(Outcome.UNCHECKED, cause="nothing moves")
        )

    def order(self, name: str, index: int) -> float:
        """The power of the step at which the largest gap of the first case fell from the step before."""
        before, now = (self.cases[0].by_step[place][name] for place in (index - 1, index))
        if not index or min(before.largest, now.largest) <= now.noise:
            return math.nan
        return math.log(before.largest / now.largest) / math.log(self.steps[index - 1] / self.steps[index])

    def shown_name(self, name: str) -> str:
        series = self.cases[0].series[name]
        return " = ".join(dict.fromkeys([name, series.name, series.reference_name]))

    def long_name(self, name: str) -> str:
        symbols = (side.definition.symbols.get(name) for side in (self.trials[0], self.reference))
        return next((text for one in symbols if one and (text := dict(one.attributes).get("long_name"))), "")
