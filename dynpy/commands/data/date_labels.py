"""The dates that a column of labels stands for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from dynpy.commands.data.series import Date

_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTHS_A_PERIOD = (1, 3, 6, 12)
_YEAR = re.compile(r"(1[6-9]|2\d)\d\d")
_YEAR_FIRST = re.compile(r"(?P<year>\d{4})[-/](?P<month>\d\d?)\b")
_YEAR_LAST = (
    re.compile(r"\d\d?[-/.](?P<month>\d\d?)[-/.](?P<year>\d{4})\b"),
    re.compile(r"(?P<month>\d\d?)[-/.]\d\d?[-/.](?P<year>\d{4})\b"),
    re.compile(rf"(\d\d?[- ])?(?P<month>{'|'.join(_MONTH_NAMES)})[a-z]*[- ](\d\d?, )?(?P<year>\d{{4}})\b", re.I),
)


def dates_of(labels: Sequence[str]) -> list[Date]:
    """One for each label, or none at all if the labels are not dates one period of a known frequency apart."""
    if len(dates := list(filter(None, map(Date.parse, labels)))) == len(labels):
        return dates
    if len(days := list(filter(None, map(Date.parse_day, labels)))) == len(labels) > 1 and days == _daily(days):
        return days
    if all(map(_YEAR.fullmatch, labels)) and len(set(labels)) == len(labels):
        return [Date(1, int(label)) for label in labels]
    if months := _months(labels, _YEAR_FIRST):
        return _periods(months)
    # 01/04/2001 is April or January. It counts only if a single reading spaces all the rows evenly.
    readings = (_months(labels, pattern) for pattern in _YEAR_LAST)
    even = {tuple(_periods(months)) for months in readings if len({b - a for a, b in pairwise(months)}) == 1} - {()}
    return list(even.pop()) if len(even) == 1 else []


def _daily(days: Sequence[Date]) -> list[Date]:
    return [days[0] + count for count in range(len(days))]


def _months(labels: Sequence[str], pattern: re.Pattern[str]) -> list[int]:
    """Counted from year 0. Empty unless every label fits."""
    months = []
    for label in labels:
        if not (match := pattern.match(label)):
            return []
        month = int(match["month"]) if match["month"].isdigit() else _MONTH_NAMES.index(match["month"].lower()) + 1
        if not 1 <= month <= 12:
            return []
        months.append(12 * int(match["year"]) + month - 1)
    return months


def _periods(months: Sequence[int]) -> list[Date]:
    step = abs(months[1] - months[0]) if len(months) > 1 else 0
    return [Date(12 // step, month // step) for month in months] if step in _MONTHS_A_PERIOD else []
