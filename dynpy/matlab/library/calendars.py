"""The clock, serial day numbers, and the functions that make a `datetime` or a duration."""

from __future__ import annotations

import numpy as np

from dynpy.matlab import clock_text
from dynpy.matlab.arrays import char_matrix, integer, is_blank, is_cell, is_number, is_text, numbers, text, vector
from dynpy.matlab.classes import times
from dynpy.matlab.classes.times import CalendarDurations, Durations, Moments
from dynpy.matlab.clock_text import DAY, HOUR, MINUTE, SECOND, moments, parts
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.library.arguments import flags, pairs, shape_from
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import Value

TABLE = Table("Dates and times")
_DAYS_AHEAD = {"today": 0, "yesterday": -1, "tomorrow": 1}
_SCALES = {"datenum": (DAY, 0), "excel": (DAY, times.EXCEL_DAY_0), "posixtime": (SECOND, clock_text.DAY_1970)}
_OPTIONS = ("format", "inputformat", "convertfrom", "timezone", "locale")


def _from_numbers(*given: Value) -> np.ndarray:
    """From years, months, days and perhaps a time: as arrays, or as the columns of one matrix."""
    arrays = list(numbers(given[0]).T[:, :, None] if len(given) == 1 else map(numbers, given))
    if len(arrays) not in (3, 6, 7):
        hint = "give a year, a month and a day, or say what the numbers are with 'ConvertFrom', 'datenum'"
        raise MatlabError("these numbers are not a date", hint)
    return moments(*arrays)


