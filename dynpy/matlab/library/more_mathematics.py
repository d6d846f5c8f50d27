"""Special matrices, number theory, and numerical methods that few scripts need."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import as_array, integer, is_blank, is_text, like, numbers, scalar, simplify, text, vector
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.library.arguments import axis_of, flags, shape_from
from dynpy.matlab.library.registry import Table
from dynpy.matlab.limits import check_size
from dynpy.matlab.operators import BINARY
from dynpy.matlab.value_types import FunctionHandle, Value

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Further mathematics")


def _in_degrees(function: Callable[[np.ndarray], np.ndarray]) -> Callable[[Value], np.ndarray]:
    """Exact at right angles."""

    def apply(value: Value) -> np.ndarray:
        result = function(np.deg2rad(numbers(value)))
        return np.where(numbers(value) % 90 == 0, np.round(result) + 0.0, result)

    return apply


def _real(name: str, function: Callable[..., np.ndarray]) -> Callable[..., np.ndarray]:
    def apply(first: Value, *rest: Value) -> np.ndarray:
        if np.iscomplex(result := function(*map(numbers, (first, *rest)))).any():
            raise MatlabError(f"{name} would give a complex number")
        return result

    return apply


TABLE.add("sind", _in_degrees(np.sin))
TABLE.add("cosd", _in_degrees(np.cos))
TABLE.add("tand", lambda value: _in_degrees(np.sin)(value) / _in_degrees(np.cos)(value))
TABLE.add("sinc", lambda value: np.sinc(numbers(value)))
TABLE.add("unwrap", lambda value: np.unwrap(numbers(value), axis=axis_of(numbers(value))[1]))
for _name, _function in {"reallog": "log", "realsqrt": "sqrt", "realpow": "power"}.items():
    TABLE.add(_name, _real(_name, getattr(np.emath, _function)))
TABLE.add("cast", lambda value, kind, *, machine: machine.invoke(kind, [value], 1)[0])
TABLE.add("spones", lambda value: (numbers(value) != 0) * 1.0)
TABLE.add("normest", lambda value, tolerance=None: np.linalg.norm(numbers(value), 2))
TABLE.add("condest", lambda value: np.linalg.cond(numbers(value), 1))
TABLE.add("lsqminnorm", lambda matrix, sides: np.linalg.pinv(numbers(matrix)) @ numbers(sides))
TABLE.add("vander", lambda value: np.vander(vector(value), shape_from([float(len(vector(value)))])[0]))
TABLE.add("hilb", lambda size: 1 / (np.indices(shape_from([size])).sum(axis=0) + 1))
TABLE.add("deconv", lambda first, second: _divided(vector(first), vector(second)))
TABLE.add("hann", lambda count: np.hanning(shape_from((1.0, count))[1])[:, None])
TABLE.add("hamming", lambda count: np.hamming(shape_from((1.0, count))[1])[:, None])


def _divided(first: np.ndarray, second: np.ndarray) -> tuple:
    quotient = np.polydiv(first, second)[0]
    return quotient, first - np.convolve(quotient, second)[-len(first) :]


@TABLE("primes")
def primes(limit: Value) -> np.ndarray:
    is_prime = np.ones(shape_from((1.0, scalar(limit) // 1 + 1))[1], bool)
    is_prime[:2] = False
    for factor in range(2, math.isqrt(len(is_prime)) + 1):
        is_prime[factor * factor :: factor] = False
    return np.flatnonzero(is_prime)


TABLE.add("isprime", lambda value: np.isin(numbers(value), primes(float(numbers(value).max(initial=0)))))


@TABLE("perms")
def perms(value: Value) -> Value:
    items = as_array(value).ravel(order="F")
    check_size((math.factorial(min(len(items), 20)), len(items)))
    return like(value, items[np.array(list(itertools.permutations(range(len(items))[::-1])), int)])


@TABLE("rref")
def rref(value: Value) -> tuple:
    matrix = numbers(value).copy()
    pivots: list[int] = []
    tolerance = max(matrix.shape) * np.finfo(float).eps * np.linalg.norm(matrix, np.inf)
    for column in range(matrix.shape[1]):
        row = len(pivots)
        if abs(matrix[row:, column]).max(initial=0) <= tolerance:
            matrix[row:, column] = 0
            continue
        best = row + int(abs(matrix[row:, column]).argmax())
        matrix[[row, best]] = matrix[[best, row]]
        leading = matrix[row] / matrix[row, column]
        matrix -= np.outer(matrix[:, column], leading)
        matrix[row] = leading
        pivots.append(column + 1)
    return matrix, np.array(pivots)


@TABLE("spdiags")
def spdiags(columns: Value, offsets: Value, rows: Value, width: Value) -> np.ndarray:
    """As in MATLAB, a diagonal is read by column unless the matrix is wide."""
    matrix, given = np.zeros(shape_from((rows, width))), numbers(columns)
    given = np.broadcast_to(given, (min(matrix.shape), len(vector(offsets)))) if len(given) == 1 else given
    for source, offset in zip(given.T, vector(offsets).astype(int), strict=True):
        row = np.arange(max(0, -offset), min(len(matrix), matrix.shape[1] - offset))
        matrix[row, row + offset] += source[row + offset * (len(matrix) >= matrix.shape[1])]
    return matrix


@TABLE("eigs")
def eigs(matrix: Value, count: Value = 6.0, which: Value = "lm", *, machine: Interpreter, nargout: int) -> tuple:
    vectors, roots = map(numbers, machine.invoke("eig", [matrix], 2))
    roots = np.diag(roots)
    keys = {"lm": -abs(roots), "largestabs": -abs(roots), "sm": abs(roots), "smallestabs": abs(roots)}
    keys |= {"lr": -roots.real, "largestreal": -roots.real, "sr": roots.real, "smallestreal": roots.real}
    key = keys[flags([which], *keys).pop()] if is_text(which) else abs(roots - scalar(which))
    kept = np.argsort(key, kind="stable")[: integer(count)]
    return (vectors[:, kept], np.diag(roots[kept]), 0.0) if nargout > 1 else (roots[kept, None],)


@TABLE("pagemtimes")
def pagemtimes(left: Value, right: Value) -> np.ndarray:
    first, second = (np.atleast_3d(numbers(one)) for one in (left, right))
    check_size((len(first), second.shape[1], *map(max, first.shape[2:], second.shape[2:])))
    return np.einsum("ij...,jk...->ik...", first, second)


@TABLE("conv2")
def conv2(first: Value, second: Value, part: Value = "full") -> np.ndarray:
    from scipy.signal import convolve2d

    x, kernel = numbers(first), numbers(second)
    spans = {
        "full": [slice(None)] * 2,
        "same": [slice(k // 2, k // 2 + n) for n, k in zip(x.shape, kernel.shape, strict=True)],
        "valid": [slice(k - 1, n) for n, k in zip(x.shape, kernel.shape, strict=True)],
    }
    return convolve2d(x, kernel)[tuple(spans[flags([text(part)], *spans).pop()])]


@TABLE("butter")
def butter(order: Value, cutoff: Value, kind: Value = None) -> tuple:
    from scipy import signal

    default = "low" if len(vector(cutoff)) == 1 else "bandpass"
    word = min(flags([kind], "low", "high", "bandpass", "stop"), default=default)
    return tuple(signal.butter(shape_from([order])[0], vector(cutoff).squeeze(), word))


@TABLE("filtfilt")
def filtfilt(b: Value, a: Value, value: Value) -> np.ndarray:
    from scipy import signal

    array, axis = axis_of(numbers(value))
    return signal.filtfilt(vector(b), vector(a), array, axis, padlen=3 * (max(len(vector(a)), len(vector(b))) - 1))


@TABLE("dare")
def dare(a: Value, b: Value, q: Value, r: Value = None) -> tuple:
    """The Riccati equation's solution, the closed loop's eigenvalues, and the gain."""
    from scipy.linalg import solve_discrete_are

    motion, control = numbers(a), numbers(b)
    cost = np.eye(control.shape[1]) if is_blank(r) else numbers(r)
    value = solve_discrete_are(motion, control, numbers(q), cost)
    gain = np.linalg.solve(control.T @ value @ control + cost, control.T @ value @ motion)
    return value, np.linalg.eigvals(motion - control @ gain)[:, None], gain


def _on_grid(nodes: list[np.ndarray], values: Value, points: list[Value], method: str, outside: Value) -> np.ndarray:
    """`outside` is the value beyond the grid, or None to extrapolate."""
    from scipy.interpolate import RegularGridInterpolator

    kind = {"spline": "cubic"}.get(name := flags([method], "linear", "nearest", "spline", "pchip").pop(), name)
    table = numbers(values).reshape([len(one) for one in nodes])
    if len(points) == 1 and len(nodes) > 1:
        points = list(numbers(points[0]).T[:, :, None])
    wanted = np.stack(np.broadcast_arrays(*map(numbers, points)), axis=-1)
    return RegularGridInterpolator(nodes, table, kind, bounds_error=False, fill_value=outside)(wanted)


def _axis_nodes(grids: list[Value]) -> list[np.ndarray]:
    """From vectors, or from the arrays of `ndgrid`."""
    arrays = list(map(numbers, grids))
    return [
        one.ravel() if max(one.shape) == one.size else np.moveaxis(one, axis, 0).reshape(one.shape[axis], -1)[:, 0]
        for axis, one in enumerate(arrays)
    ]


@TABLE("interpn")
def interpn(*arguments: Value) -> np.ndarray:
    count = next((index for index, one in enumerate(arguments) if is_text(one)), len(arguments))
    rank, method = count // 2, text(arguments[count]) if arguments[count:] else "linear"
    if not count % 2 or len(vector(arguments[rank])) != math.prod(map(len, _axis_nodes(list(arguments[:rank])))):
        raise unsupported("this form of interpn", "give the grids, the values and the points")
    outside = scalar(arguments[-1]) if arguments[count + 1 :] else None if method == "spline" else math.nan
    nodes = _axis_nodes(list(arguments[:rank]))
    return _on_grid(nodes, arguments[rank], list(arguments[rank + 1 : count]), method, outside)


@TABLE("griddedInterpolant")
def gridded_interpolant(*arguments: Value) -> FunctionHandle:
    """A function handle stands for MATLAB's object."""
    *grids, values = (one for one in arguments if not is_text(one))
    method, beyond = ([text(one) for one in arguments if is_text(one)] * 2 or ["linear"] * 2)[:2]
    if beyond not in (method, "none"):
        raise unsupported("an extrapolation by another method", f"use '{method}' or 'none'")
    nodes = _axis_nodes(list(grids[0].flat) if grids and as_array(grids[0]).dtype == object else grids)
    outside = math.nan if beyond == "none" else None
    return FunctionHandle("griddedInterpolant", lambda at, _: [simplify(_on_grid(nodes, values, at, method, outside))])


