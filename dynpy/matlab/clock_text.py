"""Moments, counted in milliseconds from the start of MATLAB's day 0, to and from calendar parts and text.

A format is a list of pieces, each a code of `datetime` such as `yyyy` or else literal text. The older codes of
`datestr` are translated into these.
"""

from __future__ import annotations

import functools
import math
import re
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dynpy.matlab.errors import MatlabError, unsupported

SECOND, MINUTE, HOUR, DAY = 1e3, 6e4, 3.6e6, 8.64e7
DAY_1970 = 719529
MONTHS: tuple[str, ...] = (
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
)
MONTHS += ("November", "December")
WEEKDAYS = ("Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday")
_LARGEST_YEAR = 200_000  # beyond it, a double no longer holds every millisecond

_DATETIME_CODE = re.compile(r"'((?:[^']|'')*)'|(([A-Za-z])\3*)|(.)", re.DOTALL)
_DATESTR_CODES = {"yyyy": "yyyy", "YYYY": "yyyy", "yy": "yy", "YY": "yy", "QQ": "QQQ", "qq": "QQQ", "mmmm": "MMMM"}
_DATESTR_CODES |= {"mmm": "MMM", "mm": "MM", "m": "MMMMM", "dddd": "eeee", "ddd": "eee", "dd": "dd", "DD": "dd"}
_DATESTR_CODES |= {"d": "eeeee", "HH": "HH", "hh": "HH", "MM": "mm", "SS": "ss", "ss": "ss", "FFF": "SSS"}
_DATESTR_CODES |= {"AM": "a", "PM": "a"}
_NUMBERED = (
    "dd-mmm-yyyy HH:MM:SS|dd-mmm-yyyy|mm/dd/yy|mmm|m|mm|mm/dd|dd|ddd|d|yyyy|yy|mmmyy|HH:MM:SS|HH:MM:SS PM|HH:MM|"
    "HH:MM PM|QQ-YY|QQ|dd/mm|dd/mm/yy|mmm.dd,yyyy HH:MM:SS|mmm.dd,yyyy|mm/dd/yyyy|dd/mm/yyyy|yy/mm/dd|yyyy/mm/dd|"
    "QQ-YYYY|mmmyyyy|yyyy-mm-dd|yyyymmddTHHMMSS|yyyy-mm-dd HH:MM:SS"
)
_USUAL_DAYS = ("yyyy-MM-dd", "dd-MMM-yyyy", "MM/dd/yyyy", "yyyy/MM/dd", "MMMM d, yyyy", "d MMMM yyyy", "dd.MM.yyyy")
_USUAL_TIMES = ("", " HH:mm:ss", " HH:mm", "'T'HH:mm:ss", " HH:mm:ss.SSS")
_NAME = "[A-Za-z]+"


class Piece(NamedTuple):
    code: str
    literal: str = ""


class Parts(NamedTuple):
    year: np.ndarray
    month: np.ndarray
    day: np.ndarray
    hour: np.ndarray
    minute: np.ndarray
    second: np.ndarray


def moments(year: np.ndarray, month: np.ndarray, day: np.ndarray, *clock: np.ndarray) -> np.ndarray:
    """A month or a day beyond its range carries over, as in MATLAB. `clock` is hours, minutes and so on."""
    months = np.asarray((year - 1970) * 12 + month - 1, float)
    is_known = abs(months) < 12 * _LARGEST_YEAR
    first = np.where(is_known, np.floor(months), 0).astype(int).astype("datetime64[M]").astype("datetime64[D]")
    time_of_day = sum(part * unit for part, unit in zip(clock, (HOUR, MINUTE, SECOND, 1), strict=False))
    return np.where(is_known, (first.astype(int) + DAY_1970 + day - 1) * DAY + time_of_day, np.nan)


def parts(moment: np.ndarray) -> Parts:
    is_known = abs(moment) < _LARGEST_YEAR * 365 * DAY
    days, rest = np.divmod(np.where(is_known, np.round(moment), 0), DAY)
    day = (days - DAY_1970).astype(int).astype("datetime64[D]")
    month = day.astype("datetime64[M]")
    year, within = np.divmod(month.astype(int), 12)
    found = year + 1970, within + 1, (day - month).astype(int) + 1, rest // HOUR, rest % HOUR // MINUTE
    return Parts(*(np.where(is_known, one, np.nan) for one in (*found, rest % MINUTE / SECOND)))


