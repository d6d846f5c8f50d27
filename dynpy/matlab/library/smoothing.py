"""Moving windows, smoothing, scaling, and missing values."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import (
    integer,
    is_number,
    is_text,
    is_vector,
    numbers,
    scalar,
    shape_of,
    simplify,
    text,
    vector,
)
from dynpy.matlab.data_tables import checked, variables_at
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.groups import missing_in
from dynpy.matlab.indexing import pick
from dynpy.matlab.library.arguments import axis_of, flags, split_options
from dynpy.matlab.library.numerical_methods import interp1
from dynpy.matlab.library.reductions import along
from dynpy.matlab.library.registry import Table
from dynpy.matlab.library.statistics import quantile, zscore
from dynpy.matlab.value_types import DataTable, Value

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Smoothing and missing values")
Statistic = Callable[[np.ndarray], float]
_NAN_FLAGS = ("omitnan", "includenan", "omitmissing", "includemissing")
_NORMAL_MAD = 1.482602218505602  # the standard deviation of a normal sample over its median absolute deviation
_KEPT_POWER = 0.75  # of the series' variance, that the default window of `smoothdata` lets through
_HALF_POWER = 0.44294  # a mean of n values halves the power at the frequency _HALF_POWER / sqrt(n^2 - 1)


def _variance(sample: np.ndarray, lost: int = 1) -> float:
    return float(np.var(sample, ddof=lost * (len(sample) > 1)))


_STATISTICS: dict[str, Statistic] = {"mean": np.mean, "sum": np.sum, "median": np.median, "prod": np.prod}
_STATISTICS |= {"min": lambda x: np.min(x) if len(x) else math.nan, "max": lambda x: np.max(x) if len(x) else math.nan}
_STATISTICS |= {"var": _variance, "std": lambda x: math.sqrt(_variance(x))}


def _reach(window: Value) -> tuple[int, int]:
    """How far a window goes back and ahead. An even one has one more value behind."""
    span = [integer(float(part)) for part in vector(window)]
    back, ahead = span if len(span) == 2 else (span[0] // 2, (span[0] - 1) // 2)
    if min(back, ahead) < 0:
        raise MatlabError("a window needs a length of 1 or more")
    return back, ahead


def _each_series(value: Value, dimension: Value, change: Callable[[np.ndarray], np.ndarray]) -> Value:
    """Apply to each vector along a dimension, or to each numeric variable of a table."""
    if isinstance(value, DataTable):
        columns = {k: simplify(_each_series(v, 1.0, change)) if is_number(v) else v for k, v in value.columns.items()}
        return checked(columns, value.row_names, value)
    array, axis = axis_of(numbers(value), dimension)
    return np.apply_along_axis(change, axis, array) if array.size else array


def _moved(series: np.ndarray, statistic: Statistic, reach: tuple[int, int], skips_nan: bool) -> np.ndarray:
    windows = (series[max(t - reach[0], 0) : t + reach[1] + 1] for t in range(len(series)))
    return np.array([statistic(one[~np.isnan(one)] if skips_nan else one) for one in windows])


def _moving(name: str, value: Value, window: Value, *rest: Value) -> Value:
    rest, settings = split_options(rest, "endpoints")
    words, given = flags(rest, *_NAN_FLAGS), [one for one in rest if not is_text(one)]
    statistic, (back, ahead), ends = _STATISTICS[name], _reach(window), settings.get("endpoints", "shrink")
    if name in ("var", "std") and given and np.size(weight := given.pop(0)) and scalar(weight):
        statistic = np.var if name == "var" else np.std
    skips_nan = any(word.startswith("omit") for word in words) or (name in ("min", "max") and not words)
    kind = flags([ends], "shrink", "discard", "fill").pop() if is_text(ends) else "fill"

    def change(series: np.ndarray) -> np.ndarray:
        if kind == "fill":
            series = np.pad(series, (back, ahead), constant_values=math.nan if is_text(ends) else scalar(ends))
        result = _moved(series, statistic, (back, ahead), skips_nan)
        return result if kind == "shrink" else result[back : len(series) - ahead]

    return _each_series(value, given[0] if given else None, change)


for _name in _STATISTICS:
    TABLE.add(f"mov{_name}", lambda value, window, *rest, name=_name: _moving(name, value, window, *rest))


def _gaussian(series: np.ndarray, reach: tuple[int, int]) -> np.ndarray:
    """The standard deviation is a fifth of the window."""
    offsets, is_seen = np.arange(-reach[0], reach[1] + 1), ~np.isnan(series)
    weights = np.exp(-0.5 * (5 * offsets / len(offsets)) ** 2)
    total, mass = (np.correlate(np.pad(one, reach), weights) for one in (np.nan_to_num(series), is_seen * 1.0))
    return total / mass


def _local_fit(series: np.ndarray, reach: tuple[int, int], degree: int, is_weighted: bool) -> np.ndarray:
    """A polynomial through each window, which keeps its length at the ends. The weights are Cleveland's tricube."""
    length, fitted = min(sum(reach) + 1, len(series)), np.full(len(series), math.nan)
    for t in range(len(series)):
        rows = np.arange(length) + min(max(t - reach[0], 0), len(series) - length)
        offsets = (rows - t) / max(abs(rows - t).max(), 1)
        weights = (1 - abs(offsets) ** 3) ** 3 if is_weighted else np.ones(length)
        if (used := (weights > 0) & ~np.isnan(series[rows])).any():
            order = min(degree, used.sum() - 1)
            fitted[t] = np.polyfit(offsets[used], series[rows][used], order, w=np.sqrt(weights[used]))[-1]
    return fitted


