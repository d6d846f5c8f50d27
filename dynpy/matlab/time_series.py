"""Dynare's dates, and the plain ways to make a `dates` or a `dseries`. Their methods are in `matlab.classes`."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.errors import MatlabError
from dynpy.matlab.value_types import Dates, TimeSeries
from dynpy.syntax.dates import DAILY, DAYS_OF_YEAR_0, PlainDate
from dynpy.syntax.dates import FREQUENCIES as FREQUENCIES

if TYPE_CHECKING:
    import pandas

_DAY = re.compile(r"(\d{4})-(\d\d)-(\d\d)")


class Date(PlainDate):
    """A date that passes to and from MATLAB's values."""

    @staticmethod
    def parse_day(text: str) -> Date | None:
        """`2001-07-31`."""
        try:
            return Date.of_day(*map(int, match.groups())) if (match := _DAY.fullmatch(text.strip())) else None
        except ValueError:
            return None

    @staticmethod
    def parse_period_or_day(text: str) -> Date | None:
        return Date.parse(text) or Date.parse_day(text)

    @staticmethod
    def of_day(year: int, month: int, day: int) -> Date:
        return Date(DAILY, datetime.date(year, month, day).toordinal() + DAYS_OF_YEAR_0)

    @staticmethod
    def first_of(dates: Dates) -> Date:
        return Date(dates.frequency, int(dates.periods[0]))

    def span(self, length: int = 1) -> Dates:
        """A `dates` of so many periods from this one."""
        return Dates(self.frequency, self.count + np.arange(length))

    def starting(self, data: np.ndarray, names: Sequence[str]) -> TimeSeries:
        """A `dseries` whose first row has this date. `data` has a column for each name."""
        return TimeSeries(data, tuple(names), self.span(len(data)))


UNDATED = Date(1, 1)  # Dynare's first date when none is given


def date(written: str) -> Dates:
    """From text such as '2001Q3', '1Y' or '2001-07-31'."""
    if not (found := Date.parse_period_or_day(written)):
        raise MatlabError(f"'{written}' is not a date", "write it like 2001Y, 2001S2, 2001Q3, 2001M12 or 2001-07-31")
    return found.span()


def each_date(dates: Dates) -> list[Date]:
    return [Date(dates.frequency, count) for count in dates.periods.tolist()]


def labels(dates: Dates) -> list[str]:
    return list(map(str, each_date(dates)))


def years(dates: Dates) -> np.ndarray:
    """A column of years with fractions, as an axis shows them."""
    return dates.periods[:, None] / (365.2425 if dates.frequency == DAILY else dates.frequency)


def period_index(dates: Dates) -> pandas.PeriodIndex:
    """pandas has no half years, so each is a period of two quarters."""
    import pandas

    code, scale = {2: ("2Q", 2), 4: ("Q", 1), 12: ("M", 1), DAILY: ("D", 1)}.get(dates.frequency, ("Y", 1))
    start = Date.of_day(1970, 1, 1).count if dates.frequency == DAILY else 1970 * dates.frequency
    ordinals = (dates.periods.astype(np.int64) - start) * scale
    return pandas.PeriodIndex(pandas.arrays.PeriodArray(ordinals, dtype=pandas.PeriodDtype(code)), name="date")


def as_frame(dseries: TimeSeries) -> pandas.DataFrame:
    import pandas

    index = period_index(dseries.dates)[: len(dseries.data)]
    return pandas.DataFrame(dseries.data, index=index, columns=list(dseries.names), copy=True)


def series(data: np.ndarray, names: Sequence[str], first: Dates) -> TimeSeries:
    """`data` has a row for each period from `first`, and a column for each name."""
    if data.shape != (len(data), len(names)):
        raise MatlabError("a dseries needs one name for each column of its data")
    return Date.first_of(first).starting(data, names)
