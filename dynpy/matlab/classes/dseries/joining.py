"""The methods that join, extend and aggregate series."""

from __future__ import annotations

import warnings
from collections.abc import Callable

import numpy as np

from dynpy.matlab.arrays import as_array, integer, is_cell, is_true, scalar, text, vector
from dynpy.matlab.classes.dates import in_place, joined
from dynpy.matlab.classes.dseries.parts import (
    METHODS,
    aligned,
    changes,
    checked,
    column_of,
    covering,
    derived,
    only,
    over,
    side_by_side,
    span_text,
    without,
)
from dynpy.matlab.errors import MatlabError, MatlabWarning
from dynpy.matlab.limits import check_size
from dynpy.matlab.time_series import DAILY, Date, each_date
from dynpy.matlab.value_types import Dates, TimeSeries, Value
from dynpy.messages.wording import listed

_AGGREGATES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "arithmetic-average": lambda rows: rows.mean(axis=0),
    "geometric-average": lambda rows: rows.prod(axis=0) ** (1 / len(rows)),
    "sum": lambda rows: rows.sum(axis=0),
    "end-of-period": lambda rows: rows[-1],
}

METHODS.add("horzcat", side_by_side)
METHODS.add("align", lambda first, second: tuple(aligned(first, second)))


@METHODS("align_")
def align_(first: TimeSeries, second: TimeSeries) -> tuple[TimeSeries, TimeSeries]:
    for target, result in zip((first, second), aligned(first, second), strict=True):
        target.__dict__.update(result.__dict__)
    return first, second


@METHODS("vertcat")
def one_after_another(*series: Value) -> TimeSeries:
    """As in Dynare, the rows keep their dates, even if these then skip or repeat."""
    first, *later = [one for one in series if checked(one).names] or series[:1]
    if any(set(part.names) != set(first.names) for part in later):
        raise MatlabError("series that are stacked must have the same variables", "use merge, or [a, b]")
    dates = joined(first.dates, *(part.dates for part in later))
    if later and (np.diff(dates.periods) != 1).any():
        warnings.warn(MatlabWarning("the dates of the stacked series skip or repeat; use merge"), stacklevel=1)
    return derived(first, np.vstack([first.data, *(only(part, first.names).data for part in later)]), dates=dates)


@METHODS("merge")
def merge(first: TimeSeries, second: TimeSeries, replaces: Value = False) -> TimeSeries:
    """The second's values win, except its NaN unless it `replaces`. Dynare sorts the names."""
    first, second = aligned(first, second)
    if not is_true(replaces):
        data = second.data.copy()
        for name in set(first.names) & set(second.names):
            column = data[:, column_of(second, name)]
            column[np.isnan(column)] = first.data[np.isnan(column), column_of(first, name)]
        second = derived(second, data)
    both = side_by_side(without(first, second.names), second)
    return only(both, sorted(both.names))


@METHODS("insert")
def insert(series: TimeSeries, added: TimeSeries, positions: Value) -> TimeSeries:
    both, places = side_by_side(series, added), vector(positions)
    if len(places) != len(added.names) or not np.isin(places, np.arange(len(series.names) + 1) + 1).all():
        raise MatlabError(f"insert needs a position from 1 to {len(series.names) + 1} for each new variable")
    order = np.argsort([*np.arange(len(series.names)) + 1.5, *places], kind="stable")
    return only(both, [both.names[column] for column in order])


def _spliced(series: TimeSeries, guide: TimeSeries, forwards: bool, by_differences: bool) -> TimeSeries:
    """The series, continued from one of its ends at the pace of the guide."""
    joint = Date(series.dates.frequency, int(series.dates.periods[-1 if forwards else 0]))
    if len(series.names) != len(checked(guide).names):
        raise MatlabError("the two series must have the same number of variables")
    wide, pace = aligned(series, guide)
    if joint.count not in guide.dates.periods:
        raise MatlabError(f"the second series must include {joint}, but it has {span_text(guide)}")
    row = joint.count - wide.dates.periods[0]
    level, base = wide.data[row], pace.data[row]
    continued = level + pace.data - base if by_differences else level * pace.data / base
    is_new = wide.dates.periods > joint.count if forwards else wide.dates.periods < joint.count
    result = derived(wide, np.where(is_new[:, None], continued, wide.data))
    return over(result, covering(series.dates, Dates(joint.frequency, wide.dates.periods[is_new])))


changes("chain")(lambda series, guide: _spliced(series, guide, True, False))
changes("backcast")(lambda series, guide, by_differences=False: _spliced(series, guide, False, is_true(by_differences)))


def projection(series: TimeSeries, rules: Value, periods: Value) -> TimeSeries:
    """As in Dynare, a trend's growth factor is that of a year, and a variable with no rule is continued by zeros."""
    if not is_cell(rules) or as_array(rules).shape[1] != 3:
        raise MatlabError("projection needs a cell array with three columns", "as in {'y', 'AR', 0.9}")
    known = len(series.data)
    check_size((integer(periods), len(series.names)))
    data = np.vstack([series.data, np.zeros((integer(periods), len(series.names)))])
    for name, kind, setting in rules:
        column = data[:, column_of(series, text(name))]
        if text(kind) not in ("Trend", "Constant", "AR"):
            raise MatlabError(f"'{text(kind)}' is not a kind of projection", "use 'Trend', 'Constant' or 'AR'")
        weights = vector(setting) ** (1 / series.dates.frequency if text(kind) == "Trend" else 1)
        for row in range(known, len(data)):
            recent = column[:row][::-1][: len(weights)]
            column[row] = scalar(setting) if text(kind) == "Constant" else weights @ recent
    return derived(series, data, dates=Date.first_of(series.dates).span(len(data)))


METHODS.add("projection", in_place(projection))


def aggregated(series: Value, how: Value, frequency: int) -> TimeSeries:
    """At a lower frequency. As in Dynare, a period at either end counts even if only a part of it is there."""
    if text(how) not in _AGGREGATES:
        raise MatlabError(f"'{text(how)}' is not a way to aggregate", f"use one of {listed(_AGGREGATES)}")
    if checked(series).dates.frequency <= frequency:
        raise MatlabError("a series can only be converted to a lower frequency")
    periods = _containing(covering(series.dates), frequency, beyond=1)
    if periods[0] == periods[1] or periods[-2] == periods[-1]:
        message = f"{span_text(series)} covers only a part of its first or last period at the lower frequency"
        warnings.warn(MatlabWarning(message), stacklevel=1)
    kept, starts = np.unique(_containing(series.dates, frequency, beyond=0), return_index=True)
    data = np.array(list(map(_AGGREGATES[text(how)], np.split(series.data, starts[1:]))))
    return derived(series, data, dates=Dates(frequency, kept))


def _containing(dates: Dates, frequency: int, beyond: int) -> np.ndarray:
    """The longer period that holds each date, and each of `beyond` more dates at both ends."""
    more = np.arange(1, beyond + 1)
    periods = np.concatenate([dates.periods[0] - more, dates.periods, dates.periods[-1] + more])
    if dates.frequency != DAILY:
        return periods * frequency // dates.frequency
    months = [12 * date.day.year + date.day.month - 1 for date in each_date(Dates(DAILY, periods))]
    return np.array(months) * frequency // 12
