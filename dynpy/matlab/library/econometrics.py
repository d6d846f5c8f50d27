"""Correlograms, ranks, regressions and the simplest tests."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import integer, is_blank, numbers, scalar, simplify, vector
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.library.arguments import axis_of, flags, pairs, split_options
from dynpy.matlab.library.numerical_methods import xcorr
from dynpy.matlab.library.registry import Table
from dynpy.matlab.library.statistics import corr, mean_ranks
from dynpy.matlab.limits import check_size
from dynpy.matlab.linear_systems import solve
from dynpy.matlab.value_types import Value

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Econometrics")


def _lags(options: Sequence[Value], length: int) -> tuple[int, float]:
    """The number of lags, and the width of the confidence bounds in standard errors."""
    given, settings = split_options(options, "numlags", "numstd")
    flags(given)
    count = given[0] if given and not is_blank(given[0]) else settings.get("numlags", 20.0)
    return min(integer(count), length - 1), scalar(settings.get("numstd", 2.0))


def _correlations(first: np.ndarray, second: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """Of the first series with the second so many periods later."""
    x, y = first - first.mean(), second - second.mean()
    return np.correlate(y, x, "full")[lags + len(x) - 1] / math.sqrt((x @ x) * (y @ y))


def _correlogram(values: np.ndarray, lags: np.ndarray, bound: float, machine: Interpreter, nargout: int) -> tuple:
    """It is drawn if no output is wanted."""
    if nargout:
        return values[:, None], lags[:, None], np.array([[bound], [-bound]])
    machine.invoke("stem", [lags[None] * 1.0, values[None], "filled"], 0)
    for level in (bound, -bound):
        machine.invoke("yline", [level, "b-"], 0)
    machine.invoke("xlabel", ["Lag"], 0)
    return ()


@TABLE("autocorr")
def autocorr(value: Value, *options: Value, machine: Interpreter, nargout: int) -> tuple:
    series = vector(value)
    count, width = _lags(options, len(series))
    lags = np.arange(count + 1)
    return _correlogram(_correlations(series, series, lags), lags, width / math.sqrt(len(series)), machine, nargout)


@TABLE("crosscorr")
def crosscorr(first: Value, second: Value, *options: Value, machine: Interpreter, nargout: int) -> tuple:
    x, y = vector(first), vector(second)
    if len(x) != len(y):
        raise MatlabError("the two series must have the same length")
    count, width = _lags(options, len(x))
    lags = np.arange(-count, count + 1)
    return _correlogram(_correlations(x, y, lags), lags, width / math.sqrt(len(x)), machine, nargout)


@TABLE("parcorr")
def parcorr(value: Value, *options: Value, machine: Interpreter, nargout: int) -> tuple:
    """The last coefficient of each regression on a constant and so many lags."""
    series, found = vector(value), [1.0]
    count, width = _lags(options, len(series))
    for order in range(1, count + 1):
        past = np.lib.stride_tricks.sliding_window_view(series[:-1], order)
        found.append(np.linalg.lstsq(np.column_stack([past, np.ones(len(past))]), series[order:], rcond=None)[0][0])
    return _correlogram(np.array(found), np.arange(count + 1), width / math.sqrt(len(series) - 1), machine, nargout)


@TABLE("xcov")
def xcov(first: Value, *rest: Value) -> tuple:
    return xcorr(*(one - one.mean() if isinstance(one, np.ndarray) else one for one in (first, *rest)))


@TABLE("lbqtest")
def lbqtest(value: Value, *options: Value) -> tuple:
    """Ljung and Box's test that there is no autocorrelation."""
    from scipy.special import chdtrc, chdtri

    series, settings = vector(value), pairs(options, "lags", "alpha", "dof")
    n, level = len(series), scalar(settings.get("alpha", 0.05))
    lags, every = numbers(settings.get("lags", float(min(20, n - 1)))).astype(int), np.arange(1, n)
    statistic = n * (n + 2) * np.cumsum(_correlations(series, series, every) ** 2 / (n - every))[lags - 1]
    freedom = numbers(settings.get("dof", lags * 1.0))
    return chdtrc(freedom, statistic) < level, chdtrc(freedom, statistic), statistic, chdtri(freedom, level)


