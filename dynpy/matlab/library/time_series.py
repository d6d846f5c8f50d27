"""The functions that make and test Dynare's `dates` and `dseries`. Their methods are in `matlab.classes`."""

from __future__ import annotations

from dynpy.matlab.arrays import is_number, is_text, text
from dynpy.matlab.classes import dates
from dynpy.matlab.classes.dseries import joining, recursion, storage
from dynpy.matlab.errors import unsupported
from dynpy.matlab.library.registry import Table
from dynpy.matlab.time_series import FREQUENCIES, Date
from dynpy.matlab.value_types import Dates, TimeSeries, Value

TABLE = Table("Dynare's time series")

TABLE.add("dates", dates.construct)
TABLE.add("from", recursion.run_from)
TABLE.add("isdates", lambda value: isinstance(value, Dates))
TABLE.add("isdseries", lambda value: isinstance(value, TimeSeries))
TABLE.add("date2string", lambda value: str(dates.one_date(value)))
TABLE.add("string2freq", lambda letter: dates.frequency_of(letter))
TABLE.add("freq2string", lambda count: next(k for k, v in FREQUENCIES.items() if v == dates.frequency_of(count)))
TABLE.add("isfreq", lambda value: text(value).upper() in FREQUENCIES if is_text(value) else _is_frequency(value))
for _letter in "MQSY":
    TABLE.add(f"dseries2{_letter}", lambda series, how, *, to=_letter: joining.aggregated(series, how, FREQUENCIES[to]))


def _is_frequency(value: Value) -> bool:
    return is_number(value) and type(value) is float and value in FREQUENCIES.values()


def _frequency_in(value: Value) -> int:
    found = isinstance(value, str) and Date.parse_period_or_day(value)
    return found.frequency if found else 0


TABLE.add("isdate", lambda value: isinstance(value, Dates) or _frequency_in(value) > 0)
for _names, _letter in {"isyearly isannual": "Y", "isbiannual": "S", "isquarterly": "Q", "ismonthly": "M"}.items():
    TABLE.add(_names, lambda value, *, letter=_letter: _frequency_in(value) == FREQUENCIES[letter])


@TABLE("dseries")
def dseries(data: Value = None, *rest: Value) -> TimeSeries:
    """Dynare's functions have a `dseries` too, which comes first and reads files."""
    return storage.construct(dates.as_dates(data) if is_text(data) else data, *rest)


@TABLE("x13")
def x13(*series: Value) -> None:
    raise unsupported("x13, which runs the Census Bureau's program X-13,", "adjust the series beforehand")
