"""Reading `x(i, j)`, `x{i}` and `x.name`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dynpy.matlab import objects
from dynpy.matlab.arrays import (
    as_array,
    describe,
    elements,
    fields_of,
    is_cell,
    is_struct,
    is_vector,
    like,
    numbers,
    shape_of,
    size_text,
    text,
)
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.limits import check_size
from dynpy.matlab.value_types import Map, Object, String, TimeSeries, Value
from dynpy.messages.diagnostics import did_you_mean


class Subscript(NamedTuple):
    positions: np.ndarray  # counted from 0
    shape: tuple[int, ...]
    reach: int  # the length that the dimension needs


def is_colon(value: Value) -> bool:
    return type(value) is str and value == ":"


def subscript(value: Value, extent: int) -> Subscript:
    if is_colon(value):
        return Subscript(np.arange(extent), (extent, 1), extent)
    array = as_array(value)
    if array.dtype.kind == "b":
        positions = np.flatnonzero(array.ravel(order="F"))
        is_row = array.ndim == 2 and array.shape[0] == 1
        count = len(positions)
        shape = (count, count) if array.size == 1 or array.shape == (0, 0) else (1, count) if is_row else (count, 1)
        return Subscript(positions, shape, int(positions[-1]) + 1 if count else 0)
    wanted = numbers(value).ravel(order="F")
    positions = wanted.real.astype(np.intp)
    if not positions.size:
        return Subscript(positions, array.shape, 0)
    if positions.min() < 1 or (positions != wanted).any():
        wrong = wanted[(positions < 1) | (positions != wanted)][0]
        raise MatlabError(f"an index must be a whole number from 1, not {wrong:g}", identifier="MATLAB:badsubscript")
    return Subscript(positions - 1, array.shape, int(positions.max()))


def seen_with(shape: tuple[int, ...], count: int) -> tuple[int, ...]:
    """The shape that `count` subscripts see: the last one spans all remaining dimensions."""
    if count >= len(shape):
        return shape + (1,) * (count - len(shape))
    return (*shape[: count - 1], math.prod(shape[count - 1 :]))


def last_index(value: Value, position: int, count: int) -> float:
    if isinstance(value, TimeSeries):  # `s{end}` is the last variable
        return float(len(value.names))
    return float(seen_with(shape_of(value), count)[position])


def single_position(shape: tuple[int, ...], subscripts: Sequence[Value]) -> tuple[int, int] | None:
    """The element of a matrix that one or two plain numbers pick, if it exists. The fast path of loops."""
    first = subscripts[0] if subscripts else None
    if type(first) is not float or len(shape) != 2 or not first.is_integer() or first < 1:
        return None
    rows, columns = shape
    if len(subscripts) == 1:
        return divmod(int(first) - 1, rows)[::-1] if first <= rows * columns else None
    second = subscripts[1]
    if len(subscripts) == 2 and type(second) is float and first <= rows and 1 <= second <= columns:
        return (int(first) - 1, int(second) - 1) if second.is_integer() else None
    return None


def out_of_range(reach: int, shape: Sequence[int], position: int, count: int) -> MatlabError:
    where = f" in position {position + 1}" if count > 1 else ""
    message = f"index {reach}{where} is beyond the end of this {size_text(shape)} array"
    return MatlabError(message, identifier="MATLAB:badsubscript")


def pick(value: Value, subscripts: Sequence[Value]) -> Value:
    """`value(subscripts)`. The result never shares memory, so that the array stays free to change in place."""
    if type(value) is np.ndarray and value.dtype.kind in "fb" and (at := single_position(value.shape, subscripts)):
        return value.item(at)
    if isinstance(value, Map):
        return _entry(value, subscripts)
    if isinstance(value, Object):
        return objects.behaviour(value).index(value, "(", list(subscripts))
    if not subscripts:
        return value
    array = as_array(value)
    return like(value, _linear(array, subscripts[0]) if len(subscripts) == 1 else _block(array, subscripts))


def _linear(array: np.ndarray, index: Value) -> np.ndarray:
    if is_colon(index):
        return array.flatten(order="F").reshape(-1, 1)
    positions, shape, reach = subscript(index, array.size)
    if reach > array.size:
        raise out_of_range(reach, array.shape, 0, 1)
    if is_vector(shape) and array.size != 1 and array.shape.count(1) == array.ndim - 1:
        shape = tuple(1 if extent == 1 else len(positions) for extent in array.shape)
    return array.T.flat[positions].reshape(shape, order="F")


def _block(array: np.ndarray, subscripts: Sequence[Value]) -> np.ndarray:
    seen = array.reshape(seen_with(array.shape, len(subscripts)), order="F")
    slices: list[slice] = []
    scattered: dict[int, np.ndarray] = {}
    for axis, (index, extent) in enumerate(zip(subscripts, seen.shape, strict=True)):
        if type(index) is float and 1 <= index <= extent and index.is_integer():
            slices.append(slice(int(index) - 1, int(index)))
            continue
        slices.append(slice(None))
        if not is_colon(index):
            scattered[axis], _, reach = subscript(index, extent)
            if reach > extent:
                raise out_of_range(reach, array.shape, axis, len(subscripts))
    result = seen[tuple(slices)]
    if not scattered:
        return result.copy()
    if len(scattered) == 1:
        ((axis, positions),) = scattered.items()
        check_size((*result.shape[:axis], len(positions), *result.shape[axis + 1 :]))
        return result[(slice(None),) * axis + (positions,)]
    grid = [scattered.get(axis, np.arange(extent)) for axis, extent in enumerate(result.shape)]
    check_size(map(len, grid))
    return result[np.ix_(*grid)]


def map_key(value: Value) -> str | float:
    return float(value) if isinstance(value, float | bool) else text(value)


def _entry(table: Map, subscripts: Sequence[Value]) -> Value:
    if len(subscripts) != 1 or (key := map_key(subscripts[0])) not in table.entries:
        raise MatlabError("this key is not in the map", "test with isKey first", "MATLAB:Containers:Map:NoKey")
    return table.entries[key]


def contents(value: Value, subscripts: Sequence[Value]) -> list[Value]:
    """`value{subscripts}`."""
    if not is_cell(value) and not isinstance(value, String):
        raise MatlabError(f"braces index a cell array, but this is {describe(value)}", "use parentheses")
    array = np.asarray(as_array(value))
    if at := single_position(array.shape, subscripts):
        return [array[at]]
    return elements(pick(array, subscripts))


def field(value: Value, name: str) -> list[Value]:
    """`value.name`, for each struct of an array."""
    if isinstance(value, dict) and name in value:
        return [value[name]]
    if not is_struct(value):
        raise MatlabError(f"{describe(value)} has no fields, so '.{name}' cannot be read")
    if name not in fields_of(value):
        hint = did_you_mean(name, fields_of(value))
        raise MatlabError(f"this struct has no field '{name}'", hint, "MATLAB:nonExistentField", doubtful=True)
    return [item[name] for item in elements(value)]
