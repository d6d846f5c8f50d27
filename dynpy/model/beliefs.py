"""Surprises, in discrete or continuous time.

At each reveal agents adopt a new belief about the whole future and solve again from the state that they have
reached. Of each solution only the part up to the next reveal is kept. A date is any number: a period or a time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

Belief = TypeVar("Belief")
Reveal = TypeVar("Reveal", int, float)
State = TypeVar("State")
Solution = TypeVar("Solution")


class Span(NamedTuple):
    """The dates [start, stop) over which one belief is held."""

    start: float
    stop: float


@dataclass(frozen=True)
class Segment(Generic[Solution]):
    """What agents planned at `span.start`. The plan runs on past `span.stop`, but is never carried out there."""

    span: Span
    solution: Solution


def belief_at(beliefs: Mapping[Reveal, Belief], date: float) -> Belief | None:
    """The last belief revealed at or before `date`; `beliefs` is keyed by the date of the reveal."""
    known = [reveal for reveal in beliefs if reveal <= date]
    return beliefs[max(known)] if known else None


def spans_between(reveals: Iterable[float], start: float, stop: float) -> list[Span]:
    """[start, stop) cut at the reveals inside it, which may repeat and come in any order."""
    cuts = [start, *sorted({reveal for reveal in reveals if start < reveal < stop}), stop]
    return list(map(Span, cuts, cuts[1:]))


def solve_in_turn(
    spans: Iterable[Span],
    state: State,
    solve: Callable[[Span, State], Solution],
    carry: Callable[[Segment[Solution]], State],
) -> tuple[Segment[Solution], ...]:
    """Solve the first span from `state`, and each later one from what `carry` takes out of the one before."""
    segments: list[Segment[Solution]] = []
    for span in spans:
        segments.append(Segment(span, solve(span, carry(segments[-1]) if segments else state)))
    return tuple(segments)


def splice(
    segments: Sequence[Segment[Solution]], dates: np.ndarray, sample: Callable[[Solution, np.ndarray], np.ndarray]
) -> np.ndarray:
    """The realised path, one row for each date. `sample` gives those rows of one solution.

    A reveal's own date belongs to the segment that it opens, and dates outside all spans to the nearest one.
    """
    owners = np.searchsorted([segment.span.start for segment in segments[1:]], dates, side="right")
    parts = [sample(segments[owner].solution, dates[owners == owner]) for owner in np.unique(owners)]
    by_owner = np.concatenate(parts)
    rows = np.empty_like(by_owner)
    rows[np.argsort(owners, kind="stable")] = by_owner
    return rows
