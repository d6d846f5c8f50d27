"""Sample moments, quantiles and regression."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from dynpy.matlab.arrays import integer, is_blank, is_text, is_vector, numbers, scalar, vector
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.library.arguments import flags, pairs, shape_from, split_flags
from dynpy.matlab.library.reductions import along, reduction
from dynpy.matlab.library.registry import Table
from dynpy.matlab.limits import check_size
from dynpy.matlab.linear_systems import solve
from dynpy.matlab.value_types import Value

TABLE = Table("Statistics")
mean = reduction(np.mean, np.nanmean)

TABLE.add("mean", mean)
TABLE.add("nanmean", reduction(np.nanmean, np.nanmean))
TABLE.add("median", reduction(np.median, np.nanmedian))
TABLE.add("nanmedian", reduction(np.nanmedian, np.nanmedian))
TABLE.add("range", reduction(np.ptp, np.ptp))
TABLE.add("geomean", lambda value, *options: np.exp(mean(np.log(numbers(value)), *options)))
TABLE.add("harmmean", lambda value, *options: 1 / mean(1 / numbers(value), *options))
TABLE.add("rms", lambda value, *options: np.sqrt(mean(abs(numbers(value)) ** 2, *options)))
TABLE.add("center", lambda value, *options: numbers(value) - mean(value, *options))


@TABLE("var")
def var(value: Value, weight: Value = None, *options: Value) -> np.ndarray:
    """Divides by n - 1, or by n if the weight is 1; a vector of weights gives the weighted mean square."""
    if is_text(weight):
        weight, options = None, (weight, *options)
    array, axis, skips = along(numbers(value), options)
    if not is_blank(weight) and len(weights := vector(weight)) > 1:
        centre = np.average(array, axis, weights, keepdims=True)
        return np.average(abs(array - centre) ** 2, axis, weights, keepdims=True)
    lost = int((is_blank(weight) or not scalar(weight)) and array.shape[axis] > 1)
    return (np.nanvar if skips else np.var)(array, axis, ddof=lost, keepdims=True)


TABLE.add("std", lambda value, *options: np.sqrt(var(value, *options)))
TABLE.add("nanvar", lambda value, weight=None, *options: var(value, weight, *options, "omitnan"))
TABLE.add("nanstd", lambda value, weight=None, *options: np.sqrt(var(value, weight, *options, "omitnan")))


@TABLE("zscore")
def zscore(value: Value, weight: Value = None, *options: Value) -> tuple:
    centre, spread = mean(value, *options), np.sqrt(var(value, weight, *options))
    return (numbers(value) - centre) / np.where(spread == 0, 1, spread), centre, spread


@TABLE("moment")
def moment(value: Value, order: Value, *options: Value) -> np.ndarray:
    return mean((numbers(value) - mean(value, *options)) ** integer(order), *options)


def _standardised(order: float, unbiased: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Callable[..., Value]:
    def statistic(value: Value, biased: Value = 1.0, *options: Value) -> np.ndarray:
        ratio = moment(value, order, *options, "omitnan") / moment(value, 2.0, *options, "omitnan") ** (order / 2)
        array, axis, _ = along(numbers(value), options)
        return ratio if is_blank(biased) or biased else unbiased(ratio, (~np.isnan(array)).sum(axis, keepdims=True))

    return statistic


TABLE.add("skewness", _standardised(3.0, lambda ratio, n: ratio * np.sqrt(n * (n - 1)) / (n - 2)))
TABLE.add(
    "kurtosis", _standardised(4.0, lambda ratio, n: ((n + 1) * ratio - 3 * (n - 1)) * (n - 1) / (n - 2) / (n - 3) + 3)
)


@TABLE("mode")
def mode(value: Value, *options: Value) -> np.ndarray:
    def commonest(sample: np.ndarray) -> np.ndarray:
        values, counts = np.unique(sample, return_counts=True, equal_nan=False)
        return values[[counts.argmax()]]

    array, axis, _ = along(numbers(value), options)
    return np.apply_along_axis(commonest, axis, array)


def quantile(value: Value, shares: Value, dimension: Value = None) -> np.ndarray:
    """The k-th of n sorted values stands at the share (k - 1/2) / n."""
    array, axis, _ = along(numbers(value), [] if dimension is None else [dimension])
    found = np.moveaxis(np.nanquantile(array, vector(shares), axis, method="hazen"), 0, axis)
    return found.reshape(numbers(shares).shape) if is_vector(array.shape) and dimension is None else found


@TABLE("quantile")
def quantile_or_count(value: Value, shares: Value, dimension: Value = None) -> np.ndarray:
    """A whole number above 1 asks for so many evenly spaced quantiles."""
    if type(shares) is float and shares > 1:
        shares = np.arange(1, shape_from((1.0, shares))[1] + 1)[None] / (shares + 1)
    return quantile(value, shares, dimension)


TABLE.add("prctile", lambda value, percents, dimension=None: quantile(value, numbers(percents) / 100, dimension))
TABLE.add("iqr", lambda value, dimension=None: quantile(value, 0.75, dimension) - quantile(value, 0.25, dimension))


def _observations(values: list[Value]) -> np.ndarray:
    """One variable a column. Two arguments are two variables."""
    if len(values) == 1 and not is_vector(numbers(values[0]).shape):
        return numbers(values[0])
    if len({len(vector(value)) for value in values}) > 1:
        raise MatlabError("the two series must have the same length")
    return np.column_stack([vector(value) for value in values])


def _cross_products(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    check_size((first.shape[1], second.shape[1]))
    return (first - first.mean(axis=0)).conj().T @ (second - second.mean(axis=0))


@TABLE("cov")
def cov(*arguments: Value) -> np.ndarray:
    values, words = split_flags(arguments, "omitrows", "includenan")
    by_count = len(values) > 1 and type(values[-1]) is float and bool(values.pop())
    data = _observations(values)
    data = data[~np.isnan(data).any(axis=1)] if "omitrows" in words else data
    return _cross_products(data, data) / max(len(data) - (not by_count), 1)


TABLE.add("nancov", lambda *values: cov(*values, "omitrows"))


def mean_ranks(sample: np.ndarray) -> np.ndarray:
    """From 1. Equal values share the mean of their ranks."""
    ordered = np.sort(sample)
    ranks = (np.searchsorted(ordered, sample) + np.searchsorted(ordered, sample, "right") + 1) / 2
    return np.where(np.isnan(sample), math.nan, ranks)


def _correlation(first: np.ndarray, second: np.ndarray, options: tuple[Value, ...], nargout: int) -> tuple:
    settings = pairs(options, "rows", "type")
    kind = flags([settings.get("type", "pearson")], "pearson", "spearman").pop()
    rows = flags([settings.get("rows")], "all", "complete", "pairwise")
    if "pairwise" in rows:
        each = [
            [_correlation(a[:, None], b[:, None], ("rows", "complete", "type", kind), nargout) for b in second.T]
            for a in first.T
        ]
        return tuple(np.block([[one[k] for one in row] for row in each]) for k in range(len(each[0][0])))
    if "complete" in rows:
        kept = ~np.isnan(np.hstack([first, second])).any(axis=1)
        first, second = first[kept], second[kept]
    if kind == "spearman":
        if nargout > 1:
            raise unsupported("the p-value of Spearman's correlation")
        first, second = (np.apply_along_axis(mean_ranks, 0, data) for data in (first, second))
    rho = np.clip(_cross_products(first, second) / np.outer(first.std(axis=0), second.std(axis=0)) / len(first), -1, 1)
    if nargout < 2:
        return (rho,)
    from scipy.special import betainc

    return rho, betainc((len(first) - 2) / 2, 0.5, 1 - rho**2)


@TABLE("corr")
def corr(first: Value, *rest: Value, nargout: int) -> tuple:
    second, options = (rest[0], rest[1:]) if len(rest) % 2 else (first, rest)
    return _correlation(_observations([first]), _observations([second]), options, nargout)


@TABLE("corrcoef")
def corrcoef(first: Value, *rest: Value, nargout: int) -> tuple:
    data = _observations([first, *rest[: len(rest) % 2]])
    results = _correlation(data, data, rest[len(rest) % 2 :], nargout)
    for result in results:
        np.fill_diagonal(result, np.where(np.isnan(np.diag(result)), math.nan, 1))
    return results


@TABLE("regress")
def regress(response: Value, regressors: Value, level: Value = 0.05) -> tuple:
    """Least squares: the coefficients, their confidence intervals, the residuals and theirs, and the fit.

    The fit is R², the F statistic, its p-value, and the variance of the errors.
    """
    from scipy.special import fdtrc, stdtrit

    y, x = numbers(response), numbers(regressors)
    kept = ~np.isnan(np.hstack([y, x])).any(axis=1)
    slopes = solve(x[kept], y[kept])
    residuals, freedom = y - x @ slopes, kept.sum() - x.shape[1]
    inverse, squares = np.linalg.pinv(x[kept].T @ x[kept]), (residuals[kept] ** 2).sum()
    sides = stdtrit(freedom, 1 - scalar(level) / 2) * np.array([-1, 1])
    errors = np.sqrt(np.diag(inverse) * squares / freedom)[:, None]
    unexplained = 1 - (x @ inverse * x).sum(axis=1, keepdims=True)
    spreads = np.sqrt(np.maximum(squares * unexplained - residuals**2, 0) / (freedom - 1))  # each without its own row
    explained = ((x[kept] @ slopes - y[kept].mean()) ** 2).sum()
    statistic = explained / (x.shape[1] - 1) / (squares / freedom) if x.shape[1] > 1 else math.nan
    share = 1 - squares / ((y[kept] - y[kept].mean()) ** 2).sum()
    fit = np.array([share, statistic, fdtrc(x.shape[1] - 1, freedom, statistic), squares / freedom])
    return slopes, slopes + errors * sides, residuals, residuals + spreads * sides, fit


@TABLE("ksdensity")
def ksdensity(value: Value, *rest: Value) -> tuple:
    """A normal kernel, by default with the bandwidth s (4 / 3n)^(1/5) for a robust standard deviation s."""
    sample, settings = vector(value), pairs(rest[len(rest) % 2 :], "bandwidth", "width", "numpoints", "npoints")
    spread = np.median(abs(sample - np.median(sample))) / 0.6745 or np.ptp(sample) or 1.0
    width = scalar(settings.get("bandwidth", settings.get("width", spread * (4 / 3 / len(sample)) ** 0.2)))
    count = integer(settings.get("numpoints", settings.get("npoints", 100.0)))
    check_size((count,))
    points = (
        numbers(rest[0]) if len(rest) % 2 else np.linspace(sample.min() - 3 * width, sample.max() + 3 * width, count)
    )
    heights = np.array([np.exp(-0.5 * ((point - sample) / width) ** 2).mean() for point in points.flat])
    return heights.reshape(points.shape) / (width * math.sqrt(2 * math.pi)), points, width
