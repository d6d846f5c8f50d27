"""Writing `x(i) = v`, `x{i}.name = v` and `x(i) = []`.

A value is changed in place only when its holder has the one reference to it, and is copied first otherwise. Filling
an array in a loop so costs one copy at most, and nobody else ever sees a value change.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from dynpy.matlab import objects
from dynpy.matlab.arrays import (
    EMPTY,
    as_array,
    boxed,
    characters,
    class_of,
    describe,
    fields_of,
    filled,
    is_blank,
    is_cell,
    is_string,
    is_struct,
    is_text,
    is_vector,
    like,
    logical,
    numbers,
    size_text,
    text,
    trimmed,
)
from dynpy.matlab.concatenation import as_strings
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.indexing import is_colon, map_key, out_of_range, pick, seen_with, single_position, subscript
from dynpy.matlab.limits import check_size
from dynpy.matlab.objects import Path
from dynpy.matlab.value_types import FunctionHandle, Map, Object, StringArray, StructArray, Value, is_graphic

DELETE = object()
_ALONE = 2  # the holder's reference, and the one passed to getrefcount


class GraphicProperty(MatlabError):
    """`handle.Name = value`, which the statement passes on to `set`."""

    def __init__(self, handle: float, path: Path) -> None:
        super().__init__("a graphics handle is not a struct")
        self.handle, self.path = handle, path


def store(holder: Any, key: Any, path: Path, value: Value) -> None:
    """Put `value` at the end of `path` inside `holder[key]`. The holder itself must be ours to change."""
    if not path:
        holder[key] = value
    elif isinstance(holder, dict) and key not in holder:
        holder[key] = _updated(EMPTY, False, path, value)
    else:
        alone = sys.getrefcount(holder[key]) == _ALONE
        holder[key] = _updated(holder[key], alone, path, value)


def with_part(current: Value, path: Path, value: Value) -> Value:
    """`current` with `value` at the end of `path`. An array or a struct is copied first."""
    return _updated(current, False, path, value) if path else value


def _updated(current: Value, alone: bool, path: Path, value: Value) -> Value:
    (kind, key), rest = path[0], path[1:]
    if isinstance(current, StructArray):
        alone = alone and sys.getrefcount(current.items) == _ALONE and current.items.flags.owndata
    elif isinstance(current, np.ndarray):
        alone = alone and current.flags.owndata and current.flags.writeable
    elif isinstance(current, Object):
        return objects.behaviour(current).assign(current, path, value)
    if kind == ".":
        return _with_field(current, alone, path, value)
    if kind == "{":
        return _with_content(current, alone, key, rest, value)
    if isinstance(current, Map):
        store(current.entries, map_key(key[0]), rest, value)
        return current
    if rest:
        return _with_struct_element(current, alone, key, rest, value)
    return _without(current, key) if value is DELETE else _with_elements(current, alone, key, value)


def _with_field(current: Value, alone: bool, path: Path, value: Value) -> Value:
    name = text(path[0][1])  # only a table takes a number here
    if isinstance(current, dict):
        struct = current if alone else type(current)(current)
    elif is_graphic(current):
        raise GraphicProperty(current, path)
    elif not as_array(current).size:
        struct = dict.fromkeys(current.fields, EMPTY) if isinstance(current, StructArray) else {}
    else:
        hint = "pick one struct first, as in s(1).name" if is_struct(current) else "clear it, or use another name"
        raise MatlabError(f"the field '{name}' cannot be set in {describe(current)}", hint)
    store(struct, name, path[1:], value)
    return struct


def _with_content(current: Value, alone: bool, subscripts: Sequence[Value], rest: Path, value: Value) -> Value:
    if not is_cell(current):
        if as_array(current).size:
            raise MatlabError(f"braces index a cell array, but this is {describe(current)}", "use parentheses")
        current, alone = np.empty((0, 0), dtype=object), False
    array, at = _slot(current, alone, subscripts, EMPTY)
    store(array, at, rest, value)
    return array


def _with_struct_element(current: Value, alone: bool, subscripts: Sequence[Value], rest: Path, value: Value) -> Value:
    if is_blank(current):
        current, alone = StructArray((), np.empty((0, 0), dtype=object)), False
    if not is_struct(current):
        if is_graphic(handle := pick(current, subscripts)):
            raise GraphicProperty(handle, rest)
        raise MatlabError(f"an element of {describe(current)} has no parts to set", "index a cell array with braces")
    fields = fields_of(current)
    items, at = _slot(as_array(current), alone, subscripts, dict.fromkeys(fields, EMPTY))
    store(items, at, rest, value)
    if len(items[at]) > len(fields):
        fields = (*fields, *(name for name in items[at] if name not in fields))
        items = _completed(items, fields)
    return items.item() if items.size == 1 else StructArray(fields, items)


def _completed(items: np.ndarray, fields: Sequence[str]) -> np.ndarray:
    return np.frompyfunc(lambda item: {name: item.get(name, EMPTY) for name in fields}, 1, 1)(items)


def _slot(array: np.ndarray, alone: bool, subscripts: Sequence[Value], filler: Value) -> tuple[np.ndarray, tuple]:
    """An array of ours that has the one element named, and where that element is."""
    if at := single_position(array.shape, subscripts):
        return (array if alone else array.copy()), at
    extents = seen_with(array.shape, len(subscripts))
    chosen = [subscript(index, max(extent, 1)).positions for index, extent in zip(subscripts, extents, strict=True)]
    if any(len(positions) != 1 for positions in chosen):
        raise MatlabError("this index must pick exactly one element", "to set several cells, write c(i) = {value}")
    position = [int(positions[0]) for positions in chosen]
    array = _reaching(array, alone, [index + 1 for index in position], filler)
    linear = np.ravel_multi_index(position, seen_with(array.shape, len(position)), order="F")
    return array, np.unravel_index(linear, array.shape, order="F")


def _reaching(array: np.ndarray, alone: bool, reaches: Sequence[int], filler: Value) -> np.ndarray:
    """An array of ours, grown if need be so that each subscript reaches this far."""
    extents = seen_with(array.shape, len(reaches))
    shape = tuple(map(max, extents, reaches))
    if shape == extents:
        return array if alone else array.copy()
    if len(shape) == 1 and array.ndim == 2 and (array.shape[0] < 2 or array.shape[1] == 1 or not array.size):
        shape = (shape[0], 1) if array.shape[1] == 1 and array.shape[0] > 1 else (1, shape[0])
    elif len(shape) < array.ndim:
        if shape[-1] != extents[-1]:
            raise MatlabError(f"this index is beyond the {size_text(array.shape)} array, and cannot say how it grows")
        shape = shape[:-1] + array.shape[len(shape) - 1 :]
    while len(shape) > 2 and shape[-1] == 1:
        shape = shape[:-1]
    check_size(shape)
    appends = array.shape[1:] == shape[1:] or (len(shape) == 2 and array.shape[0] == shape[0] == 1)
    if alone and appends and array.flags.c_contiguous:
        before = array.size
        array.resize(shape, refcheck=False)  # the allocator extends in place, so appending in a loop stays linear
        if array.dtype.kind == "O":
            array.reshape(1, -1)[:, before:] = boxed(filler)
        return array
    grown = filled(shape, array.dtype, filler)
    if array.size:
        old = array.reshape(seen_with(array.shape, len(shape)))
        grown[tuple(map(slice, old.shape))] = old
    return grown.view(StringArray) if isinstance(array, StringArray) else grown


def _with_elements(current: Value, alone: bool, subscripts: Sequence[Value], value: Value) -> Value:
    is_plain = alone and type(value) is float and type(current) is np.ndarray and current.dtype.kind == "f"
    if is_plain and (at := single_position(current.shape, subscripts)):
        current[at] = value
        return current
    if is_plain and len(subscripts) == 1 and type(subscripts[0]) is float and subscripts[0] == current.size + 1 > 2:
        current = _reaching(current, True, [current.size + 1], EMPTY)
        current[-1, -1] = value
        return current
    if not subscripts:
        raise MatlabError("an index is missing between the parentheses")
    if isinstance(value, Object) and is_blank(current):
        return objects.behaviour(value).assign(None, [("(", subscripts)], value)
    template, target, source, filler = _common_class(current, value)
    alone = alone and target is as_array(current)
    write = _write_linear if len(subscripts) == 1 else _write_block
    return like(template, write(target, alone, subscripts, source, filler))


def _common_class(current: Value, value: Value) -> tuple[Value, np.ndarray, np.ndarray, Value]:
    """A value of the result's class, both sides as arrays of that class, and what fills gaps."""
    if is_cell(current) and isinstance(value, Object) and not is_string(current):
        value = boxed(value)
    target, source = as_array(current), as_array(value)
    fresh = is_blank(current) and (target.shape == (0, 0) or source.dtype.kind == "O")
    if is_string(current) or (fresh and is_string(value)):
        return value if fresh else current, target.astype(object, copy=False), as_strings(value), ""
    if is_cell(current):
        return current, target, source if is_cell(value) else boxed(value), EMPTY
    if is_struct(value) and (fresh or is_struct(current)):
        fields = fields_of(value)
        if not fresh and set(fields) != set(fields_of(current)):
            fields = tuple(dict.fromkeys(fields_of(current) + fields))
            target, source = _completed(target, fields), _completed(source, fields)
        blank = dict.fromkeys(fields, EMPTY)
        return blank, target.astype(object, copy=False), source, blank
    if fresh or (isinstance(current, FunctionHandle) and isinstance(value, FunctionHandle)):
        return value, target.astype(source.dtype), source, EMPTY
    if "O" in (target.dtype.kind, source.dtype.kind):
        hint = "make the array a cell array, and assign with braces"
        raise MatlabError(f"{describe(value)} cannot be stored in an array of class {class_of(current)}", hint)
    if is_text(current):
        return current, target, characters(value), EMPTY
    if target.dtype.kind == "b":
        return current, target, logical(value), EMPTY
    source = numbers(value) if is_text(value) else source
    return EMPTY, target.astype(np.result_type(target, source), copy=False), source, EMPTY


