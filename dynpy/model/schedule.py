"""Deterministic shocks: which value an exogenous variable takes in which period."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dynpy.messages.diagnostics import ModelError, UnsupportedError
from dynpy.messages.positions import Position
from dynpy.model.calendar import Calendar, Period, count_of, frequency_of, read_span
from dynpy.model.kernel import Array
from dynpy.syntax.dates import PlainDate
from dynpy.syntax.expressions import Expr
from dynpy.syntax.statements import PeriodShock


@dataclass(frozen=True)
class ScheduledValues:
    """One range of a `periods` line with its `values`."""

    name: str
    periods: np.ndarray
    values: Array  # one for each period
    at: Position | None = None
    frequency: int = 0  # if not 0, `periods` holds the counts of dates of this frequency

    @property
    def first(self) -> Period:
        return PlainDate(self.frequency, int(self.periods[0])) if self.frequency else int(self.periods[0])

    def numbered(self, calendar: Calendar) -> ScheduledValues:
        """With numbers in place of dates."""
        if not self.frequency:
            return self
        first = calendar.number_within(self.first, self.at)
        return replace(self, periods=self.periods - self.periods[0] + first, frequency=0)


def read_schedule(
    shock: PeriodShock, evaluate: Callable[[Expr], Any], *, takes_dates: bool = False
) -> list[ScheduledValues]:
    """Pair each period or range with its value, which is one number or one for each period of the range."""
    name, spans, expressions = shock.variable.name, shock.periods, shock.values
    if len(spans) != len(expressions):
        few = "few" if len(expressions) < len(spans) else "many"
        message = f"too {few} values for '{name}': {len(expressions)} for {len(spans)} period(s) or range(s)"
        hint = "give one value for each period or range; put an expression in parentheses, and a vector as (name)"
        raise ModelError(message, expressions[0].at if expressions else shock.at, hint)
    found = [scheduled(name, span, evaluate(value), value) for span, value in zip(spans, expressions, strict=True)]
    for item in (item for item in found if item.frequency and not takes_dates):
        raise UnsupportedError(
            "dynpy does not take dates as periods in this block", item.at, "number the periods from 1"
        )
    return [replace(item, at=item.at or shock.at) for item in found]


def scheduled(name: str, span: Expr, value: Any, expression: Expr) -> ScheduledValues:
    """`value` is that of `expression`."""
    first, last = read_span(span)
    periods = np.arange(count_of(first), count_of(last) + 1)
    return ScheduledValues(name, periods, _values(value, len(periods), name, expression), span.at, frequency_of(first))


def _values(value: Any, count: int, name: str, expression: Expr) -> Array:
    array = np.asarray(value)
    if array.dtype.kind not in "fb" or not np.isfinite(array).all():
        hint = "check that each name in it has a value by this line"
        raise ModelError(f"this value of '{name}' is not a finite real number", expression.at, hint)
    if array.size not in (1, count) or array.size != max(array.shape, default=1):
        few = "few" if array.size < count else "many"
        message = f"too {few} values for '{name}': {array.size} in this vector for {count} period(s)"
        raise ModelError(message, expression.at, "make the vector as long as the range")
    return np.broadcast_to(array.astype(float).ravel(), count).copy()
