"""Arithmetic, comparison and logic, with implicit expansion of dimensions of length 1."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable

import numpy as np

from dynpy.matlab import objects
from dynpy.matlab.arrays import (
    as_array,
    count_of,
    describe,
    is_cell,
    is_string,
    is_text,
    like,
    logical,
    numbers,
    scalar,
    shape_of,
    simplify,
    size_text,
    text,
)
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.limits import check_size
from dynpy.matlab.value_types import Object, StringArray, Value

Binary = Callable[[Value, Value], Value]
_EPS = float(np.finfo(float).eps)


def aligned(left: np.ndarray, right: np.ndarray, what: str) -> tuple[np.ndarray, np.ndarray]:
    """Two arrays ready to broadcast. MATLAB adds missing dimensions at the end, NumPy at the front."""
    if left.shape == right.shape or left.size == 1 or right.size == 1:
        return left, right
    rank = max(left.ndim, right.ndim)
    first, second = (array.reshape(array.shape + (1,) * (rank - array.ndim)) for array in (left, right))
    if any(len({first.shape[axis], second.shape[axis]} - {1}) > 1 for axis in range(rank)):
        raise _mismatch(what, left, right)
    check_size(map(max, first.shape, second.shape))
    return first, second


def _mismatch(what: str, left: np.ndarray, right: np.ndarray, hint: str | None = None) -> MatlabError:
    sizes = f"{size_text(left.shape)} and {size_text(right.shape)}"
    return MatlabError(f"the sizes {sizes} do not agree for {what}", hint, "MATLAB:sizeDimensionsMustMatch")


def elementwise(symbol: str, function: Callable, convert: Callable[[Value], np.ndarray] = numbers) -> Binary:
    what = f"'{symbol}'"
    return lambda left, right: simplify(function(*aligned(convert(left), convert(right), what)))


def _real_parts(value: Value) -> np.ndarray:
    return numbers(value).real


def _strings(value: Value) -> np.ndarray:
    if is_cell(value):
        return np.asarray(value)
    if is_text(value):
        return np.array([[text(value)]], dtype=object)
    from dynpy.matlab.formatting import number_text

    return np.frompyfunc(number_text, 1, 1)(as_array(value))


def _also_on_strings(symbol: str, function: Callable) -> Binary:
    on_numbers, what = elementwise(symbol, function), f"'{symbol}'"

    def apply(left: Value, right: Value) -> Value:
        if not (is_string(left) or is_string(right)):
            return on_numbers(left, right)
        result = function(*aligned(_strings(left), _strings(right), what))
        return simplify(result.view(StringArray) if result.dtype == object else result)

    return apply


def _also_on_objects(name: str, otherwise: Binary) -> Binary:
    def apply(left: Value, right: Value) -> Value:
        if isinstance(left, Object) or isinstance(right, Object):
            if name == "plus" and (is_string(left) or is_string(right)):
                return otherwise(*(objects.operate("string", x) if isinstance(x, Object) else x for x in (left, right)))
            return objects.operate(name, left, right)
        return otherwise(left, right)

    return apply


def _signed(name: str, function: Callable, value: Value) -> Value:
    return objects.operate(name, value) if isinstance(value, Object) else simplify(function(numbers(value)))


def _power(base: np.ndarray, exponent: np.ndarray) -> np.ndarray:
    result = np.power(base, exponent)
    if result.dtype.kind == "f" and np.isnan(result).any():
        return np.where(np.isnan(result) & (base < 0), np.power(base.astype(complex), exponent), result)
    return result


times = elementwise(".*", np.multiply)
divide = elementwise("./", np.divide)
power = elementwise(".^", _power)


def multiply(left: Value, right: Value) -> Value:
    first, second = numbers(left), numbers(right)
    if first.size == 1 or second.size == 1:
        return simplify(first * second)
    if first.ndim > 2 or second.ndim > 2 or first.shape[1] != second.shape[0]:
        raise _mismatch("the matrix product '*'", first, second, "for a product element by element, write .*")
    check_size((first.shape[0], second.shape[1]))
    return simplify(first @ second)


def left_divide(left: Value, right: Value) -> Value:
    if count_of(left) == 1:
        return divide(right, left)
    from dynpy.matlab.linear_systems import solve

    matrix, sides = numbers(left), numbers(right)
    if matrix.ndim > 2 or sides.ndim > 2 or matrix.shape[0] != sides.shape[0]:
        raise _mismatch("'\\'", matrix, sides)
    return simplify(solve(matrix, sides))


def right_divide(left: Value, right: Value) -> Value:
    if count_of(right) == 1:
        return divide(left, right)
    if shape_of(left)[1:] != shape_of(right)[1:]:
        raise _mismatch("'/'", numbers(left), numbers(right), "for a quotient element by element, write ./")
    return transpose(left_divide(transpose(right), transpose(left)))


def matrix_power(left: Value, right: Value) -> Value:
    base, exponent = numbers(left), numbers(right)
    if base.size == 1 and exponent.size == 1:
        return power(left, right)
    matrix = exponent if base.size == 1 else base
    if 1 not in (base.size, exponent.size) or matrix.shape != (len(matrix),) * 2:
        raise MatlabError("'^' needs a square matrix and a scalar", "for a power element by element, write .^")
    if exponent.size == 1 and exponent.dtype.kind == "f" and exponent.item().is_integer():
        count = int(exponent.item())
        return simplify(
            np.linalg.matrix_power(base if count >= 0 else left_divide(base, np.eye(len(base))), abs(count))
        )
    from scipy import linalg

    if base.size == 1:
        return simplify(linalg.expm(np.emath.log(base.item()) * exponent))
    return simplify(linalg.fractional_matrix_power(np.asarray_chkfinite(base), scalar(right)))


def transpose(value: Value) -> Value:
    if type(value) is float:
        return value
    if isinstance(value, Object):
        return objects.operate("transpose", value)
    array = as_array(value)
    if array.ndim > 2:
        raise MatlabError(f"{describe(value)} cannot be transposed", "use permute or squeeze")
    return like(value, array.T)


def conjugate_transpose(value: Value) -> Value:
    is_complex = isinstance(value, complex) or (isinstance(value, np.ndarray) and value.dtype.kind == "c")
    return transpose(value.conjugate() if is_complex else value)


def range_length(start: float, step: float, stop: float) -> float:
    """Rounding does not lose the last element of `0:0.1:0.3`."""
    if step == 0 or (stop - start) * step < 0:
        return 0
    steps = (stop - start) / step
    if math.isnan(steps):
        raise MatlabError("a range cannot start, step or end at NaN")
    if math.isinf(steps):
        return steps
    nearest = round(steps)
    reaches = abs(start + nearest * step - stop) <= 2 * _EPS * max(abs(start), abs(stop))
    return (nearest if reaches else math.floor(steps)) + 1


def range_limits(*values: Value) -> tuple[float, float, float]:
    """Start, step and length. Of a vector, only the first element counts."""
    if not all(map(count_of, values)):
        return 0.0, 1.0, 0
    start, step, stop = (value if type(value) is float else float(numbers(value).flat[0].real) for value in values)
    return start, step, range_length(start, step, stop)


def make_range(first: Value, stride: Value, last: Value) -> Value:
    if isinstance(first, Object) or isinstance(last, Object):
        return objects.operate("colon", first, stride, last)
    start, step, length = range_limits(first, stride, last)
    check_size((1, length))
    row = start + step * np.arange(length, dtype=float)
    if length and not (start.is_integer() and step.is_integer()):
        row[0], stop = start, float(numbers(last).flat[0].real)
        row[-1] = min(row[-1], stop) if step > 0 else max(row[-1], stop)
    if type(first) is str and type(last) is str:
        return "".join(chr(int(code)) for code in row)
    return simplify(row)


_ON_ARRAYS: dict[str, Binary] = {
    "+": _also_on_strings("+", np.add),
    "-": elementwise("-", np.subtract),
    "*": multiply,
    "/": right_divide,
    "\\": left_divide,
    "^": matrix_power,
    ".*": times,
    "./": divide,
    ".\\": lambda left, right: divide(right, left),
    ".^": power,
    "==": _also_on_strings("==", np.equal),
    "~=": _also_on_strings("~=", np.not_equal),
    "<": elementwise("<", np.less, _real_parts),
    "<=": elementwise("<=", np.less_equal, _real_parts),
    ">": elementwise(">", np.greater, _real_parts),
    ">=": elementwise(">=", np.greater_equal, _real_parts),
    "&": elementwise("&", np.logical_and, logical),
    "|": elementwise("|", np.logical_or, logical),
}

BINARY_NAMES = {"plus": "+", "minus": "-", "mtimes": "*", "mrdivide": "/", "mldivide": "\\", "mpower": "^"}
BINARY_NAMES |= {"times": ".*", "rdivide": "./", "ldivide": ".\\", "power": ".^", "and": "&", "or": "|"}
BINARY_NAMES |= {"eq": "==", "ne": "~=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
BINARY = {symbol: _also_on_objects(name, _ON_ARRAYS[symbol]) for name, symbol in BINARY_NAMES.items()}

# For two floats. These raise where the answer is infinite or complex, and BINARY then takes over.
ON_FLOATS: dict[str, Callable[[float, float], Value]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    ".*": operator.mul,
    "/": operator.truediv,
    "./": operator.truediv,
    "^": math.pow,
    ".^": math.pow,
    "==": operator.eq,
    "~=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}

UNARY: dict[str, Callable[[Value], Value]] = {
    "-": lambda value: -value if type(value) is float else _signed("uminus", np.negative, value),
    "+": lambda value: _signed("uplus", np.asarray, value),
    "~": lambda value: not value if type(value) is bool else simplify(~logical(value)),
    "'": conjugate_transpose,
    ".'": transpose,
    "()": lambda value: value,
}