def weekday(moment: np.ndarray) -> np.ndarray:
    """1 for Sunday."""
    return (moment // DAY - 2) % 7 + 1


def now() -> float:
    seconds = time.time()
    return float(moments(*np.array(time.localtime(seconds)[:6], float))) + math.floor(seconds % 1 * SECOND)


def months_later(moment: np.ndarray, months: np.ndarray) -> np.ndarray:
    """The same day and time, or the last day of a month that is too short."""
    year, month, day, *clock = parts(moment)
    last_day = parts(moments(year, month + months + 1, np.zeros(1))).day
    return moments(year, month + months, np.minimum(day, last_day), *clock)


def as_years(moment: np.ndarray) -> np.ndarray:
    """The year with a fraction, in which each month counts a twelfth. An axis shows a datetime so."""
    year, month, *_ = parts(moment)
    start, end = (moments(year, month + ahead, np.ones(1)) for ahead in (0, 1))
    return year + (month - 1 + (moment - start) / (end - start)) / 12


def year_text(years: float, template: str) -> str:
    """The label of such a place on an axis, in a format of `datetime`."""
    month, share = divmod(round(12 * years, 6), 1)
    start, end = moments(np.zeros(1), month + np.array([1, 2]), np.ones(1))
    return written(np.array([start + share * (end - start)]), datetime_format(template))[0]


def datetime_format(template: str) -> list[Piece]:
    return [
        Piece(code.replace("u", "y").replace("Y", "y").replace("E", "e")) if code else Piece("", other or quoted or "'")
        for quoted, code, _, other in _DATETIME_CODE.findall(template)
    ]


def datestr_format(template: str | int) -> list[Piece]:
    if isinstance(template, int):
        if not 0 <= template < len(numbered := _NUMBERED.split("|")):
            raise MatlabError(f"the number of a date format must be from 0 to {len(numbered) - 1}")
        template = numbered[template]
    codes = _DATESTR_CODES | ({"HH": "hh"} if re.search("[AP]M", template) else {})
    words = re.findall("|".join(codes) + "|.", template, re.DOTALL)
    return [Piece(codes[word]) if word in codes else Piece("", word) for word in words]


def written(moment: np.ndarray, pieces: Sequence[Piece]) -> list[str]:
    """The text of each moment of a vector."""
    known = np.column_stack([*parts(moment), weekday(moment), moment]).tolist()
    return [
        "NaT" if math.isnan(one[0]) else "".join(literal or _field(code, *one) for code, literal in pieces)
        for one in known
    ]


def _field(code: str, year: float, month: float, day: float, *rest: float) -> str:
    (hour, minute, second, day_of_week, moment), letter, width = rest, code[0], len(code)
    quarter = int(month + 2) // 3
    if letter in "Me" and width > 2:
        name = MONTHS[int(month) - 1] if letter == "M" else WEEKDAYS[int(day_of_week) - 1]
        return name[: {3: 3, 4: None}.get(width, 1)]
    if letter == "Q" and width > 2:
        return f"Q{quarter}" if width == 3 else f"{('1st', '2nd', '3rd', '4th')[quarter - 1]} quarter"
    if letter in "aS":
        return (
            ("AM" if hour < 12 else "PM")
            if letter == "a"
            else f"{round(second % 1 * 1e3):03}".ljust(width, "0")[:width]
        )
    if letter == "D":
        return f"{int((moment - moments(*np.array([year, 1, 0]))) // DAY):0{width}}"
    numbers = {"y": year % 100 if width == 2 else year, "M": month, "d": day, "Q": quarter, "e": day_of_week}
    numbers |= {"H": hour, "h": (hour - 1) % 12 + 1, "m": minute, "s": second}
    if letter not in numbers:
        raise unsupported(f"the code '{code}' in a date format", "put literal letters in single quotes")
    return f"{int(numbers[letter]):0{width}}"


def _pattern(piece: Piece) -> str:
    letter, width = piece.code[:1], len(piece.code)
    if not letter:
        return r"\s+" if piece.literal == " " else re.escape(piece.literal)
    if letter == "a" or (letter in "Me" and width > 2):
        return f"({_NAME})"
    digits = {"y": "{2}" if width == 2 else "{1,4}", "S": "+", "Q": ""}.get(letter, "{1,2}")
    return rf"{'Q' * (letter == 'Q' and width > 2)}(\d{digits})"


def read(text: str, pieces: Sequence[Piece]) -> float:
    """The moment, or NaN if the text does not have this format. What it leaves out is the start of this year."""
    if not (match := re.fullmatch("".join(map(_pattern, pieces)), text.strip(), re.IGNORECASE)):
        return math.nan
    found = dict(zip((piece.code[0] for piece in pieces if piece.code), match.groups(), strict=True))
    this_year, month = time.localtime().tm_year, found.get("M") or str(3 * int(found.get("Q", 1)) - 2)
    if not month.isdigit():
        month = str(next((n for n, name in enumerate(MONTHS, 1) if name[:3].lower() == month[:3].lower()), 0))
    year, day = int(found.get("y", this_year)), int(found.get("d", 1))
    if Piece("yy") in pieces:  # within fifty years of today
        year = this_year - 50 + (year - this_year + 50) % 100
    hour = int(found.get("H") or found.get("h", 0))
    hour = hour % 12 + 12 * (found["a"].upper() == "PM") if "a" in found else hour
    clock = hour, int(found.get("m", 0)), float(f"{found.get('s', 0)}.{found.get('S', 0)}")
    moment = moments(*np.array([year, int(month), day, *clock], float))
    return float(moment) if (parts(moment).month, parts(moment).day) == (int(month), day) else math.nan


@functools.cache
def usual_formats() -> list[list[Piece]]:
    return [datetime_format(day + clock) for clock in _USUAL_TIMES for day in _USUAL_DAYS]


def read_all(texts: Sequence[str], pieces: Sequence[Piece] | None = None) -> np.ndarray:
    """In this format, or in the usual one that fits the first text. An empty text is no moment."""
    given = [one for one in texts if one.strip() not in ("", "NaT")]
    for candidate in [pieces] if pieces else usual_formats():
        if not given or not math.isnan(read(given[0], candidate)):
            found = np.array([read(one, candidate) for one in texts])
            given = [one for one, moment in zip(texts, found, strict=True) if math.isnan(moment) and one in given]
            if not given:
                return found
            break
    hint = "check the format" if pieces else "write it like 2001-07-31, or give its format"
    raise MatlabError(f"'{given[0]}' cannot be read as a date", hint)
