"""Reading and assigning the parts of a `dseries`."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence

import numpy as np

from dynpy.matlab.arrays import count_of, integer, is_number, simplify, text, texts
from dynpy.matlab.assignment import DELETE
from dynpy.matlab.classes.dates import as_dates, date_range, in_place, no_dates, one_date
from dynpy.matlab.classes.dseries.arithmetic import shifted
from dynpy.matlab.classes.dseries.joining import merge
from dynpy.matlab.classes.dseries.naming import notes_of, tags_of
from dynpy.matlab.classes.dseries.parts import (
    METHODS,
    checked,
    column_of,
    contents,
    derived,
    only,
    renamed,
    rows_at,
    rows_within,
    selected_names,
    span_text,
    spread,
    without,
)
from dynpy.matlab.errors import MatlabError, MatlabWarning, unsupported
from dynpy.matlab.indexing import is_colon
from dynpy.matlab.objects import Path
from dynpy.matlab.value_types import Dates, TimeSeries, Value, cell_column
from dynpy.messages.diagnostics import did_you_mean


def _end(dates: Dates, is_last: bool) -> Dates:
    return Dates(dates.frequency, dates.periods[-1:] if is_last else dates.periods[:1])


_PROPERTIES: dict[str, Callable[[TimeSeries], Value]] = {
    "data": lambda series: simplify(series.data.copy()),
    "name": lambda series: cell_column(series.names),
    "tex": lambda series: notes_of(series, "tex"),
    "ops": lambda series: notes_of(series, "ops"),
    "tags": tags_of,
    "dates": lambda series: Dates(series.dates.frequency, series.dates.periods),
    "freq": lambda series: float(series.dates.frequency),
    "init": lambda series: _end(series.dates, False),
    "last": lambda series: _end(series.dates, True),
}
for _name, _property in {"firstdate": "init", "lastdate": "last", "frequency": "freq"}.items():
    METHODS.add(_name, _PROPERTIES[_property])
METHODS.add("nobs", lambda series: len(series.data))
METHODS.add("vobs", lambda series: len(series.names))


def _observed_end(series: TimeSeries, is_last: bool) -> Dates:
    if not (is_whole := ~np.isnan(series.data).any(axis=1)).any():
        raise MatlabError("there is no period in which every variable has a value")
    return _end(Dates(series.dates.frequency, series.dates.periods[is_whole]), is_last)


METHODS.add("firstobservedperiod", lambda series: _observed_end(series, False))
METHODS.add("lastobservedperiod", lambda series: _observed_end(series, True))


@METHODS("lastobservedperiods")
def last_observed_periods(series: TimeSeries) -> dict[str, Dates]:
    seen = dict(zip(series.names, ~np.isnan(series.data.T), strict=True))
    return {name: _observed_end(only(series, [name]), True) if seen[name].any() else no_dates() for name in seen}


def at_dates(series: TimeSeries, dates: Dates) -> TimeSeries:
    return derived(series, series.data[rows_within(series, dates)], dates=dates)


METHODS.add("subsample", lambda series, first, last: at_dates(series, date_range(first, last)))


def _dates_in(series: TimeSeries, keys: Sequence[Value]) -> Dates:
    if len(keys) != 1 or is_number(keys[0]):
        hint = "write s(-1) for a lag, s(2001Q1:2002Q4) for dates, or s.data(rows, columns) for numbers"
        raise MatlabError("parentheses after a dseries take dates, or one lead or lag", hint)
    return series.dates if is_colon(keys[0]) else as_dates(keys[0])


def index(series: TimeSeries, kind: str, keys: Sequence[Value]) -> Value:
    if kind == "{":
        return only(series, selected_names(series, keys))
    if kind == "(":
        if not keys:
            return series
        is_shift = len(keys) == 1 and type(keys[0]) is float
        return shifted(series, integer(keys[0])) if is_shift else at_dates(series, _dates_in(series, keys))
    if (name := text(keys[0])) in _PROPERTIES:
        return _PROPERTIES[name](series)
    if name in series.names:
        return only(series, [name])
    if name not in METHODS.functions:
        hint = did_you_mean(name, [*series.names, *_PROPERTIES, *METHODS.functions]) or contents(series)
        raise MatlabError(f"this dseries has no variable, property or method '{name}'", hint)
    return None


def _with_values(series: TimeSeries, names: Sequence[str], dates: Dates, value: Value) -> TimeSeries:
    """Another series gives its values at the same dates."""
    rows = rows_at(series, dates)
    if (rows < 0).any():
        message = f"the dates outside the series, which has {span_text(series)}, are not assigned"
        warnings.warn(MatlabWarning(f"{message}; extend it first with [a; b] or merge"), stacklevel=1)
    is_set = rows >= 0
    if isinstance(value, TimeSeries):
        sources = rows_at(value, dates)
        if not (is_set := is_set & (sources >= 0)).any():
            raise MatlabError(f"the right side has {span_text(value)}, and none of the dates that are assigned")
        value = value.data[sources]
    data = series.data.copy()
    columns = np.array([column_of(series, name) for name in names], int)
    data[np.ix_(rows[is_set], columns)] = spread(value, (len(rows), len(names)))[is_set]
    return derived(series, data)


METHODS.add("fill_", in_place(lambda series, names, value: _with_values(series, texts(names), series.dates, value)))


def _with_variables(series: TimeSeries, names: Sequence[str], value: Value) -> TimeSeries:
    if not count_of(value):
        return without(series, names)
    if is_number(value) and len(series.data):
        value = TimeSeries(spread(value, (len(series.data), len(names))), tuple(names), series.dates)
    added = renamed(checked(value), names)
    added.notes = {name: {kind: one for kind, one in added.notes[name].items() if kind != "tex"} for name in names}
    return merge(series, added, True)


def _redated(series: TimeSeries, name: str, value: Value) -> TimeSeries:
    if name not in ("init", "dates"):
        hint = "assign a variable, as in s.y(dates) = values, or use rename, tex_rename or tag"
        raise MatlabError(f"the property '{name}' of a dseries cannot be set", hint)
    dates = one_date(value).span(max(len(series.data), 1)) if name == "init" else as_dates(value)
    if len(dates.periods) != max(len(series.data), 1):
        raise MatlabError(f"{len(dates.periods)} dates are given for {len(series.data)} periods")
    return derived(series, series.data, dates=dates)


def assign(series: TimeSeries | None, path: Path, value: Value) -> TimeSeries:
    """As in Dynare, other holders of the series see new dates and `s(dates) = ...`, but not a changed variable."""
    if series is None or value is DELETE:
        raise unsupported("an array of dseries, or deleting its periods,", "use a cell array, or pick dates with s(d)")
    if path[0][0] == "." and path[0][1] in _PROPERTIES:
        return in_place(_redated)(series, path[0][1], value if len(path) == 1 else None)
    steps = dict(path)
    if len(steps) < len(path) or {".", "{"} <= steps.keys():
        raise MatlabError("this part of a dseries cannot be assigned", "write s.y = ..., or s.y(dates) = ...")
    if len(path) == 1 and "(" in steps:
        return in_place(_with_values)(series, series.names, _dates_in(series, steps["("]), value)
    names = [steps["."]] if "." in steps else selected_names(series, steps["{"])
    if "(" in steps:
        return _with_values(series, names, _dates_in(series, steps["("]), value)
    return _with_variables(series, names, value)
