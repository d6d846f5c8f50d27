"""Polynomials, interpolation, filters and integrals."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import integer, is_blank, is_text, is_vector, numbers, scalar, simplify, text, vector
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.library.arguments import axis_of, flags, pairs, shape_from, split_flags
from dynpy.matlab.library.registry import Table
from dynpy.matlab.linear_systems import solve
from dynpy.matlab.value_types import Value
from dynpy.numerics.filters import hp_cycle

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Polynomials, interpolation and filters")

TABLE.add("roots", lambda value: np.roots(vector(value))[:, None])
TABLE.add("poly", lambda value: np.poly(vector(value) if is_vector(numbers(value).shape) else numbers(value)))
TABLE.add("polyder", lambda value: np.polyder(vector(value)) if len(vector(value)) > 1 else 0.0)
TABLE.add("polyint", lambda value, constant=0.0: np.polyint(vector(value), k=scalar(constant)))


@TABLE("polyfit")
def polyfit(x: Value, y: Value, degree: Value, *, nargout: int) -> tuple:
    """If the third output is taken, the polynomial is one of x less its mean, over its standard deviation."""
    points, values = vector(x), vector(y)[:, None]
    scaling = np.array([[points.mean()], [points.std(ddof=1)]]) if nargout > 2 else np.array([[0], [1]])
    columns = shape_from((float(len(points)), degree))[1] + 1
    powers = np.vander((points - scaling[0]) / scaling[1], columns)
    found, freedom = solve(powers, values), float(max(len(points) - columns, 0))
    fit = {"df": freedom, "normr": float(np.linalg.norm(values - powers @ found))}
    return found.T, {"R": simplify(np.linalg.qr(powers, "r")), **fit} if nargout > 1 else fit, scaling


@TABLE("polyval")
def polyval(coefficients: Value, value: Value, fit: Value = None, scaling: Value = None) -> tuple:
    """With the second output of `polyfit`, also the standard error of a new observation."""
    x = numbers(value) if scaling is None else (numbers(value) - vector(scaling)[0]) / vector(scaling)[1]
    if is_blank(fit):
        return (np.polyval(vector(coefficients), x),)
    scores = solve(numbers(fit["R"]).T, np.vander(x.ravel(), len(vector(coefficients))).T)
    errors = np.sqrt(1 + (scores**2).sum(axis=0)) * fit["normr"] / np.sqrt(fit["df"])
    return np.polyval(vector(coefficients), x), errors.reshape(x.shape)


@TABLE("conv")
def conv(first: Value, second: Value, part: Value = "full") -> np.ndarray:
    left, right = vector(first), vector(second)
    spans = {"full": slice(None), "same": slice(len(right) // 2, len(right) // 2 + len(left))}
    spans["valid"] = slice(len(right) - 1, len(left))
    product = np.convolve(left, right)[spans[flags([part], *spans).pop()]]
    return product[:, None] if len(numbers(first if len(left) > 1 else second)) > 1 else product


@TABLE("filter")
def filter_(b: Value, a: Value, value: Value, state: Value = None, dimension: Value = None) -> tuple:
    from scipy.signal import lfilter

    array, axis = axis_of(numbers(value), dimension)
    series, order = np.moveaxis(array, axis, 0), max(len(vector(a)), len(vector(b))) - 1
    start = np.zeros((order, *series.shape[1:]))
    if not is_blank(state):
        start = start + numbers(state).reshape(order, -1, *(1,) * (series.ndim - 2))
    output, final = lfilter(vector(b), vector(a), series, axis=0, zi=start)
    return np.moveaxis(output, 0, axis), final


def _transform(function: Callable) -> Callable[..., Value]:
    def apply(value: Value, length: Value = None, dimension: Value = None) -> np.ndarray:
        array, axis = axis_of(numbers(value), dimension)
        result = function(array, None if is_blank(length) else shape_from((1.0, length))[1], axis)
        is_real = abs(result.imag).max(initial=0) <= 4 * np.finfo(float).eps * abs(result).max(initial=0)
        return result.real if is_real else result

    return apply


TABLE.add("fft", _transform(np.fft.fft))
TABLE.add("ifft", _transform(np.fft.ifft))
TABLE.add("fftshift", lambda value: np.fft.fftshift(numbers(value)))


def by_columns(value: Value, change: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Apply to the columns of a matrix, or to a row as if it were a column."""
    array = numbers(value)
    return change(array.T).T if len(array) == 1 else change(array)


@TABLE("detrend")
def detrend(value: Value, degree: Value = 1.0) -> np.ndarray:
    order = int("linear" in flags([degree], "linear", "constant")) if is_text(degree) else integer(degree)

    def residuals(data: np.ndarray) -> np.ndarray:
        basis = np.vander(np.linspace(-1, 1, len(data)), min(order + 1, len(data)))
        return data - basis @ solve(basis, data)

    return by_columns(value, residuals)


def hp_trend(data: np.ndarray, smoothing: float) -> np.ndarray:
    return data - hp_cycle(data, smoothing) if len(data) > 2 else data