def _converted(value: np.ndarray, scale: str) -> np.ndarray:
    if scale == "yyyymmdd":
        return moments(value // 1e4, value // 100 % 100, value % 100)
    return np.round(value * _SCALES[scale][0]) + _SCALES[scale][1] * DAY


@TABLE("datetime")
def datetime(*arguments: Value) -> Moments:
    count = next((index for index, one in enumerate(arguments) if index and isinstance(one, str)), len(arguments))
    (first, *more), settings = arguments[:count] or ("now",), pairs(arguments[count:], *_OPTIONS)
    style = text(settings.get("format", ""))
    given = text(settings["inputformat"]) if "inputformat" in settings else None
    style = given or "" if style == "preserveinput" else style
    if isinstance(first, Moments):
        return Moments(first.values, style or first.style)
    if "convertfrom" in settings:
        return Moments(_converted(numbers(first), flags([settings["convertfrom"]], *_SCALES, "yyyymmdd").pop()), style)
    if is_number(first):
        return Moments(_from_numbers(first, *more) if np.size(first) else numbers(first), style)
    if isinstance(first, str) and first in ("now", *_DAYS_AHEAD):
        return Moments(clock_text.now() if first == "now" else (_today() + _DAYS_AHEAD[first]) * DAY, style)
    try:
        return Moments(times.from_text(first, clock_text.datetime_format(given or style)), style)
    except MatlabError:  # the format may be meant for display only
        if given or not style:
            raise
        return Moments(times.from_text(first), style)


def _today() -> float:
    return clock_text.now() // DAY


def _moments(value: Value, style: Value = None) -> np.ndarray:
    """Of a datetime, of text, or of serial day numbers."""
    if isinstance(value, Moments | Durations):
        return value.values
    if is_text(value) or is_cell(value):
        return times.from_text(value, None if is_blank(style) else _old_format(style)).reshape(-1, 1, order="F")
    return np.round(numbers(value) * DAY)


def _old_format(style: Value) -> list[clock_text.Piece]:
    return clock_text.datestr_format(text(style) if is_text(style) else integer(style))


def _is_date_vector(value: Value, *widths: int) -> bool:
    """Rows of parts are told from serial day numbers by their months."""
    rows = numbers(value) if is_number(value) else np.zeros((0, 0))
    return rows.shape[1] in widths and bool((abs(rows[:, 1]) < 1000).all())


@TABLE("datenum")
def datenum(first: Value, *rest: Value) -> np.ndarray:
    if is_number(first) and (rest or _is_date_vector(first, 3, 6)):
        return _from_numbers(first, *rest) / DAY
    return numbers(first) if is_number(first) else _moments(first, *rest[:1]) / DAY


@TABLE("datestr")
def datestr(value: Value, style: Value = None) -> Value:
    moment = vector(_from_numbers(value) if _is_date_vector(value, 6) else _moments(value))
    pieces = _old_format(float(not (moment % DAY).any()) if is_blank(style) else style)
    if clock_text.Piece("SSS") not in pieces:
        moment = np.round(moment / SECOND) * SECOND
    return char_matrix(clock_text.written(moment, pieces))


@TABLE("datevec")
def datevec(value: Value, style: Value = None, *, nargout: int) -> Value:
    found = parts(_moments(value, style))
    return tuple(found) if nargout > 1 else np.column_stack([vector(one) for one in found])


@TABLE("addtodate")
def addtodate(serial: Value, count: Value, unit: Value) -> np.ndarray:
    lengths = {"year": 12, "month": 1, "day": 1j * DAY, "hour": 1j * HOUR, "minute": 1j * MINUTE, "second": 1j * SECOND}
    length = CalendarDurations(numbers(count) * lengths[flags([unit], *lengths).pop()])
    return times.plus(Moments(_moments(serial)), length).values / DAY


@TABLE("weekday")
def weekday(value: Value, style: Value = "short") -> tuple:
    code = "eeee" if "long" in flags([style], "short", "long") else "eee"
    names = clock_text.written(vector(_moments(value)), [clock_text.Piece(code)])
    return clock_text.weekday(_moments(value)), char_matrix(names)


def _month_end(year: Value, month: Value) -> np.ndarray:
    return moments(numbers(year), numbers(month) + 1, np.zeros(1))


TABLE.add("eomday", lambda year, month: parts(_month_end(year, month)).day)
TABLE.add("eomdate", lambda year, month: _month_end(year, month) / DAY)
TABLE.add("x2mdate", lambda value: numbers(value) + times.EXCEL_DAY_0)
TABLE.add("m2xdate", lambda value: numbers(value) - times.EXCEL_DAY_0)
TABLE.add("NaT", lambda *sizes: Moments(np.full(shape_from(sizes), np.nan)))
TABLE.add("isduration", lambda value: isinstance(value, Durations))
TABLE.add("iscalendarduration", lambda value: isinstance(value, CalendarDurations))
TABLE.add("now", lambda: clock_text.now() / DAY)
TABLE.add("today", _today)
TABLE.add("date", lambda: datestr(_today()))
TABLE.add("clock", lambda: np.array([parts(np.array(clock_text.now()))]))
TABLE.add("etime", lambda later, earlier: (_from_numbers(later) - _from_numbers(earlier)) / SECOND)
for _name in (*clock_text.Parts._fields, "quarter"):
    TABLE.add(_name, lambda value, kind=None, *, name=_name: times.calendar_part(name, _moments(value), kind))


def _duration(value: Value, *, unit: float, style: str) -> Value:
    """Makes a duration from a count of the unit, or counts the units in a duration."""
    return value.values / unit if isinstance(value, Durations) else Durations(numbers(value) * unit, style)


def _calendar_duration(value: Value, *, unit: complex, style: str) -> Value:
    if isinstance(value, CalendarDurations):
        return np.trunc(value.values.real / unit.real if unit.real else value.values.imag / unit.imag)
    if (numbers(value) % 1).any():
        raise MatlabError("a calendar duration needs whole numbers", "use days or years for fractions")
    return CalendarDurations(numbers(value) * unit, style)


for _name in ("years", "days", "hours", "minutes", "seconds"):
    TABLE.add(_name, lambda value, *, code=_name[0]: _duration(value, unit=times.UNITS[code][0], style=code))
for _name, _unit in {**times.MONTHS_IN, "week": 7j * DAY, "day": 1j * DAY}.items():
    TABLE.add(f"cal{_name}s", lambda value, *, n=_unit, code=_name[0]: _calendar_duration(value, unit=n, style=code))
TABLE.add("milliseconds", lambda value: _duration(value, unit=1.0, style="s"))
TABLE.add("duration", lambda h, m, s: Durations(numbers(h) * HOUR + numbers(m) * MINUTE + numbers(s) * SECOND))
TABLE.add("calendarDuration", lambda y, m, d: CalendarDurations(12 * numbers(y) + numbers(m) + 1j * DAY * numbers(d)))