def _t_test(
    gap: np.ndarray, spread: np.ndarray, error: np.ndarray, freedom: np.ndarray, options: Sequence[Value]
) -> tuple:
    from scipy.special import stdtr, stdtrit

    settings = pairs(options, "alpha", "tail")
    tail, level = flags([settings.get("tail", "both")], "both", "left", "right").pop(), settings.get("alpha", 0.05)
    t, margin = gap / error, error * stdtrit(freedom, 1 - level / (1 + (tail == "both")))
    p = 2 * stdtr(freedom, -abs(t)) if tail == "both" else stdtr(freedom, t if tail == "left" else -t)
    interval = np.vstack(
        [np.where(tail == "left", -np.inf, gap - margin), np.where(tail == "right", np.inf, gap + margin)]
    )
    return p < level, p, interval, {"tstat": simplify(t), "df": simplify(freedom), "sd": simplify(spread)}


def _sample(value: Value) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean, the variance and the number of values of each column, without NaN."""
    data = numbers(value).T if len(numbers(value)) == 1 else numbers(value)
    return np.nanmean(data, axis=0), np.nanvar(data, axis=0, ddof=1), (~np.isnan(data)).sum(axis=0)


@TABLE("ttest")
def ttest(value: Value, *rest: Value) -> tuple:
    """Against a mean, or against the paired values of a second sample."""
    other = numbers(rest[0] if len(rest) % 2 else 0.0)
    mean, variance, n = _sample(numbers(value) - other)
    h, p, interval, details = _t_test(mean, np.sqrt(variance), np.sqrt(variance / n), n - 1, rest[len(rest) % 2 :])
    interval += other.item() if other.size == 1 else 0
    return h, p, interval.T if len(numbers(value)) == 1 else interval, details


@TABLE("ttest2")
def ttest2(first: Value, second: Value, *options: Value) -> tuple:
    (mean, variance, n), (other_mean, other_variance, m) = _sample(first), _sample(second)
    pooled = np.sqrt(((n - 1) * variance + (m - 1) * other_variance) / (n + m - 2))
    h, p, interval, details = _t_test(mean - other_mean, pooled, pooled * np.sqrt(1 / n + 1 / m), n + m - 2, options)
    return h, p, interval.T if len(numbers(first)) == 1 else interval, details


@TABLE("lscov")
def lscov(regressors: Value, response: Value, weights: Value = None) -> tuple:
    """Least squares with a vector of weights, or with the covariance matrix of the errors."""
    x, y = numbers(regressors), numbers(response)
    if not is_blank(weights) and len(vector(weights)) == len(x):
        x, y = (np.sqrt(vector(weights))[:, None] * one for one in (x, y))
    elif not is_blank(weights):
        x, y = (solve(np.linalg.cholesky(numbers(weights)), one) for one in (x, y))
    slopes, inverse = solve(x, y), np.linalg.pinv(x.T @ x)
    variance = ((y - x @ slopes) ** 2).sum(axis=0, keepdims=True) / (len(x) - x.shape[1])
    return slopes, np.sqrt(np.diag(inverse)[:, None] * variance), variance, inverse * variance[0, 0]


@TABLE("partialcorr")
def partialcorr(first: Value, *rest: Value, machine: Interpreter) -> np.ndarray:
    """After the last input is regressed out. A single matrix gives each pair after all its other columns."""
    if not rest:
        precision = np.linalg.inv(np.corrcoef(numbers(first).T))
        return 2 * np.eye(len(precision)) - corrcov(precision)[0]
    flags(rest)
    controls = np.column_stack([np.ones(len(numbers(first))), numbers(rest[-1])])
    return corr(*(numbers(one) - controls @ solve(controls, numbers(one)) for one in (first, *rest[:-1])), nargout=1)[0]


@TABLE("corrcov")
def corrcov(covariance: Value) -> tuple:
    spreads = np.sqrt(np.diag(numbers(covariance)))[:, None]
    return numbers(covariance) / (spreads * spreads.T), spreads


TABLE.add("cov2corr", lambda covariance: (corrcov(covariance)[1].T, corrcov(covariance)[0]))
TABLE.add("corr2cov", lambda spreads, correlation: np.outer(vector(spreads), vector(spreads)) * numbers(correlation))
TABLE.add("tiedrank", lambda value: np.apply_along_axis(mean_ranks, axis_of(numbers(value))[1], numbers(value)))
TABLE.add("price2ret", lambda value: np.diff(np.log(numbers(value)), axis=axis_of(numbers(value))[1]))
TABLE.add("tick2ret", lambda value: np.expm1(np.diff(np.log(numbers(value)), axis=0)))


@TABLE("mad")
def mad(value: Value, around_median: Value = 0.0, dimension: Value = None) -> np.ndarray:
    array, axis = axis_of(numbers(value), dimension)
    centre = np.nanmedian if not is_blank(around_median) and scalar(around_median) else np.nanmean
    return centre(abs(array - centre(array, axis, keepdims=True)), axis, keepdims=True)


@TABLE("trimmean")
def trimmean(value: Value, percent: Value) -> np.ndarray:
    def trimmed(sample: np.ndarray) -> np.ndarray:
        kept = np.sort(sample[~np.isnan(sample)])
        cut = math.ceil(len(kept) * scalar(percent) / 200 - 0.5)  # half a value is kept
        return kept[cut : len(kept) - cut].mean(keepdims=True)

    array, axis = axis_of(numbers(value))
    return np.apply_along_axis(trimmed, axis, array)


def _counted(value: Value) -> tuple[np.ndarray, np.ndarray]:
    return np.unique(vector(value)[~np.isnan(vector(value))], return_counts=True)


@TABLE("tabulate")
def tabulate(value: Value) -> np.ndarray:
    """Whole numbers from 1 on get a row each, even if they do not occur."""
    levels, counts = _counted(value)
    if levels.min() >= 1 and not (levels % 1).any():
        check_size((int(levels.max()), 3))
        levels, counts = np.arange(levels.max()) + 1, np.bincount(levels.astype(int), counts)[1:]
    return np.column_stack([levels, counts, 100 * counts / counts.sum()])


@TABLE("ecdf")
def ecdf(value: Value, *, machine: Interpreter, nargout: int) -> tuple:
    levels, counts = _counted(value)
    shares, points = np.append(0, np.cumsum(counts) / counts.sum())[:, None], np.append(levels[0], levels)[:, None]
    return (shares, points) if nargout else tuple(machine.invoke("stairs", [points, shares], 0))


@TABLE("pca")
def pca(value: Value, *options: Value) -> tuple:
    """Rows with NaN are left out. The largest element of each component is positive."""
    data = numbers(value)
    is_whole = ~np.isnan(data).any(axis=1)
    centre, count = data[is_whole].mean(axis=0), min(is_whole.sum() - 1, data.shape[1])
    _, sizes, directions = np.linalg.svd(data[is_whole] - centre, full_matrices=False)
    loadings, variances = directions[:count].T, sizes[:count, None] ** 2 / (is_whole.sum() - 1)
    loadings *= np.sign(loadings[abs(loadings).argmax(axis=0), np.arange(count)])
    scores, kept = (
        (data - centre) @ loadings,
        integer(pairs(options, "numcomponents").get("numcomponents", count * 1.0)),
    )
    distances = (scores**2 / variances.T).sum(axis=1, keepdims=True)
    return loadings[:, :kept], scores[:, :kept], variances, distances, 100 * variances / variances.sum(), centre


@TABLE("fitlm")
def fitlm(data: Value, *rest: Value) -> Value:
    from dynpy.matlab.classes.linear_model import fit

    return fit(data, *rest)
