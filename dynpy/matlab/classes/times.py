"""MATLAB's `datetime`, `duration` and `calendarDuration`. There are no time zones, so every day has 24 hours."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from dynpy.matlab import clock_text
from dynpy.matlab.arrays import (
    as_array,
    cells,
    describe,
    is_cell,
    is_number,
    is_text,
    numbers,
    simplify,
    text,
    texts,
    vector,
)
from dynpy.matlab.classes import wrapped
from dynpy.matlab.classes.wrapped import Wrapped
from dynpy.matlab.clock_text import DAY, HOUR, MINUTE, SECOND, moments, months_later, parts
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.formatting import number_text
from dynpy.matlab.library.arguments import axis_of, flags
from dynpy.matlab.limits import check_size
from dynpy.matlab.objects import Behaviour
from dynpy.matlab.operators import aligned
from dynpy.matlab.value_types import Value

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

METHODS = wrapped.shared_methods("times", "mean median")
UNITS = {"y": (365.2425 * DAY, "yr"), "d": (DAY, "day"), "h": (HOUR, "hr"), "m": (MINUTE, "min"), "s": (SECOND, "sec")}
MONTHS_IN = {"year": 12, "quarter": 3, "month": 1}
_LENGTHS = {"week": 7 * DAY, "day": DAY, "hour": HOUR, "minute": MINUTE, "second": SECOND}
EXCEL_DAY_0 = 693960  # right from March 1900 on


class Time(Wrapped):
    module = "times"
    settings: ClassVar = {"Format": "style", "TimeZone": "zone"}
    zone = ""

    def __init__(self, values: Value, style: str = "") -> None:
        super().__init__(values)
        self.style = style


class Moments(Time):
    """Milliseconds from the start of MATLAB's day 0."""

    class_name = "datetime"

    def converted(self, other: Value) -> np.ndarray:
        return from_text(other) if is_text(other) or is_cell(other) else super().converted(other)

    def texts(self, style: str | None = None) -> list[str]:
        return clock_text.written(vector(self.values), clock_text.datetime_format(self._resolved(style or self.style)))

    def _resolved(self, style: str) -> str:
        if style not in ("", "default", "defaultdate"):
            return style
        return "dd-MMM-uuuu HH:mm:ss" if style != "defaultdate" and (self.values % DAY > 0).any() else "dd-MMM-uuuu"

    def with_part(self, name: str, value: Value) -> Wrapped:
        if name.lower() not in clock_text.Parts._fields:
            return super().with_part(name, value)
        return self.holding(moments(*parts(self.values)._replace(**{name.lower(): numbers(value)})))

    def part(self, name: str) -> Value:
        if name.istitle() and name.lower() in clock_text.Parts._fields:
            return simplify(getattr(parts(self.values), name.lower()))
        return self._resolved(self.style) if name == "Format" else super().part(name)


class Durations(Time):
    """Milliseconds."""

    class_name = "duration"

    def converted(self, other: Value) -> np.ndarray:
        return numbers(other) * DAY if is_number(other) else super().converted(other)

    def texts(self, style: str | None = None) -> list[str]:
        if (style or self.style) not in UNITS:
            return list(map(_clock_reading, vector(self.values).tolist()))
        length, word = UNITS[style or self.style]
        plural = "s" * (word in ("yr", "day"))
        return [
            f"{number_text(count)} {word}{plural * (count != 1)}" for count in (vector(self.values) / length).tolist()
        ]


class CalendarDurations(Time):
    """Months, with milliseconds as the imaginary part."""

    class_name = "calendarDuration"

    def converted(self, other: Value) -> np.ndarray:
        if is_number(other) or isinstance(other, Durations):
            return 1j * Durations(0.0).converted(other)
        return super().converted(other)

    def texts(self, style: str | None = None) -> list[str]:
        return [_calendar_reading(complex(one), style or self.style) for one in vector(self.values)]