def _write_linear(
    target: np.ndarray, alone: bool, subscripts: Sequence[Value], source: np.ndarray, filler: Value
) -> np.ndarray:
    positions, _, reach = subscript(subscripts[0], target.size)
    if source.size not in (1, len(positions)):
        raise _misfit((len(positions), 1), source.shape)
    target = _reaching(target, alone, [reach], filler)
    if len(positions):
        target[np.unravel_index(positions, target.shape, order="F")] = source.ravel(order="F")
    return target


def _write_block(
    target: np.ndarray, alone: bool, subscripts: Sequence[Value], source: np.ndarray, filler: Value
) -> np.ndarray:
    extents = seen_with(target.shape, len(subscripts))
    if not any(target.shape):
        extents = _extents_from_source(subscripts, source.shape)
    chosen = [subscript(index, extent) for index, extent in zip(subscripts, extents, strict=True)]
    shape = tuple(len(one.positions) for one in chosen)
    if source.size == 1:
        source = source.reshape((1,) * len(shape))
    elif [n for n in shape if n != 1] == [n for n in source.shape if n != 1]:
        source = source.reshape(shape)
    elif source.size or math.prod(shape):
        raise _misfit(shape, source.shape)
    else:
        return target
    target = _reaching(target, alone, [one.reach for one in chosen], filler)
    seen = target.reshape(seen_with(target.shape, len(shape)), order="F")
    seen[np.ix_(*(one.positions for one in chosen))] = source
    return target if len(shape) >= target.ndim else seen.reshape(target.shape, order="F")