@TABLE("lsqcurvefit")
def lsqcurvefit(
    model: Value, start: Value, x: Value, y: Value, *rest: Value, machine: Interpreter, nargout: int
) -> tuple:
    def misses(arguments: list[Value], count: int) -> list[Value]:
        return [BINARY["-"](machine.invoke(model, [arguments[0], x], 1)[0], y)]

    return tuple(machine.invoke("lsqnonlin", [FunctionHandle("lsqcurvefit", misses), start, *rest], max(nargout, 1)))


@TABLE("integral2")
def integral2(function: Value, *ends: Value, machine: Interpreter) -> float:
    """The ends of the inner integral may be functions of the outer variable."""
    from scipy.integrate import dblquad

    def at(given: Value, *point: float) -> float:
        return scalar(given.call(list(map(float, point)), 1)[0] if isinstance(given, FunctionHandle) else given)

    left, right, low, high = ends
    return dblquad(lambda y, x: at(function, x, y), at(left), at(right), lambda x: at(low, x), lambda x: at(high, x))[0]


@TABLE("ode45 ode23 ode113 ode15s")
def solve_ode(function: Value, span: Value, start: Value, options: Value = None, *, machine: Interpreter) -> tuple:
    """To about nine digits, whatever the options ask. Between two times only, the steps are not MATLAB's."""
    from scipy.integrate import solve_ivp

    def slope(time: float, state: np.ndarray) -> np.ndarray:
        return vector(machine.invoke(function, [float(time), simplify(state[:, None].copy())], 1)[0])

    for name in {key.lower() for key in options} & {"events", "mass"} if isinstance(options, dict) else ():
        raise unsupported(f"the option '{name}' of a differential equation")
    times = vector(span)
    solution = solve_ivp(
        slope, times[[0, -1]], vector(start), "LSODA", times if times[2:].size else None, rtol=1e-11, atol=1e-13
    )
    if not solution.success:
        raise MatlabError(f"the differential equation could not be solved: {solution.message}")
    return solution.t[:, None], solution.y.T


TABLE.add("odeset", lambda *options, machine: machine.invoke("struct", list(options), 1)[0])