@TABLE("hpfilter")
def hpfilter(value: Value, *options: Value) -> tuple:
    smoothing = options[0] if len(options) == 1 else pairs(options, "smoothing").get("smoothing", 1600.0)
    trend = by_columns(value, lambda data: hp_trend(data, scalar(smoothing)))
    return trend, numbers(value) - trend


@TABLE("xcorr")
def xcorr(first: Value, *rest: Value) -> tuple:
    """The sums of x(t + lag) y(t)."""
    values, words = split_flags(rest, "none", "biased", "unbiased", "coeff", "normalized")
    x = vector(first)
    y = vector(values.pop(0)) if values and type(values[0]) is not float else x
    if len(x) != len(y) or not is_vector(numbers(first).shape):
        raise unsupported("xcorr of a matrix, or of series of different lengths")
    most = shape_from((1.0, values[0]))[1] if values else len(x) - 1
    lags = np.arange(-most, most + 1)
    sums = np.pad(np.correlate(x, y, "full"), most)[lags + most + len(x) - 1]
    scales = {"none": 1, "biased": len(x), "unbiased": len(x) - abs(lags)}
    sums = sums / scales.get(words.pop() if words else "none", np.linalg.norm(x) * np.linalg.norm(y))
    return (sums if len(numbers(first)) == 1 else sums[:, None]), lags


@TABLE("lagmatrix")
def lagmatrix(value: Value, lags: Value) -> np.ndarray:
    data = numbers(value).T if len(numbers(value)) == 1 else numbers(value)
    sources = [np.arange(len(data)) - integer(lag) for lag in vector(lags)]
    return np.hstack([np.where(((s >= 0) & (s < len(data)))[:, None], data[s % len(data)], np.nan) for s in sources])


@TABLE("gradient")
def gradient(value: Value, spacing: Value = 1.0) -> Value:
    array, step = numbers(value), spacing if type(spacing) is float else vector(spacing)
    if is_vector(array.shape):
        return np.gradient(array.ravel(), step).reshape(array.shape)
    return np.gradient(array, step, axis=1), np.gradient(array, step, axis=0)


@TABLE("interp1")
def interp1(x: Value, y: Value, points: Value, method: Value = "linear", outside: Value = None) -> np.ndarray:
    from scipy import interpolate

    kind = flags([text(method) or "linear"], "linear", "nearest", "previous", "next", "spline", "pchip", "cubic").pop()
    order = np.argsort(vector(x))
    nodes, wanted = vector(x)[order], vector(points)
    values = (vector(y)[:, None] if is_vector(numbers(y).shape) else numbers(y))[order]
    if (np.diff(nodes) == 0).any():
        raise MatlabError("the points of interp1 must be distinct")
    is_smooth = kind in ("spline", "pchip", "cubic")
    if is_smooth:
        result = (interpolate.CubicSpline if kind == "spline" else interpolate.PchipInterpolator)(nodes, values)(wanted)
    else:
        kind = "nearest-up" if kind == "nearest" else kind
        result = interpolate.interp1d(nodes, values, kind, axis=0, fill_value="extrapolate")(wanted)
    if not is_text(outside) and not (is_smooth and outside is None):
        result[(wanted < nodes[0]) | (wanted > nodes[-1])] = np.nan if outside is None else scalar(outside)
    return result.reshape(numbers(points).shape, order="F") if values.shape[1] == 1 else result


TABLE.add("spline", lambda x, y, points: interp1(x, y, points, "spline"))
TABLE.add("pchip", lambda x, y, points: interp1(x, y, points, "pchip"))


@TABLE("interp2")
def interp2(x: Value, y: Value, z: Value, across: Value, down: Value, method: Value = "linear") -> np.ndarray:
    from scipy.interpolate import interpn

    columns = vector(x) if is_vector(numbers(x).shape) else numbers(x)[0]
    rows = vector(y) if is_vector(numbers(y).shape) else numbers(y)[:, 0]
    points = np.stack(np.broadcast_arrays(numbers(down), numbers(across)), axis=-1)
    return interpn((rows, columns), numbers(z), points, flags([method], "linear", "nearest").pop(), bounds_error=False)


@TABLE("integral quad quadl quadgk quadv")
def integral(function: Value, low: Value, high: Value, *options: Value, machine: Interpreter) -> Value:
    """Tolerances are accepted, and the integral is always taken to about 1e-11."""
    from scipy.integrate import quad

    if options and is_text(options[0]):
        pairs(options, "abstol", "reltol", "maxintervalcount", "arrayvalued")
        options = ()
    call = machine.handle(function).call

    def integrand(x: float) -> float:
        return scalar(call([x, *options[2:]], 1)[0])

    area, error = quad(integrand, scalar(low), scalar(high), epsabs=1e-12, epsrel=1e-11, limit=500)
    if not error <= 1e-6 * max(1, abs(area)):
        machine.warn(f"this integral is uncertain: its error may be {error:.1e}")
    return area, error