def _extents_from_source(subscripts: Sequence[Value], shape: tuple[int, ...]) -> tuple[int, ...]:
    """In `x(:, k) = v` on an empty `x`, the colons take their lengths from `v`."""
    spanning = [axis for axis, index in enumerate(subscripts) if is_colon(index) or as_array(index).size != 1]
    lengths = list(shape) if len(spanning) >= len(shape) else [n for n in shape if n != 1]
    found = dict(zip(spanning, lengths, strict=False))
    return tuple(found.get(axis, 1) for axis in range(len(subscripts)))


def _misfit(left: Sequence[int], right: Sequence[int]) -> MatlabError:
    message = f"the left side of this assignment is {size_text(left)} but the right side is {size_text(right)}"
    return MatlabError(message, identifier="MATLAB:subsassigndimmismatch")


def _without(current: Value, subscripts: Sequence[Value]) -> Value:
    array = as_array(current)
    extents = seen_with(array.shape, len(subscripts))
    chosen = [subscript(index, extent) for index, extent in zip(subscripts, extents, strict=True)]
    partial = [axis for axis, one in enumerate(chosen) if len(np.unique(one.positions)) != extents[axis]]
    for axis, one in enumerate(chosen):
        if one.reach > extents[axis]:
            raise out_of_range(one.reach, array.shape, axis, len(chosen))
    if len(chosen) == 1:
        if not len(chosen[0].positions):
            return current
        kept = np.delete(array.ravel(order="F"), chosen[0].positions)
        is_column = is_vector(array.shape) and array.shape[0] > 1
        return like(current, kept.reshape((0, 0) if is_colon(subscripts[0]) else (-1, 1) if is_column else (1, -1)))
    if len(partial) > 1:
        if any(not len(one.positions) for one in chosen):
            return current
        raise MatlabError("only whole rows or columns can be deleted", "make every other index a colon")
    axis = (partial or [axis for axis, index in enumerate(subscripts) if not is_colon(index)] or [0])[0]
    return like(current, trimmed(np.delete(array.reshape(extents, order="F"), chosen[axis].positions, axis)))
