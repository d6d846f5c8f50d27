"""Works out the values that `shock_paths` blocks give, for each belief, variable and period.

Beliefs are filled in the order in which they are learnt, each from a copy of the last. Within a belief the blocks come
in the order of the file; within a block the periods in order, and in each period the stanzas from the top.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from dynpy.messages.diagnostics import ModelError, Warn
from dynpy.model.beliefs import belief_at
from dynpy.model.calendar import Calendar, read_span
from dynpy.model.scenarios.references import INITVAL, LEARNT, PREVIOUS, SELF, Reference, references, resolved
from dynpy.syntax.expressions import Expr, Name, Number
from dynpy.syntax.stanzas import END, Stanza, ends, stanzas
from dynpy.syntax.statements import RowsBlock

# By variable and period. A value is a `Number`, or in continuous time a formula in t.
Cells = dict[str, dict[int, Expr]]


@dataclass(frozen=True)
class Sources:
    """What the kind of time decides."""

    horizon: int  # `end` is the period after it
    calendar: Calendar
    baseline: Callable[[str], Expr]  # of an exogenous variable, where no block sets it
    initial: Callable[[Name], float]
    database: Callable[[Reference, int], float]  # in a period
    simplified: Callable[[Expr, str], Expr]  # a value with no references left, and what it is the value of
    moved: Callable[[Expr, int], Expr]  # the value of a period that many later, as it is seen from this one
    warn: Warn


def is_end(period: Expr) -> bool:
    return isinstance(period, Name) and period.name == END


def has_end(block: RowsBlock) -> bool:
    return any(is_end(ends(span)[1]) for stanza in stanzas(block) for span in stanza.periods)


def lay_out(blocks: Sequence[tuple[int, RowsBlock]], sources: Sources) -> dict[int, Cells]:
    """`blocks` are checked ones, each with the period in which it is learnt. The result is keyed by those, and by 1."""
    layout = _Layout(sources, sources.horizon + any(has_end(block) for _, block in blocks))
    for learnt_in, block in sorted(blocks, key=lambda entry: entry[0]):
        if learnt_in > sources.horizon:
            message = "this block is learnt after the last period, so it has no effect"
            sources.warn(message, block.at, "simulate more periods, or move it")
        else:
            layout.add(block, learnt_in)
    return layout.beliefs


class _Layout:
    def __init__(self, sources: Sources, last: int) -> None:
        self.sources, self.last, self.learnt_in = sources, last, 1
        self.beliefs: dict[int, Cells] = {1: {}}

    def add(self, block: RowsBlock, learnt_in: int) -> None:
        if learnt_in > self.learnt_in:
            self.beliefs[learnt_in] = {name: dict(cells) for name, cells in self.beliefs[self.learnt_in].items()}
            self.learnt_in = learnt_in
        due: dict[int, list[tuple[str, Callable[[int], Expr]]]] = defaultdict(list)
        for stanza in (stanza for stanza in stanzas(block) if not stanza.instrument):
            for periods, value in self._ranges(stanza):
                for period in periods:
                    due[period].append((stanza.variable.name, value))
        for period in sorted(due):
            for name, value in due[period]:
                self.beliefs[learnt_in].setdefault(name, {})[period] = value(period)

    def _ranges(self, stanza: Stanza) -> Iterator[tuple[range, Callable[[int], Expr]]]:
        for span, value in zip(stanza.periods, stanza.values, strict=True):
            if periods := self._periods(span, stanza.variable.name):
                yield periods, self._function(stanza.variable.name, value, periods[0])

    def _periods(self, span: Expr, name: str) -> range:
        calendar, horizon, (start, stop) = self.sources.calendar, self.sources.horizon, ends(span)
        if is_end(start):
            return range(self.last, self.last + 1)
        first, last = (calendar.number(period, span.at) for period in read_span(start if is_end(stop) else span))
        if first < self.learnt_in:
            message = f"the values of '{name}' before {calendar.label(self.learnt_in)} have no effect, since "
            message += "this block is learnt only then" if self.learnt_in > 1 else "the simulation starts then"
            self.sources.warn(message, span.at, "start the range later")
        if last > horizon + is_end(stop):
            message = f"the values of '{name}' in these periods pass the last one, {calendar.label(horizon)}"
            self.sources.warn(message, span.at, "simulate more periods; for a permanent change write FIRST:end")
        return range(max(first, self.learnt_in), (self.last if is_end(stop) else min(last, self.last)) + 1)

    def _function(self, name: str, value: Expr, first: int) -> Callable[[int], Expr]:
        def in_period(period: int) -> Expr:
            plain = resolved(value, lambda reference: self._meaning(reference, period))
            return self.sources.simplified(plain, f"'{name}' in {self.sources.calendar.label(period)}")

        if any(reference.scope != INITVAL for reference in references(value)):
            return in_period
        same = in_period(first)
        return lambda _: same

    def _meaning(self, reference: Reference, period: int) -> Expr:
        sources, name = self.sources, reference.variable
        if reference.scope == INITVAL:
            return Number(sources.initial(name), at=name.at)
        if reference.scope not in (SELF, PREVIOUS, LEARNT):
            return Number(sources.database(reference, period + name.shift), at=name.at)
        if period + name.shift < 1:
            message = f"in {sources.calendar.label(period)}, {reference} comes before the first period"
            raise ModelError(message, name.at, f"give that period a value of its own, such as initval.{name.name}")
        cell = self._belief(reference).get(name.name, {}).get(min(period + name.shift, sources.horizon + 1))
        return sources.moved(cell or sources.baseline(name.name), name.shift)

    def _belief(self, reference: Reference) -> Cells:
        if reference.scope == SELF:
            return self.beliefs[self.learnt_in]
        at, calendar = reference.variable.at, self.sources.calendar
        held = self.learnt_in - 1 if reference.learnt_in is None else calendar.number(reference.learnt_in, at)
        if not 1 <= held < self.learnt_in:
            message = (
                f"{reference} is no earlier belief, since this block is learnt in {calendar.label(self.learnt_in)}"
            )
            raise ModelError(message, at, "name a period of the simulation before that, or use the scope self")
        return belief_at(self.beliefs, held) or {}
