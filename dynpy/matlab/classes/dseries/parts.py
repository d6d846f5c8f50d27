"""What the methods of a `dseries` share: new series from old ones, common dates, and variables by name."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from dynpy.matlab.arrays import EMPTY, describe, is_number, numbers, texts, vector
from dynpy.matlab.classes.dates import common_frequency, in_place, no_dates
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.indexing import is_colon, pick
from dynpy.matlab.library.registry import Table
from dynpy.matlab.limits import check_size
from dynpy.matlab.time_series import Date, labels
from dynpy.matlab.value_types import Dates, TimeSeries, Value
from dynpy.messages.diagnostics import did_you_mean
from dynpy.messages.wording import listed

METHODS = Table("dseries")
F = TypeVar("F", bound=Callable[..., TimeSeries])


def changes(name: str) -> Callable[[F], F]:
    """Register a method that gives a new series, and its twin `name_` that changes the series itself."""

    def register(function: F) -> F:
        METHODS.add(name, function)
        METHODS.add(f"{name}_", in_place(function))
        return function

    return register


def no_series(first: Dates | None = None) -> TimeSeries:
    return TimeSeries(EMPTY, (), first or no_dates())


def checked(value: Value) -> TimeSeries:
    if not isinstance(value, TimeSeries):
        raise MatlabError(f"a dseries is needed here, not {describe(value)}", "make one with dseries(data, first)")
    return value


def default_names(count: int) -> list[str]:
    return [f"Variable_{index + 1}" for index in range(count)]


def derived(
    source: TimeSeries, data: np.ndarray, names: Sequence[str] | None = None, dates: Dates | None = None
) -> TimeSeries:
    """Other numbers under the source's names, dates and notes, unless these are given."""
    dates = dates or source.dates
    result = TimeSeries(data, source.names if names is None else tuple(names), Dates(dates.frequency, dates.periods))
    result.notes = {name: source.notes[name] for name in result.names if name in source.notes}
    result.tag_names = source.tag_names
    return result


def note(series: TimeSeries, kind: str, name: str) -> Value:
    return series.notes.get(name, {}).get(kind, name.replace("_", r"\_") if kind == "tex" else EMPTY)


def noted(series: TimeSeries, kind: str, values: dict[str, Value]) -> TimeSeries:
    result = derived(series, series.data)
    result.notes |= {name: series.notes.get(name, {}) | {kind: value} for name, value in values.items()}
    return result


def history(series: TimeSeries, name: str) -> str:
    """The operations that made a variable, as in `lag(log(y), 2)`."""
    return done if isinstance(done := note(series, "ops", name), str) else name


def computed(source: TimeSeries, operation: str, data: np.ndarray, *settings: float) -> TimeSeries:
    """The result of an operation on each variable, which `ops` records."""
    rest = "".join(f", {setting:g}" for setting in settings)
    done = {name: f"{operation}({history(source, name)}{rest})" for name in source.names}
    return noted(derived(source, data), "ops", done)


def span_text(series: TimeSeries) -> str:
    listed = labels(series.dates)
    return f"{listed[0]} to {listed[-1]}" if len(series.data) else "no dates"


def covering(*dates: Dates) -> Dates:
    """Every period from the earliest of the dates to the latest."""
    periods = np.concatenate([one.periods for one in dates])
    check_size((np.ptp(periods),))
    return Date(common_frequency(*dates), int(periods.min())).span(int(np.ptp(periods)) + 1)


def rows_at(series: TimeSeries, dates: Dates) -> np.ndarray:
    """The row of each date, or -1."""
    common_frequency(series.dates, dates)
    rows = {period: row for row, period in enumerate(series.dates.periods[: len(series.data)].tolist())}
    return np.array([rows.get(period, -1) for period in dates.periods.tolist()], int)


def rows_within(series: TimeSeries, dates: Dates) -> np.ndarray:
    for outside in np.flatnonzero((rows := rows_at(series, dates)) < 0)[:1]:
        raise MatlabError(f"{labels(dates)[outside]} is outside the series, which has {span_text(series)}")
    return rows


def over(series: TimeSeries, dates: Dates) -> TimeSeries:
    """The series at these dates, with NaN where it has no value."""
    check_size((len(dates.periods), len(series.names)))
    padded = np.vstack([series.data, np.full((1, len(series.names)), np.nan)])
    return derived(series, padded[rows_at(series, dates)], dates=dates)


