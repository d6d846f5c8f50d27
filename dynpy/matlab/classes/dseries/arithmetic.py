"""Operators on a `dseries`, and the methods that work on each of its variables."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Callable

import numpy as np

from dynpy.matlab.arrays import integer, is_true, numbers, scalar
from dynpy.matlab.classes.dates import COMPARISONS, one_date, same_dates
from dynpy.matlab.classes.dseries.parts import (
    METHODS,
    aligned,
    changes,
    computed,
    default_names,
    derived,
    history,
    noted,
    rows_within,
    span_text,
    spread,
)
from dynpy.matlab.errors import MatlabError, MatlabWarning
from dynpy.matlab.library import elementary, numerical_methods
from dynpy.matlab.time_series import DAILY
from dynpy.matlab.value_types import Dates, TimeSeries, Value
from dynpy.numerics import filters

_LONGEST_HISTORY = 10_000  # a loop that adds a series to itself would double `ops` each time
_OPERATORS: dict[str, Callable] = {
    "plus": np.add,
    "minus": np.subtract,
    "mtimes times": np.multiply,
    "mrdivide rdivide": np.divide,
    "mpower power": np.power,
}
_SPANS = {"d": (DAILY, "daily"), "m": (12, "monthly"), "q": (4, "quarterly"), "h": (2, "half-yearly")}


def _operands(left: Value, right: Value) -> tuple[TimeSeries, np.ndarray, np.ndarray]:
    """The series that names and dates the result, and both sides as matrices."""
    if not (isinstance(left, TimeSeries) and isinstance(right, TimeSeries)):
        model = left if isinstance(left, TimeSeries) else right
        first, second = (model.data if side is model else spread(side, model.shape) for side in (left, right))
        return model, first, second
    left, right = aligned(left, right)
    if len({len(left.names), len(right.names)} - {1}) > 1:
        message = f"a series of {len(left.names)} variable(s) cannot be combined with one of {len(right.names)}"
        raise MatlabError(message, "give both the same number of variables, or one of them a single variable")
    if len(left.names) >= len(right.names):
        return left, left.data, right.data
    return derived(right, right.data, default_names(len(right.names))), left.data, right.data


def _histories(side: Value, count: int) -> list[str]:
    if isinstance(side, TimeSeries):
        return [history(side, name)[:_LONGEST_HISTORY] for name in side.names] * count
    return [f"{number:g}" for number in numbers(side)[0]] * count


def _operate(left: Value, right: Value, *, name: str, function: Callable) -> TimeSeries:
    model, first, second = _operands(left, right)
    sides = (_histories(side, len(model.names)) for side in (left, right))
    done = {variable: f"{name}({one}, {other})" for variable, one, other in zip(model.names, *sides, strict=False)}
    return noted(derived(model, function(first, second)), "ops", done)


def _compare(left: Value, right: Value, *, test: Callable) -> Value:
    """Row by row, whatever the dates, as in Dynare."""
    if isinstance(left, TimeSeries) and isinstance(right, TimeSeries) and not same_dates(left.dates, right.dates):
        dates = f"{span_text(left)} and {span_text(right)}"
        warnings.warn(MatlabWarning(f"the compared series have different dates, {dates}"), stacklevel=1)
        if test in (np.equal, np.not_equal):
            return test is np.not_equal
        right = spread(right.data, left.shape)
    return test(*_operands(left, right)[1:])


for _names, _function in _OPERATORS.items():
    _name = _names.split()[0].replace("mpower", "power")
    METHODS.add(_names, lambda a, b, *, name=_name, function=_function: _operate(a, b, name=name, function=function))
for _name, _function in COMPARISONS.items():
    METHODS.add(_name, lambda left, right, *, test=_function: _compare(left, right, test=test))


def _mapped(name: str, function: Callable[[np.ndarray], np.ndarray]) -> Callable[[TimeSeries], TimeSeries]:
    return lambda series: computed(series, name, function(series.data))


METHODS.add("uminus", _mapped("uminus", np.negative))
METHODS.add("uplus", _mapped("uplus", np.positive))
for _name in ("abs", "exp", "log", "sqrt"):
    changes(_name)(_mapped(_name, getattr(np, _name)))
changes("flip")(_mapped("flip", np.flipud))


@changes("round")
def round_(series: TimeSeries, digits: Value = 0.0) -> TimeSeries:
    return computed(series, "round", numbers(elementary.round_(series.data, digits)), scalar(digits))


def _earlier(data: np.ndarray, periods: int) -> np.ndarray:
    rows = np.arange(len(data)) - max(min(periods, len(data)), -len(data))
    return np.where(((rows >= 0) & (rows < len(data)))[:, None], data[rows % max(len(data), 1)], np.nan)


def shifted(series: TimeSeries, ahead: int) -> TimeSeries:
    """`s(1)` and `s(-1)`."""
    return computed(series, "lead" if ahead > 0 else "lag", _earlier(series.data, -ahead), abs(ahead))


def _count(periods: Value) -> int:
    if integer(periods) < 0:
        raise MatlabError("the number of leads or lags cannot be negative", "use lead for lag, or the reverse")
    return integer(periods)


changes("lag")(lambda series, periods=1.0: shifted(series, -_count(periods)))
changes("lead")(lambda series, periods=1.0: shifted(series, _count(periods)))


def _change(series: TimeSeries, span: str, kind: str) -> TimeSeries:
    """A difference or a growth rate over one period, or over the day, month, quarter, half or year of `span`."""
    frequency, word = _SPANS.get(span, (1, "yearly"))
    periods, rest = divmod(series.dates.frequency, frequency) if span else (1, 0)
    if rest:
        raise MatlabError(f"a {word} change is not a whole number of this series' periods", "use diff, or lag")
    before = _earlier(series.data, periods)
    return computed(series, span + kind, series.data - before if kind == "diff" else series.data / before - 1)


for _span, _kind in [*((span, "diff") for span in ("", *"mqhy")), *((span, "growth") for span in "dmqhy")]:
    changes(_span + _kind)(lambda series, *, span=_span, kind=_kind: _change(series, span, kind))


def _cumulation(name: str, combine: np.ufunc, undo: np.ufunc) -> Callable[..., TimeSeries]:
    def cumulate(series: TimeSeries, base: Value = None, level: Value = None) -> TimeSeries:
        """From each variable's first value on. In the period `base` the result is `level`, or else 0 or 1."""
        unseen = np.logical_and.accumulate(np.isnan(series.data))
        data = np.where(unseen, np.nan, combine.accumulate(np.where(unseen, combine.identity, series.data)))
        if base is not None:
            data = undo(data, data[rows_within(series, one_date(base).span())])
        if level is not None:
            data = combine(data, spread(getattr(level, "data", level), (1, len(series.names))))
        return computed(series, name, data)

    return cumulate