def _smoothed(series: np.ndarray, method: str, reach: tuple[int, int], degree: int) -> np.ndarray:
    if method.startswith("mov"):
        return _moved(series, _STATISTICS[method[3:]], reach, skips_nan=True)
    if method == "gaussian":
        return _gaussian(series, reach)
    return _local_fit(series, reach, {"lowess": 1, "loess": 2}.get(method, degree), method != "sgolay")


def _chosen_window(data: np.ndarray, kept_power: float) -> float:
    """That of the moving mean which passes the frequencies that hold this share of the variance."""
    centred = np.nan_to_num(data - np.nanmean(data, axis=0))
    power = (abs(np.fft.rfft(centred, 2 * len(data), axis=0)) ** 2).reshape(len(data) + 1, -1).sum(axis=1)
    frequency = (np.searchsorted(np.cumsum(power), kept_power * power.sum()) + 1) / (2 * len(data))
    return float(min(math.ceil(math.hypot(_HALF_POWER / frequency, 1)), len(data)))


@TABLE("smoothdata")
def smoothdata(value: Value, *rest: Value, machine: Interpreter) -> tuple:
    rest, settings = split_options(rest, "degree", "smoothingfactor")
    dimension, rest = (rest[0], rest[1:]) if rest and is_number(rest[0]) else (None, rest)
    words = flags(rest, "movmean", "movmedian", "gaussian", "lowess", "loess", "sgolay", "omitnan", "omitmissing")
    method, window = min(words - set(_NAN_FLAGS), default="movmean"), next(filter(is_number, rest), None)
    if window is None:
        is_table = isinstance(value, DataTable)
        data = np.hstack([numbers(one) for one in value.columns.values() if is_number(one)]) if is_table else value
        array, axis = axis_of(numbers(data), dimension)
        window = _chosen_window(np.moveaxis(array, axis, 0), 1 - settings.get("smoothingfactor", 1 - _KEPT_POWER))
        hint = f"give the length yourself, as in smoothdata(x, '{method}', {window:g})"
        machine.warn_once(f"smoothdata chose a window of {window:g} values, and MATLAB may choose another", hint)
    degree = integer(settings.get("degree", 2.0))
    return _each_series(value, dimension, lambda series: _smoothed(series, method, _reach(window), degree)), window


