"""One side of a comparison, solved: a path, or first-order responses, to be read at any of its dates."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dynpy.commands.stochastic.filters import Filter
from dynpy.numerics.matrices.arrays import Array
from dynpy.numerics.matrices.moments import Moments
from dynpy.report.comparison.findings import Side

DISCRETE, CONTINUOUS = "discrete", "continuous"


@dataclass(frozen=True)
class Linear:
    """What only a first-order rule has."""

    listed: Sequence[str]  # by the file's commands; empty if one of them lists nothing, and so means all
    cycle_filter: Filter
    loglinear: bool  # whether the file asks for logarithms; the run itself is in levels
    moments: Callable[[float, Filter], Moments]  # of values this far apart; `by_shock` follows the run's shocks
    remarks: Sequence[str]


@dataclass(frozen=True, eq=False)
class Run:
    side: Side
    names: Sequence[str]
    shocks: Sequence[str | None]  # one for each case; None for the file's own experiment
    rest: Array  # the steady state, or with none the first values
    dates: Array  # its own: the periods from 1, or times
    at: Callable[[Array], Array]  # from dates to deviations from `rest`, as [case, variable, date]
    breaks: Array = field(default_factory=lambda: np.zeros(0))  # the times at which a continuous path may jump
    linear: Linear | None = None

    @property
    def end(self) -> float:
        """The last date that can be read."""
        return np.inf if self.linear else float(self.dates[-1])

    def scaled(self, factor: float) -> Run:
        """Of responses: those to an impulse that is `factor` times as large."""
        return replace(self, at=lambda dates: factor * self.at(dates))

    def in_logs(self) -> Run:
        """Of responses: with the logarithm in place of each variable whose steady state is positive."""
        own, positive = self.linear, self.rest > 0
        assert own
        sizes = np.where(positive, self.rest, 1.0)
        rest = np.where(positive, np.log(sizes), self.rest)

        def moments(distance: float, cycle_filter: Filter) -> Moments:
            found = own.moments(distance, cycle_filter)
            assert found.by_shock is not None
            return Moments(rest, found.autocovariances / np.outer(sizes, sizes), found.by_shock / sizes[:, None] ** 2)

        side = replace(self.side, steady=dict(zip(self.names, rest.tolist(), strict=True)))
        linear = replace(own, moments=moments, remarks=[*own.remarks, "Positive variables are in logarithms."])
        return replace(self, side=side, rest=rest, at=lambda dates: self.at(dates) / sizes[:, None], linear=linear)

    def stretched(self, unit: float) -> Run:
        """Of a continuous model whose own unit of time has this length."""
        roots, linear = self.side.roots, self.linear
        if own := linear:
            linear = replace(own, moments=lambda distance, cycle_filter: own.moments(distance / unit, cycle_filter))
        side = replace(self.side, roots=None if roots is None else roots / unit)
        dates, breaks = self.dates * unit, self.breaks * unit
        return replace(self, side=side, dates=dates, at=lambda t: self.at(t / unit), breaks=breaks, linear=linear)