changes("cumsum")(_cumulation("cumsum", np.add, np.subtract))
changes("cumprod")(_cumulation("cumprod", np.multiply, np.divide))


def _statistic(function: Callable[..., np.ndarray], is_spread: bool = False) -> Callable[..., np.ndarray]:
    """As in Dynare, a standard deviation divides by n - 1, and a geometric one by n."""

    def compute(series: TimeSeries, geometric: Value = False) -> np.ndarray:
        if is_true(geometric):
            return np.exp(function(np.log(series.data), axis=0, keepdims=True))
        return function(series.data, axis=0, keepdims=True, **({"ddof": 1} if is_spread else {}))

    return compute


mean = _statistic(np.mean)
METHODS.add("mean", mean)
METHODS.add("nanmean", _statistic(np.nanmean))
METHODS.add("std", _statistic(np.std, is_spread=True))
METHODS.add("nanstd", _statistic(np.nanstd, is_spread=True))
METHODS.add("lineartrend", lambda series: np.arange(len(series.data))[:, None] - (len(series.data) - 1) / 2)


@changes("center")
def center(series: TimeSeries, geometric: Value = False) -> TimeSeries:
    undo = np.divide if is_true(geometric) else np.subtract
    return computed(series, "center", undo(series.data, mean(series, geometric)), scalar(geometric))


def _filtered(series: TimeSeries, function: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """A variable that has a gap comes out as NaN throughout, as in Dynare."""
    whole = np.isfinite(series.data).all(axis=0)
    for name in np.array(series.names)[~whole][:1]:
        cut = "cut the series to the dates that have values"
        warnings.warn(MatlabWarning(f"'{name}' has missing values, so the filter gives only NaN; {cut}"), stacklevel=1)
    return np.where(whole, function(np.where(whole, series.data, 0.0)), np.nan)


@changes("detrend")
def detrend(series: TimeSeries, degree: Value = 0.0) -> TimeSeries:
    data = _filtered(series, lambda data: numerical_methods.detrend(data, degree))
    return computed(series, "detrend", data, scalar(degree))


def _hp_filter(name: str, cycle_of: Callable[[np.ndarray, float], np.ndarray]) -> Callable[..., TimeSeries]:
    def apply(series: TimeSeries, smoothing: Value = None) -> TimeSeries:
        weight = 1600.0 if smoothing is None or not np.size(smoothing) else scalar(smoothing)
        if not weight > 0 or len(series.data) < 3:
            raise MatlabError(f"{name} needs a positive smoothing parameter and at least three periods")
        cycle = _filtered(series, lambda data: cycle_of(data, weight))
        return computed(series, name, cycle if name.endswith("cycle") else series.data - cycle, weight)

    return apply


_one_sided_cycle = functools.partial(filters.one_sided_hp_cycle, prior_period=0)
for _kind in ("cycle", "trend"):
    changes(f"hp{_kind}")(_hp_filter(f"hp{_kind}", filters.hp_cycle))
    changes(f"onesidedhp{_kind}")(_hp_filter(f"onesidedhp{_kind}", _one_sided_cycle))


@changes("baxter_king_filter")
def baxter_king(series: TimeSeries, shortest: Value = 6.0, longest: Value = 32.0, lags: Value = 12.0) -> TimeSeries:
    band, lost = (scalar(shortest), scalar(longest)), integer(lags)
    if not 2 <= band[0] < band[1]:
        raise MatlabError("the band must run from a cycle of 2 periods or more to a longer one", "as in 6, 32")
    if not 0 < 2 * lost < len(series.data):
        message = f"the filter drops {lost} periods at each end, but the series has {len(series.data)}"
        raise MatlabError(message, "give a smaller positive number as the last input")
    kept = derived(series, series.data, dates=Dates(series.dates.frequency, series.dates.periods[lost:-lost]))
    data = _filtered(series, lambda data: filters.band_cycle(data, *band, lost))
    return computed(kept, "baxter_king_filter", data, *band, lost)