@TABLE("smooth")
def smooth(value: Value, *rest: Value) -> np.ndarray:
    """The moving mean narrows towards the ends, so that it stays centred."""
    series, given = vector(value), [scalar(one) for one in rest if not is_text(one)]
    method = min(flags(rest, "moving", "lowess", "loess", "sgolay"), default="moving")
    span = math.ceil(given[0] * len(series)) if given and given[0] < 1 else int(given[0]) if given else 5
    half = (min(span, len(series)) - 1) // 2
    if method != "moving":
        return _smoothed(series, method, (half, half), int(given[1]) if given[1:] else 2)[:, None]
    reaches = (min(half, t, len(series) - 1 - t) for t in range(len(series)))
    return np.array([[np.nanmean(series[t - reach : t + reach + 1])] for t, reach in enumerate(reaches)])


TABLE.add("ismissing", missing_in)
TABLE.add("anymissing anynan", lambda value: missing_in(value).any())
TABLE.add("allfinite", lambda value: np.isfinite(numbers(value)).all())


@TABLE("standardizeMissing")
def standardize_missing(value: Value, marks: Value) -> Value:
    return _each_series(value, None, lambda series: np.where(np.isin(series, vector(marks)), math.nan, series))


@TABLE("rmmissing")
def rmmissing(value: Value, *rest: Value) -> tuple:
    rest, settings = split_options(rest, "minnummissing", "datavariables")
    gaps = missing_in(pick(value, [":", settings["datavariables"]]) if "datavariables" in settings else value)
    is_row = shape_of(value)[0] == 1 and not isinstance(value, DataTable)
    axis = integer(rest[0]) - 1 if rest else int(is_row)
    dropped = gaps.sum(axis=1 - axis, keepdims=True) >= settings.get("minnummissing", 1)
    return pick(value, [":", ~dropped] if axis else [~dropped, ":"]), dropped


def _filled(series: np.ndarray, method: str, setting: Value, ends: Value) -> np.ndarray:
    seen, rows = np.flatnonzero(~np.isnan(series)), np.arange(len(series))
    if method == "constant" or method.startswith("mov"):
        guess = setting if method == "constant" else _smoothed(series, method, _reach(setting), 0)
    elif not len(seen) or (len(seen) == 1 and method in ("linear", "spline", "pchip")):
        return series
    elif method in ("previous", "next", "nearest"):
        before, after = np.searchsorted(seen, rows, "right") - 1, np.searchsorted(seen, rows)
        nearest = np.searchsorted((seen[1:] + seen[:-1]) / 2, rows, "right")
        guess = np.append(series[seen], math.nan)[{"previous": before, "next": after}.get(method, nearest)]
    else:
        guess = vector(interp1(seen[None] * 1.0, series[seen][None], rows[None] * 1.0, method, "extrap"))
    if ends is not None and len(seen):
        kind = flags([ends], "none", "nearest", "previous", "next").pop() if is_text(ends) else "constant"
        outside = math.nan if kind == "none" else _filled(series, kind, ends, None)
        guess = np.where((rows < seen[0]) | (rows > seen[-1]), outside, guess)
    return np.where(np.isnan(series), guess, series)


@TABLE("fillmissing")
def fillmissing(value: Value, method: Value, *rest: Value) -> tuple:
    known = ("constant", "previous", "next", "nearest", "linear", "spline", "pchip", "movmean", "movmedian")
    kind, (rest, settings) = flags([method], *known).pop(), split_options(rest, "endvalues", "datavariables")
    setting, rest = (rest[0], rest[1:]) if kind.startswith(("constant", "mov")) else (None, rest)
    setting = scalar(setting) if kind == "constant" else setting
    ends = None if is_text(ends := settings.get("endvalues")) and text(ends) == "extrap" else ends
    result = _each_series(value, rest[0] if rest else None, lambda series: _filled(series, kind, setting, ends))
    if "datavariables" in settings:
        changed = {name: result.columns[name] for name in variables_at(value, settings["datavariables"])}
        result = checked(value.columns | changed, value.row_names, value)
    return result, missing_in(value) & ~missing_in(result)


