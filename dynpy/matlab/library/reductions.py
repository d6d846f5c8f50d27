"""Sums, extremes and running totals along a dimension."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from dynpy.matlab.arrays import as_array, integer, is_blank, numbers, vector
from dynpy.matlab.library.arguments import axis_of, split_flags
from dynpy.matlab.library.registry import Table
from dynpy.matlab.operators import aligned
from dynpy.matlab.value_types import Value

TABLE = Table("Sums and extremes")


def along(array: np.ndarray, options: Sequence[Value]) -> tuple[np.ndarray, int, bool]:
    """The array and axis to reduce, and whether to skip NaN, from a dimension, 'all' and 'omitnan'."""
    dimensions, words = split_flags(options, "all", "omitnan", "includenan", "double", "default")
    if "all" in words or (array.shape == (0, 0) and not dimensions):
        return array.reshape(-1, 1, order="F"), 0, "omitnan" in words
    if dimensions and np.size(dimensions[0]) > 1:
        return *_merged(array, sorted(int(one) - 1 for one in vector(dimensions[0]))), "omitnan" in words
    return *axis_of(array, *dimensions), "omitnan" in words


def _merged(array: np.ndarray, axes: list[int]) -> tuple[np.ndarray, int]:
    """With the elements along several axes all along the first of them."""
    array = axis_of(array, axes[-1] + 1.0)[0]
    shape = [-1 if axis == axes[0] else 1 if axis in axes else extent for axis, extent in enumerate(array.shape)]
    return np.moveaxis(array, axes, range(axes[0], axes[0] + len(axes))).reshape(shape), axes[0]


def reduction(plain: Callable, skipping: Callable) -> Callable[..., Value]:
    def reduce(value: Value, *options: Value) -> Value:
        array, axis, skips = along(numbers(value), options)
        return (skipping if skips else plain)(array, axis=axis, keepdims=True)

    return reduce


TABLE.add("sum", reduction(np.sum, np.nansum))
TABLE.add("nansum", reduction(np.nansum, np.nansum))
TABLE.add("prod", reduction(np.prod, np.nanprod))
TABLE.add("all", reduction(np.all, np.all))
TABLE.add("any", reduction(*[lambda array, **where: np.any((array != 0) & ~np.isnan(array), **where)] * 2))
TABLE.add("sumsq", lambda value, *options: reduction(np.sum, np.nansum)(abs(numbers(value)) ** 2, *options))
TABLE.add("nnz", lambda value: np.count_nonzero(numbers(value)))


def _running(plain: Callable, skipping: Callable) -> Callable[..., Value]:
    def accumulate(value: Value, *options: Value) -> Value:
        dimensions, words = split_flags(options, "reverse", "forward", "omitnan", "includenan")
        array, axis = axis_of(numbers(value), *dimensions)
        function = skipping if "omitnan" in words else plain
        return np.flip(function(np.flip(array, axis), axis), axis) if "reverse" in words else function(array, axis)

    return accumulate


TABLE.add("cumsum", _running(np.cumsum, np.nancumsum))
TABLE.add("cumprod", _running(np.cumprod, np.nancumprod))
TABLE.add("cummax", _running(np.fmax.accumulate, np.fmax.accumulate))
TABLE.add("cummin", _running(np.fmin.accumulate, np.fmin.accumulate))


def _extreme(pick: np.ufunc, pick_float: Callable) -> Callable[..., Value]:
    """NaN is skipped, and complex numbers compare by modulus."""

    def extreme(value: Value, other: Value = None, *options: Value, nargout: int) -> Value:
        if type(value) is float and type(other) is float and value == value:
            return pick_float(value, other)
        if other is not None and not (options and is_blank(other)):
            left, right = aligned(numbers(value), numbers(other), pick_float.__name__)
            if "c" not in (left.dtype.kind, right.dtype.kind):
                return pick(left, right)
            return np.where(pick(abs(left), abs(right)) == abs(left), left, right)
        dimensions, words = split_flags(options, "all", "omitnan", "linear")
        array, axis = (vector(value)[:, None], 0) if "all" in words else axis_of(numbers(value), *dimensions)
        if not array.shape[axis]:
            return array, array
        keys = abs(array) if array.dtype.kind == "c" else array
        where = (keys == pick.reduce(keys, axis, keepdims=True)).argmax(axis, keepdims=True)
        is_logical = as_array(value).dtype.kind == "b"
        return np.take_along_axis(array.astype(bool) if is_logical else array, where, axis), where + 1

    return extreme


TABLE.add("max nanmax", _extreme(np.fmax, max))
TABLE.add("min nanmin", _extreme(np.fmin, min))


@TABLE("diff")
def diff(value: Value, order: Value = None, dimension: Value = None) -> np.ndarray:
    array, axis = axis_of(numbers(value), dimension)
    count = 1 if is_blank(order) else min(integer(order), array.shape[axis])
    return np.diff(array, count, axis) if array.size > 1 else np.zeros((0, 0))


@TABLE("cumtrapz")
def cumtrapz(first: Value, second: Value = None, dimension: Value = None) -> np.ndarray:
    if dimension is None and type(second) is float and type(first) is not float:
        second, dimension = None, second
    array, axis = axis_of(numbers(first if second is None else second), dimension)
    heights = np.moveaxis(array, axis, -1)
    widths = 1.0 if second is None else first if type(first) is float else np.diff(vector(first))
    areas = np.cumsum(widths * (heights[..., 1:] + heights[..., :-1]) / 2, axis=-1)
    return np.moveaxis(np.concatenate([np.zeros_like(heights[..., :1]), areas], axis=-1), -1, axis)


@TABLE("trapz")
def trapz(*arguments: Value) -> np.ndarray:
    dimension = arguments[-1] if len(arguments) > 1 and type(arguments[-1]) is float else None
    totals, axis = axis_of(cumtrapz(*arguments), dimension)
    return totals.take([-1], axis)


@TABLE("dot")
def dot(left: Value, right: Value, dimension: Value = None) -> Value:
    first, second = numbers(left), numbers(right)
    if dimension is None and 1 in first.shape and 1 in second.shape:
        return np.vdot(first, second)
    array, axis = axis_of(first.conj() * second, dimension)
    return array.sum(axis, keepdims=True)
