"""Reads two runs at matching dates, and measures how far apart they are."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dynpy.commands.stochastic.filters import Filter
from dynpy.messages.diagnostics import UsageError
from dynpy.numerics.matrices.arrays import Array
from dynpy.numerics.matrices.moments import shares
from dynpy.report.comparison.findings import Case, Series, Statistics
from dynpy.report.shapes import shape_of
from dynpy.translate.time.gaps import relative_gaps
from dynpy.workflows.comparison.runs import Run

_CURVE_POINTS = 300
_FOLLOWED = 400  # periods after the window of a response, in which its half-life may still end
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)  # for the mean over a period
_SOLVER_NOISE = 1e-7  # a path that moves less than this, relative to a level above 1, is at rest
_ROUNDING = 1e-9  # likewise a response, relative to the largest to the same shock


class Pair(NamedTuple):
    """One variable's names on the two sides, and where in its period a discrete value stands."""

    own: str
    reference: str
    offset: float


class Trial(NamedTuple):
    """A run to set against the reference. Variables and shocks go by their names in the first file."""

    run: Run
    pairs: Mapping[str, Pair]
    shocks: Mapping[str | None, tuple[int, int]]  # the places of each among the run's cases, and the reference's


def cases(reference: Run, trials: Sequence[Trial]) -> list[Case]:
    by_step, curves = [_series(reference, trial) for trial in trials], _curves(reference, trials[0])
    shared = (shock for shock in trials[0].shocks if all(shock in trial.shocks for trial in trials))
    return [Case(shock, [series[shock] for series in by_step], curves[shock]) for shock in shared]


class _Reader:
    """Both sides as [shock, variable, date], for the paired shocks and variables."""

    def __init__(self, reference: Run, trial: Trial) -> None:
        self.run, self.reference, pairs = trial.run, reference, trial.pairs.values()
        own = [self.run.names.index(pair.own) for pair in pairs]
        other = [reference.names.index(pair.reference) for pair in pairs]
        own_cases, other_cases = zip(*trial.shocks.values(), strict=True)
        self._own, self._other = np.ix_(own_cases, own), np.ix_(other_cases, other)
        self.is_linear = bool(self.run.linear and reference.linear)
        # Two paths are compared in levels, so both count from one point.
        self.rests = self.run.rest[own], reference.rest[other] if self.is_linear else self.run.rest[own]
        self._shift = (reference.rest[other] - self.rests[1])[:, None]

    def own(self, dates: Array) -> Array:
        return self.run.at(dates)[self._own]

    def other(self, dates: Array) -> Array:
        return self.reference.at(dates)[self._other] + self._shift

    def dates(self, offset: float, beyond: int = 0) -> tuple[Array, Array, Array]:
        """The run's dates that the reference reaches, the same in the reference's terms, and as times.

        Responses go on for so many dates `beyond` the run's own.
        """
        own, step = self.run.dates, self.run.side.step
        if beyond and self.is_linear:
            own = own[0] + np.arange(len(own) + beyond) * (own[1] - own[0] if len(own) > 1 else 1.0)
        times = (own - offset) * step if step else own
        theirs = own if self.reference.side.step else times
        # A period counts only if the reference covers all of it.
        last = own * step if step and not self.reference.side.step else theirs
        if not (kept := last <= self.reference.end * (1 + 1e-12)).any():
            raise UsageError(f"a step of {step:g} is longer than the whole path", hint="choose a shorter one")
        return own[kept], np.minimum(theirs[kept], self.reference.end), times[kept]

    def datings(self, ends: Array) -> dict[str, Array]:
        """Each way to read the reference for the periods that end at these dates."""
        if self.reference.side.step or not (step := self.run.side.step):
            return {"": self.other(ends)}
        starts = np.maximum(ends - step, 0.0)
        mean = sum(w / 2 * self.other(starts + step * (1 + node) / 2) for node, w in zip(_NODES, _WEIGHTS, strict=True))
        just_before = ends - 1e-9 * step * (not self.is_linear)  # a path may jump as the next period starts
        return {"start": self.other(starts), "mean": np.asarray(mean), "end": self.other(just_before)}

    def noise(self, deviations: Array) -> Array:
        """[shock, variable]: the size up to which a deviation is none."""
        if self.is_linear:
            return _ROUNDING * np.abs(deviations).max(axis=(1, 2))[:, None] * np.ones(deviations.shape[:2])
        return _SOLVER_NOISE * np.maximum(1.0, np.abs(self.rests[0])) * np.ones(deviations.shape[:2])


