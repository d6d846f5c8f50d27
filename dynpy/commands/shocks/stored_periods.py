"""Periods as `M_` and `options_` hold them: numbers, or `dates`."""

from __future__ import annotations

import numpy as np

from dynpy.commands.runtime.structs import Struct
from dynpy.matlab.value_types import Dates, Value
from dynpy.messages.diagnostics import ModelError
from dynpy.model.calendar import Calendar, Period
from dynpy.model.schedule import ScheduledValues
from dynpy.syntax.dates import PlainDate

FIRST, LAST = "simul.first_simulation_period", "simul.last_simulation_period"


def stored_period(period: Period) -> Value:
    return Dates(period.frequency, np.array([period.count])) if isinstance(period, PlainDate) else period


def first_date(dates: Dates) -> PlainDate:
    return PlainDate(dates.frequency, int(dates.periods[0]))


def stored_periods(item: ScheduledValues) -> Value:
    return Dates(item.frequency, item.periods) if item.frequency else item.periods[None, :]


def period_in(entry: Struct, field: str) -> Period:
    value = entry.get(field)
    return first_date(value) if isinstance(value, Dates) and value.periods.size else entry.whole(field, 1)


def periods_in(entry: Struct) -> tuple[np.ndarray, int]:
    """The field `periods`, as `ScheduledValues` has it: the numbers or counts, and the frequency."""
    value = entry.get("periods")
    return (value.periods, value.frequency) if isinstance(value, Dates) else (entry.vector("periods").astype(int), 0)


def simulation_calendar(options: Struct) -> Calendar:
    first, last = _date_in(options, FIRST), _date_in(options, LAST)
    return Calendar(first or (last + (1 - options.whole("periods")) if last else None))


def simulation_length(options: Struct) -> int:
    """The number of periods; 0 if it is not set."""
    periods, first, last = options.whole("periods"), _date_in(options, FIRST), _date_in(options, LAST)
    if not (first and last):
        return periods
    if (count := Calendar(first).number(last, None)) < 1:
        raise ModelError(f"the simulation ends in {last}, before it starts in {first}", hint="swap the two dates")
    if periods not in (0, count):
        hint = (
            "give two of periods, first_simulation_period and last_simulation_period; each lasts until it is set again"
        )
        raise ModelError(f"there are {count} periods from {first} to {last}, but periods={periods}", hint=hint)
    return count


def _date_in(options: Struct, field: str) -> PlainDate | None:
    if (value := options.get(field)) is None:
        return None
    if not isinstance(value, Dates):
        raise ModelError(f"{options.name}.{field} must hold a date", hint="set it to dates('2024Q1')")
    return first_date(value) if value.periods.size else None