def aligned(*series: Value) -> list[TimeSeries]:
    listed = list(map(checked, series))
    dated = [one.dates for one in listed if len(one.data)]
    if all(np.array_equal(one.dates.periods, listed[0].dates.periods) for one in listed) or not dated:
        common_frequency(*dated)
        return [derived(one, one.data) for one in listed]
    return [over(one, covering(*dated)) for one in listed]


def side_by_side(*series: Value) -> TimeSeries:
    """The variables of all, over the dates of all."""
    parts = aligned(*([one for one in series if checked(one).names] or series[:1]))
    names = [name for part in parts for name in part.names]
    for twice in (name for name, count in zip(*np.unique(names, return_counts=True), strict=True) if count > 1):
        raise MatlabError(f"two of the joined series have a variable '{twice}'", "rename one, or use merge")
    result = derived(parts[0], np.hstack([part.data for part in parts]), names)
    result.notes = {name: notes for part in parts for name, notes in part.notes.items()}
    result.tag_names = tuple(dict.fromkeys(name for part in parts for name in part.tag_names))
    return result


def contents(series: TimeSeries) -> str:
    return f"it has {listed(series.names)}" if series.names else "it is empty"


def column_of(series: TimeSeries, name: str) -> int:
    if name not in series.names:
        raise MatlabError(
            f"this dseries has no variable '{name}'", did_you_mean(name, series.names) or contents(series)
        )
    return series.names.index(name)


def only(series: TimeSeries, names: Sequence[str]) -> TimeSeries:
    return derived(series, series.data[:, [column_of(series, name) for name in names]], names)


def without(series: TimeSeries, names: Sequence[str]) -> TimeSeries:
    return only(series, [name for name in series.names if name not in names])


def renamed(series: TimeSeries, names: Sequence[str]) -> TimeSeries:
    """Each variable keeps its notes, and as in Dynare its TeX name."""
    if len(names) != len(series.names):
        raise MatlabError(f"{len(names)} name(s) are given for {len(series.names)} variable(s)")
    result = derived(series, series.data, names)
    pairs = zip(series.names, names, strict=True)
    result.notes = {new: {"tex": note(series, "tex", old)} | series.notes.get(old, {}) for old, new in pairs}
    return result


def selected_names(series: TimeSeries, selectors: Sequence[Value]) -> list[str]:
    """What the inputs of `s{...}` stand for. Names that are spelt out need not be in the series."""
    names: list[str] = []
    for selector in selectors:
        if is_number(selector) or is_colon(selector):
            columns = vector(pick(np.arange(len(series.names), dtype=float)[None], [selector]))
            names += [series.names[int(column)] for column in columns]
        else:
            names += [name for pattern in texts(selector) for name in _matching(pattern, series.names)]
    return names


def _matching(pattern: str, names: Sequence[str]) -> list[str]:
    if pattern in names:
        return [pattern]
    if "@" in pattern:
        pieces = pattern.split("@")
        if not len(pieces) % 2:
            raise MatlabError(f"the @ signs in '{pattern}' are not in pairs", "write a list as in 'GDP_@US,EU@'")
        choices = [piece.split(",") if index % 2 else [piece] for index, piece in enumerate(pieces)]
        check_size(map(len, choices))
        return [name for one in itertools.product(*choices) for name in _matching("".join(map(str.strip, one)), names)]
    if "[" not in pattern and "~" not in pattern:
        return [pattern]
    expression = pattern[1:-1] if re.fullmatch(r"\[([^\[\]]|\[[^\[\]]*\])*\]", pattern) else pattern
    return sorted(name for name in names if re.fullmatch(expression.replace("~", r"\w*"), name))


def spread(value: Value, shape: tuple[int, ...]) -> np.ndarray:
    """A number, a row, a column or a whole matrix, repeated to fill so many periods and variables."""
    given = numbers(value)
    if given.ndim > 2 or any(have not in (1, want) for have, want in zip(given.shape, shape, strict=True)):
        message = f"{describe(value)} does not fit {shape[0]} period(s) of {shape[1]} variable(s)"
        raise MatlabError(message, "give one number, a row by variable, a column by period, or the whole matrix")
    return np.broadcast_to(given, shape)
