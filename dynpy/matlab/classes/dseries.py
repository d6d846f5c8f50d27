"""Dynare's `dseries`."""

from __future__ import annotations

import numpy as np

from dynpy.matlab.arrays import simplify, text, texts
from dynpy.matlab.display import displayed
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.objects import Behaviour
from dynpy.matlab.time_series import labels
from dynpy.matlab.value_types import DataTable, Dates, TimeSeries, Value, cell_column


def _fields(value: TimeSeries) -> dict[str, Value]:
    known = {"data": simplify(value.data), "name": cell_column(value.names), "dates": value.dates}
    ends = {"init": 0, "firstdate": 0, "lastdate": -1}
    known |= {name: Dates(value.dates.frequency, value.dates.periods[[at]]) for name, at in ends.items()}
    return known | {"nobs": float(len(value.data)), "vobs": float(len(value.names))}


def _index(value: TimeSeries, kind: str, keys: list[Value]) -> Value:
    if kind == "(":
        if len(keys) != 1 or not isinstance(keys[0], Dates):
            raise unsupported("indexing a dseries by anything but dates", "index its .data")
        periods = keys[0].periods
        if not len(periods) or not np.isin(periods, value.dates.periods).all():
            raise MatlabError("these dates are outside the series")
        return TimeSeries(value.data[np.searchsorted(value.dates.periods, periods)], value.names, keys[0])
    if kind == "." and text(keys[0]) in _fields(value):
        return _fields(value)[text(keys[0])]
    names = [name for key in keys for name in texts(key)]
    for missing in (name for name in names if name not in value.names):
        raise unsupported(f"'{missing}', which is not a variable of this dseries,")
    return TimeSeries(value.data[:, [value.names.index(name) for name in names]], tuple(names), value.dates)


def _assign(*arguments: Value) -> Value:
    raise unsupported("assigning into a dseries")


def _lines(value: TimeSeries, digits: int) -> list[str]:
    columns = {name: value.data[:, [index]] for index, name in enumerate(value.names)}
    return displayed(DataTable(columns, tuple(labels(value.dates))), digits).splitlines()


CLASS = Behaviour({}, _index, _assign, _lines, _fields)
