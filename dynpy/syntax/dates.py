"""Dates as files write them, such as `2001Q3`."""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass
from typing import Self

DAILY = 365
DAYS_OF_YEAR_0 = 366  # MATLAB counts days from year 0, and Python from year 1
FREQUENCIES = {"Y": 1, "A": 1, "S": 2, "H": 2, "Q": 4, "M": 12, "D": DAILY}
_LETTERS = {2: "S", 4: "Q", 12: "M"}
_PERIOD = re.compile(r"(-?\d{1,5})[\s:-]*([YASHQM])\s*(\d{0,2})", re.IGNORECASE)


@dataclass(frozen=True, order=True)
class PlainDate:
    frequency: int  # periods in a year: 1, 2, 4, 12 or 365
    count: int  # periods since the first of year 0; for a day, MATLAB's `datenum`

    @classmethod
    def parse(cls, text: str) -> Self | None:
        """`2001Q3`, `2001M7`, `2001S2` or `2001Y`."""
        if not (match := _PERIOD.fullmatch(text.strip())):
            return None
        frequency, within = FREQUENCIES[match[2].upper()], int(match[3] or 1)
        return cls(frequency, int(match[1]) * frequency + within - 1) if 1 <= within <= frequency else None

    @property
    def day(self) -> datetime.date:
        """The calendar day of a daily date."""
        return datetime.date.fromordinal(self.count - DAYS_OF_YEAR_0)

    def __add__(self, periods: int) -> Self:
        return type(self)(self.frequency, self.count + periods)

    def __str__(self) -> str:
        if self.frequency == DAILY:
            return self.day.isoformat()
        year, within = divmod(self.count, self.frequency)
        return f"{year}Y" if self.frequency == 1 else f"{year}{_LETTERS[self.frequency]}{within + 1}"