def _series(reference: Run, trial: Trial) -> dict[str | None, dict[str, Series]]:
    reader = _Reader(reference, trial)
    (dates, ends, times), count = reader.dates(0.0, _FOLLOWED), len(reader.dates(0.0)[0])
    values, datings = reader.own(dates), reader.datings(ends)
    words, readings = list(datings), np.array(list(datings.values()))
    noise, shown, read = reader.noise(values[..., :count]), values[..., :count], readings[..., :count]
    moves, other_moves = np.abs(shown).max(axis=-1) > noise, np.abs(read).max(axis=(0, -1)) > noise
    by_dating = np.array([relative_gaps(shown * moves[..., None], [reading]) for reading in read])
    gaps = np.where(moves, by_dating.min(axis=0), np.where(other_moves, np.inf, np.nan))
    distances = np.linalg.norm(read - shown, axis=-1).min(axis=0) * (moves | other_moves)
    # A stock does not jump: what period 1 adds to it is there only at the end. Rounding gives a tie to the start.
    is_stock = (np.abs(read[0, ..., 0]) <= noise) & (np.abs(shown[..., 0]) > noise)
    best = np.where(is_stock, len(words) - 1, np.nan_to_num(by_dating).round(9).argmin(axis=0))
    dated = {offset: reader.dates(offset)[1:] for offset in {pair.offset for pair in trial.pairs.values()}}
    sampled = {offset: reader.other(theirs) for offset, (theirs, _) in dated.items()}

    def one(case: int, row: int, pair: Pair) -> Series:
        at, rests = (case, row), (float(reader.rests[0][row]), float(reader.rests[1][row]))
        own, other = values[at] * moves[at], readings[best[at]][at] * other_moves[at]
        shapes = shape_of(own, times, count), shape_of(other, times, count)
        paths = dated[pair.offset][1], shown[at], sampled[pair.offset][at]
        return Series(*pair, *paths, rests, float(gaps[at]), float(distances[at]), shapes, words[best[at]])

    return {
        shock: {name: one(case, row, pair) for row, (name, pair) in enumerate(trial.pairs.items())}
        for case, shock in enumerate(trial.shocks)
    }


def _curves(reference: Run, trial: Trial) -> dict[str | None, dict[str, tuple[Array, Array]]]:
    reader = _Reader(reference, trial)
    _, dates, times = reader.dates(0.0)
    if not reference.side.step:
        dates = times = _drawn_times(reference, float(dates[-1]))
    return {
        shock: {name: (times, values) for name, values in zip(trial.pairs, case, strict=True)}
        for shock, case in zip(trial.shocks, reader.other(dates), strict=True)
    }


def _drawn_times(run: Run, until: float) -> Array:
    """Enough for a smooth line, with each jump upright."""
    parts = [np.linspace(0, until, _CURVE_POINTS), run.breaks, run.breaks * (1 - 1e-9)]
    nodes = [] if run.linear else [run.dates[:: 1 + len(run.dates) // _CURVE_POINTS]]
    times = np.unique(np.concatenate(parts + nodes))
    return times[times <= until]


def statistics(reference: Run, trial: Trial, cycle_filter: Filter) -> dict[str, tuple[Statistics, Statistics]]:
    """An autocorrelation is at the distance of one period."""
    run, sides = trial.run, []
    distance = run.side.step or (float(run.dates[1]) if len(run.dates) > 1 else 1.0)
    for place, one in enumerate((run, reference)):
        assert one.linear
        moments = one.linear.moments(distance, cycle_filter)
        assert moments.by_shock is not None
        rows = [one.names.index((pair.own, pair.reference)[place]) for pair in trial.pairs.values()]
        parts = {str(shock): shares(moments.by_shock)[:, places[place]] for shock, places in trial.shocks.items()}
        deviations, persistence = np.sqrt(np.abs(np.diag(moments.covariance))), np.diag(moments.correlations[1])
        sides.append(
            [
                Statistics(
                    float(deviations[row]), float(persistence[row]), {s: float(p[row]) for s, p in parts.items()}
                )
                for row in rows
            ]
        )
    return dict(zip(trial.pairs, zip(*sides, strict=True), strict=True))