def _clock_reading(length: float) -> str:
    if not math.isfinite(length):
        return number_text(length)
    seconds = int(abs(length) // SECOND)
    return f"{'-' * (length < 0)}{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _calendar_reading(length: complex, style: str) -> str:
    months, rest = length.real, length.imag
    words: list[str] = []
    for letter, size in (("y", 12), ("q", 3), ("mo", 1)):
        count = np.trunc(months / size) if letter != ("y" if style == "q" else "q") else 0
        months, words = months - count * size, [*words, f"{count:g}{letter}" if count else ""]
    words += [
        f"{np.trunc(rest / DAY):g}d" * (abs(rest) >= DAY),
        _clock_reading(math.fmod(rest, DAY)) * bool(rest % DAY),
    ]
    return " ".join(filter(None, words)) or "0d"


def from_text(value: Value, pieces: list[clock_text.Piece] | None = None) -> np.ndarray:
    return clock_text.read_all(texts(value), pieces).reshape(value.shape if is_cell(value) else (-1, 1), order="F")


@METHODS("plus")
def plus(left: Value, right: Value) -> Time:
    """A plain number counts days."""
    kinds = (Moments, CalendarDurations, Durations)
    first = next(side for kind in kinds for side in (left, right) if isinstance(side, kind))
    other = right if first is left else left
    if not isinstance(first, Moments):
        return first.holding(np.add(*aligned(first.values, first.converted(other), "'+'")))
    if isinstance(other, Moments):
        raise MatlabError("two datetimes cannot be added", "add a duration, such as calmonths(3) or days(1)")
    start, length = aligned(first.values, CalendarDurations(0.0).converted(other), "'+'")
    return first.holding((months_later(start, length.real) if length.real.any() else start) + length.imag)


@METHODS("minus")
def minus(left: Value, right: Value) -> Time:
    if not isinstance(right, Moments) and not is_text(right):
        return plus(left, _scaled(right, -1.0) if isinstance(right, Time) else -numbers(right))
    first = wrapped.leader(right, left)
    return Durations(np.subtract(*aligned(first.converted(left), first.converted(right), "'-'")))


@METHODS("times mtimes")
def _scaled(left: Value, right: Value) -> Time:
    length, factor = (left, right) if isinstance(left, Time) else (right, left)
    if isinstance(length, Moments) or not is_number(factor):
        raise MatlabError(f"{describe(left)} cannot be multiplied by {describe(right)}", "multiply a duration instead")
    product = np.multiply(*aligned(length.values, numbers(factor), "'*'"))
    if isinstance(length, CalendarDurations) and (product.real % 1).any():
        raise MatlabError("a calendar duration must be a whole number of months")
    return length.holding(product)


@METHODS("rdivide mrdivide")
def _divided(left: Value, right: Value) -> Value:
    if isinstance(left, Durations) and isinstance(right, Durations):
        return np.divide(*aligned(left.values, right.values, "'/'"))
    return _scaled(left, 1 / numbers(right))


METHODS.add("uminus", lambda length: _scaled(length, -1.0))
METHODS.add("abs", lambda length: length.holding(abs(length.values)))


@METHODS("colon")
def time_range(first: Value, step: Value, last: Value = None) -> Time:
    """Each element is counted from the first, so a range of months that starts on the 31st returns to it."""
    step, last = (1.0, step) if last is None else (step, last)
    model = wrapped.leader(first, last)
    start, stop = (model.converted(end).item() for end in (first, last))
    length = complex(CalendarDurations(0.0).converted(step).item())
    shortest = length.real * 28 * DAY + length.imag
    count = math.floor((stop - start) / shortest) + 1 if shortest else 0
    check_size((max(count, 0),))
    steps = np.arange(max(count, 0), dtype=float)[None]
    values = (months_later(np.array(start), steps * length.real) if length.real else start) + steps * length.imag
    return model.holding(values[(values - stop) * shortest <= 0][None])


@METHODS("linspace")
def linspace(first: Value, last: Value, *count: Value, machine: Interpreter) -> Time:
    model = wrapped.leader(first, last)
    return model.holding(
        machine.invoke("linspace", [*(model.converted(e).item() for e in (first, last)), *count], 1)[0]
    )


@METHODS("diff")
def diff(value: Time) -> Time:
    steps = np.diff(value.values, axis=axis_of(value.values)[1])
    return Durations(steps) if isinstance(value, Moments) else value.holding(steps)


@METHODS("between")
def between(first: Moments, last: Value, *units: Value) -> CalendarDurations:
    """Whole months, and then the rest. With a unit, only whole ones of that."""
    start, end = np.broadcast_arrays(first.values, first.converted(last))
    unit = (flags(units, *(f"{one}s" for one in (*MONTHS_IN, "day"))) or {"s"}).pop()[:-1]
    if unit == "day":
        return CalendarDurations(1j * np.trunc((end - start) / DAY) * DAY)
    months = 12 * (parts(end).year - parts(start).year) + parts(end).month - parts(start).month
    months -= np.sign(months) * ((months_later(start, months) - end) * months > 0)
    if unit:
        return CalendarDurations(np.trunc(months / MONTHS_IN[unit]) * MONTHS_IN[unit], unit[0])
    return CalendarDurations(months + 1j * (end - months_later(start, months)))


METHODS.add(
    "caldiff",
    lambda value, *units: between(value.holding(_without(value, -1)), value.holding(_without(value, 0)), *units),
)


def _without(value: Time, position: int) -> np.ndarray:
    return np.delete(value.values, position, axis_of(value.values)[1])


@METHODS("interp1")
def interp1(x: Time, y: Value, points: Value, *rest: Value, machine: Interpreter) -> Value:
    return machine.invoke("interp1", [x.values, y, simplify(x.converted(points)), *rest], 1)[0]


@METHODS("dateshift")
def dateshift(value: Moments, end: Value, unit: Value, count: Value = 0.0) -> Moments:
    """The end of a year, a quarter, a month or a week is the start of its last day."""
    is_end, name = "end" in flags([end], "start", "end"), flags([unit], *MONTHS_IN, *_LENGTHS).pop()
    rules = {"previous": -1, "current": 0, "next": 1}
    ahead = (rules[flags([count], *rules).pop()] if is_text(count) else numbers(count)) + is_end
    if name in MONTHS_IN:
        year, month, *_ = parts(value.values)
        first_month = ((month - 1) // MONTHS_IN[name] + ahead) * MONTHS_IN[name] + 1
        return value.holding(moments(year, first_month, np.array(1.0 - is_end)))
    sunday = 2 * DAY * (name == "week")
    start = ((value.values - sunday) // _LENGTHS[name] + ahead) * _LENGTHS[name] + sunday
    return value.holding(start - DAY * (is_end and name == "week"))


@METHODS("isbetween")
def isbetween(value: Time, first: Value, last: Value) -> np.ndarray:
    return (value.values >= value.converted(first)) & (value.values <= value.converted(last))


def calendar_part(name: str, moment: np.ndarray, kind: Value = None) -> np.ndarray:
    """`year`, `quarter`, `month`, `day`, `hour`, `minute` or `second`."""
    found, word = parts(moment), flags([kind], "name", "shortname", "dayofyear", "dayofweek", "dayofmonth")
    if word & {"name", "shortname"}:
        code = ("M" if name == "month" else "e") * (4 if "name" in word else 3)
        return cells(clock_text.written(vector(moment), [clock_text.Piece(code)]), moment.shape)
    if "dayofyear" in word:
        return (moment - moments(found.year, np.ones(1), np.zeros(1))) // DAY
    if "dayofweek" in word:
        return clock_text.weekday(moment)
    return (found.month + 2) // 3 if name == "quarter" else getattr(found, name)


METHODS.add("ymd", lambda value: tuple(parts(value.values)[:3]))
METHODS.add("hms", lambda value: tuple(parts(value.values)[3:]))
METHODS.add("yyyymmdd", lambda value: np.tensordot([1e4, 100, 1], parts(value.values)[:3], 1))
METHODS.add("exceltime", lambda value: value.values / DAY - EXCEL_DAY_0)
METHODS.add("posixtime", lambda value: (value.values - clock_text.DAY_1970 * DAY) / SECOND)
METHODS.add("timeofday", lambda value: Durations(value.values % DAY))


@METHODS("plotted")
def plotted(value: Time) -> np.ndarray:
    """The numbers that stand for it on an axis."""
    if isinstance(value, Moments):
        return clock_text.as_years(value.values)
    return value.values.real / UNITS.get(value.style, UNITS["h"])[0]


_KINDS = {kind.class_name: kind for kind in (Moments, Durations, CalendarDurations)}


def _stored(value: Time) -> dict[str, Value]:
    return {"kind": value.class_name, "values": value.values, "format": value.style, "text": wrapped.as_cells(value)}


def _restored(fields: Mapping[str, Value]) -> Time:
    return _KINDS[fields["kind"]](as_array(fields["values"]), text(fields["format"]))


def _in_python(value: Time) -> Any:
    import pandas

    if isinstance(value, Moments):
        return pandas.to_datetime(vector(value.values) - clock_text.DAY_1970 * DAY, unit="ms", errors="coerce")
    return pandas.to_timedelta(vector(value.values), unit="ms") if isinstance(value, Durations) else value.texts()


CLASS = Behaviour(
    METHODS.functions, wrapped.indexer(METHODS), wrapped.assign, wrapped.lines, _stored, _restored, _in_python
)
