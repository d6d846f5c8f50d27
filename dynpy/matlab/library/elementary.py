"""Functions that act on each element."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from dynpy.matlab.arrays import integer, logical, numbers
from dynpy.matlab.library.arguments import flags
from dynpy.matlab.library.registry import Table
from dynpy.matlab.operators import elementwise
from dynpy.matlab.value_types import Value

TABLE = Table("Elementary mathematics")
_EPS = np.finfo(float).eps


def _unary(on_arrays: Callable, on_floats: Callable[[float], Value] | None = None) -> Callable[[Value], Value]:
    def apply(value: Value) -> Value:
        if on_floats and type(value) is float:
            try:
                return on_floats(value)
            except (ValueError, OverflowError):
                pass
        return on_arrays(numbers(value))

    return apply


def _complex_outside(function: Callable, low: float, high: float = math.inf) -> Callable:
    """Outside its real domain, the function's answer is complex and not NaN."""

    def apply(array: np.ndarray) -> np.ndarray:
        if array.dtype.kind == "c" or not (outside := (array < low) | (array > high)).any():
            return function(array)
        return np.where(outside, function(array.astype(complex)), function(array))

    return apply


def _by_parts(function: Callable) -> Callable:
    return lambda array: (
        function(array.real) + 1j * function(array.imag) if array.dtype.kind == "c" else function(array)
    )


def _half_away(array: np.ndarray) -> np.ndarray:
    whole = np.trunc(array)
    return np.where(abs(array - whole) >= 0.5, whole + np.sign(array), whole)


_UNARY: dict[str, Callable] = {
    "exp": np.exp,
    "expm1": np.expm1,
    "log": _complex_outside(np.log, 0),
    "log2": _complex_outside(np.log2, 0),
    "log10": _complex_outside(np.log10, 0),
    "log1p": _complex_outside(np.log1p, -1),
    "sqrt": _complex_outside(np.sqrt, 0),
    "cbrt": np.cbrt,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": _complex_outside(np.arcsin, -1, 1),
    "acos": _complex_outside(np.arccos, -1, 1),
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "asinh": np.arcsinh,
    "acosh": _complex_outside(np.arccosh, 1),
    "atanh": _complex_outside(np.arctanh, -1, 1),
    "floor": _by_parts(np.floor),
    "ceil": _by_parts(np.ceil),
    "fix": _by_parts(np.trunc),
    "isnan": np.isnan,
    "isinf": np.isinf,
    "isfinite": np.isfinite,
    "sign": lambda array: np.where(array == 0, 0, array / abs(array)) if array.dtype.kind == "c" else np.sign(array),
    "real": np.real,
    "imag": np.imag,
    "conj": np.conj,
    "angle": np.angle,
    "cot": lambda array: 1 / np.tan(array),
    "sec": lambda array: 1 / np.cos(array),
    "csc": lambda array: 1 / np.sin(array),
    "deg2rad": np.deg2rad,
    "rad2deg": np.rad2deg,
    "pow2": np.exp2,
    "nextpow2": lambda array: np.where(array == 0, 0, np.ceil(np.log2(abs(array)))),
}
for _name, _function in _UNARY.items():
    TABLE.add(_name, _unary(_function, getattr(math, _name, None)))
TABLE.add("abs", _unary(np.abs, abs))


def _remainder(exact: Callable) -> Callable:
    """A quotient within rounding of a whole number leaves nothing over: mod(0.3, 0.1) is 0."""

    def apply(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        quotient = left / right
        is_whole = (right != np.round(right)) & (abs(quotient - np.round(quotient)) <= _EPS * abs(quotient))
        return np.where(is_whole, 0.0, exact(left, right))

    return apply


def _on_integers(function: Callable) -> Callable:
    return lambda *arrays: function(*(np.vectorize(integer, otypes=[np.int64])(array) for array in arrays))


_BINARY: dict[str, Callable] = {
    "rem": _remainder(np.fmod),
    "atan2": np.arctan2,
    "hypot": np.hypot,
    "complex": lambda real, imaginary: real + 1j * imaginary,
    "nthroot": lambda x, n: np.where(n == 3, np.cbrt(x), np.where(n % 2, np.sign(x) * abs(x) ** (1 / n), x ** (1 / n))),
    "gcd": _on_integers(np.gcd),
    "lcm": _on_integers(np.lcm),
    "bitand": _on_integers(np.bitwise_and),
    "bitor": _on_integers(np.bitwise_or),
    "bitxor": _on_integers(np.bitwise_xor),
    "bitshift": lambda value, places: np.floor(value * 2.0**places),
}
for _name, _function in _BINARY.items():
    TABLE.add(_name, elementwise(_name, _function))
TABLE.add("xor", elementwise("xor", np.logical_xor, logical))

_modulo = elementwise("mod", _remainder(lambda left, right: np.where(right == 0, left, np.mod(left, right))))


@TABLE("mod")
def mod(left: Value, right: Value) -> Value:
    is_plain = type(left) is float and type(right) is float and right and right.is_integer()
    return left % right if is_plain else _modulo(left, right)


@TABLE("round")
def round_(value: Value, decimals: Value = 0.0, kind: Value = None) -> np.ndarray:
    scale = 10.0 ** integer(decimals)
    if "significant" in flags([kind], "decimals", "significant"):
        scale = scale / 10 ** np.nan_to_num(np.floor(np.log10(abs(numbers(value)))) + 1, posinf=0, neginf=0)
    return _by_parts(_half_away)(numbers(value) * scale) / scale


TABLE.add("roundn", lambda value, power: round_(value, -power))