def _rescaled(array: np.ndarray, limits: Sequence[float]) -> np.ndarray:
    low, high = np.nanmin(array), np.nanmax(array)
    return limits[0] + (limits[1] - limits[0]) * (array - low) / (high - low or 1.0)


TABLE.add("rescale", lambda value, low=0.0, high=1.0: _rescaled(numbers(value), (scalar(low), scalar(high))))


def _normalised(series: np.ndarray, method: str, setting: Value) -> np.ndarray:
    seen = series[~np.isnan(series)]
    if method == "range":
        return _rescaled(series, (0, 1) if setting is None else vector(setting).tolist())
    if method == "norm":
        return series / np.linalg.norm(seen, 2 if setting is None else scalar(setting))
    known = {"mean": seen.mean(), "median": np.median(seen), "std": math.sqrt(_variance(seen)), "first": series[0]}
    if method == "zscore":
        flags([setting], "std")
        return (series - known["mean"]) / known["std"]
    setting = ("mean" if method == "center" else "std") if setting is None else setting
    size = known[flags([setting], *known).pop()] if is_text(setting) else scalar(setting)
    return series - size if method == "center" else series / size


@TABLE("normalize")
def normalize(value: Value, *rest: Value) -> Value:
    dimension, rest = (rest[0], rest[1:]) if rest and is_number(rest[0]) else (None, rest)
    method = min(flags(rest[:1], "zscore", "range", "norm", "center", "scale"), default="zscore")
    flags(rest[2:])
    return _each_series(value, dimension, lambda series: _normalised(series, method, rest[1] if rest[1:] else None))


@TABLE("bounds")
def bounds(value: Value, *options: Value) -> tuple:
    array, axis, _ = along(numbers(value), options)
    return np.nanmin(array, axis, keepdims=True), np.nanmax(array, axis, keepdims=True)


@TABLE("isoutlier")
def isoutlier(value: Value, *rest: Value) -> np.ndarray:
    rest, settings = split_options(rest, "thresholdfactor")
    method = min(flags(rest, "median", "mean", "quartiles"), default="median")
    array, axis = axis_of(numbers(value), *(one for one in rest if not is_text(one)))
    factor = settings.get("thresholdfactor", 1.5 if method == "quartiles" else 3.0)
    if method == "mean":
        return abs(zscore(array, None, axis + 1.0, "omitnan")[0]) > factor
    low, middle, high = (quantile(array, share, axis + 1.0) for share in (0.25, 0.5, 0.75))
    if method == "quartiles":
        return (array < low - factor * (high - low)) | (array > high + factor * (high - low))
    return abs(array - middle) > factor * _NORMAL_MAD * quantile(abs(array - middle), 0.5, axis + 1.0)


@TABLE("rmoutliers")
def rmoutliers(value: Value, *rest: Value) -> tuple:
    found = isoutlier(value, *rest)
    if is_vector(found.shape):
        return pick(value, [~found]), found
    return pick(value, [~found.any(axis=1, keepdims=True), ":"]), found.any(axis=1, keepdims=True)


@TABLE("discretize")
def discretize(value: Value, edges: Value) -> np.ndarray:
    array, limits = numbers(value), vector(edges)
    if len(limits) < 2:
        raise MatlabError("discretize needs the edges of the bins", "give them with linspace", doubtful=True)
    bins = np.minimum(np.searchsorted(limits, array, side="right"), len(limits) - 1)
    return np.where((array >= limits[0]) & (array <= limits[-1]), bins, math.nan)
