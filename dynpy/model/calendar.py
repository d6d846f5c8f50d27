"""Periods, which a file gives as numbers or as dates, and the calendar that numbers the dates."""

from __future__ import annotations

from dataclasses import dataclass

from dynpy.messages.diagnostics import ModelError, Place
from dynpy.model.evaluation import constant
from dynpy.syntax.dates import PlainDate
from dynpy.syntax.expressions import Expr, Range, Text
from dynpy.syntax.stanzas import ends

MAX_PERIODS = 10_000_000
_FREQUENCIES = {1: "annual", 2: "half-yearly", 4: "quarterly", 12: "monthly", 365: "daily"}

Period = int | PlainDate


def read_date(written: Text) -> PlainDate:
    """`2024Q1`, or `2024Q1+2`."""
    start, *later = written.value.split("+")
    if date := PlainDate.parse(start):
        return date + min(sum(map(int, later)), MAX_PERIODS)
    raise ModelError(
        f"'{written.value}' is not the date of a period", written.at, "write it like 2024Y, 2024S1, 2024Q1 or 2024M1"
    )


def read_span(span: Expr) -> tuple[Period, Period]:
    """The first and last of a period or a range. Both are numbers, or both are dates of one frequency."""
    first, last = (_read_period(end, span) for end in ends(span))
    if frequency_of(first) != frequency_of(last):
        message = f"this range runs from {first} to {last}, which are not counted alike"
        raise ModelError(message, span.at, "give both as numbers, or as dates of one frequency")
    if count_of(first) > count_of(last):
        raise _not_a_span(span)
    if isinstance(span, Range) and span.step and constant(span.step) != 1:
        raise ModelError("a range of periods takes no step", span.at, "list the periods one by one")
    return first, last


def frequency_of(period: Period) -> int:
    """0 for a number."""
    return period.frequency if isinstance(period, PlainDate) else 0


def count_of(period: Period) -> int:
    return period.count if isinstance(period, PlainDate) else period


def _read_period(written: Expr, span: Expr) -> Period:
    if isinstance(written, Text):
        return read_date(written)
    if (number := constant(written)) is None or not number.is_integer() or number < 0:
        raise _not_a_span(span)
    if number > MAX_PERIODS:
        raise ModelError(f"this period passes the limit of {MAX_PERIODS:,}", span.at, "use an earlier period")
    return int(number)


def _not_a_span(span: Expr) -> ModelError:
    return ModelError("this is not a period or a rising range of periods", span.at, "write 1, or 2:5")


@dataclass(frozen=True)
class Calendar:
    first: PlainDate | None = None  # the date of period 1, if the simulation has dates

    def number(self, period: Period, at: Place) -> int:
        """A date before the first has a number below 1."""
        if not isinstance(period, PlainDate):
            return period
        if self.first is None:
            hint = f"add first_simulation_period={period} to the setup command, or number the periods from 1"
            raise ModelError(f"{period} is a date, but the simulation has no dates", at, hint)
        if period.frequency != self.first.frequency:
            given, needed = (_FREQUENCIES[date.frequency] for date in (period, self.first))
            message = f"{period} is {given}, but the simulation, which starts in {self.first}, is {needed}"
            raise ModelError(message, at, f"write the date like {self.first}")
        return period.count - self.first.count + 1

    def number_within(self, period: Period, at: Place) -> int:
        """As `number`, but a date must not come before the first."""
        if (number := self.number(period, at)) < 1 and isinstance(period, PlainDate):
            message = f"{period} comes before the simulation starts, in {self.first}"
            raise ModelError(message, at, "use a later date, or an earlier first_simulation_period")
        return number

    def label(self, number: int) -> str:
        """For messages."""
        return str(self.first + (number - 1)) if self.first else f"period {number}"


NO_DATES = Calendar()
