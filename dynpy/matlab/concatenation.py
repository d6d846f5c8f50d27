"""`[a, b; c, d]` and `{a, b; c, d}`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dynpy.matlab import objects
from dynpy.matlab.arrays import (
    EMPTY,
    as_array,
    boxed,
    characters,
    class_of,
    count_of,
    fields_of,
    is_blank,
    is_cell,
    is_struct,
    is_text,
    like,
    simplify,
    size_text,
    texts,
)
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.limits import check_size
from dynpy.matlab.value_types import Object, StringArray, Value


def concatenate(values: Sequence[Value], axis: int) -> Value:
    """Join along an axis: 0 stacks rows, 1 columns."""
    if len(values) < 2:
        return values[0] if values else EMPTY
    types = set(map(type, values))
    if types == {float} and axis < 2:
        return np.array([values]) if axis else np.array([values]).T
    if types == {str} and axis == 1:
        check_size((1, sum(map(len, values))))
        return "".join(values)
    classes = set(map(class_of, values))
    if classes <= {"double", "logical"}:
        return simplify(_join([as_array(value) for value in values], axis))
    if any(isinstance(value, Object) for value in values) and ("cell" not in classes or "table" in classes):
        return objects.operate("horzcat" if axis else "vertcat", *(value for value in values if not is_blank(value)))
    if "cell" in classes:
        return _join([_as_cells(value) for value in values], axis)
    if "string" in classes:
        return simplify(_join([as_strings(value) for value in values], axis).view(StringArray))
    if classes <= {"double", "logical", "char"}:
        return simplify(_join([characters(value) for value in values], axis))
    return _join_structs([value for value in values if not is_blank(value)], axis)


def cell_literal(rows: Sequence[Sequence[Value]]) -> np.ndarray:
    """Each value becomes one cell, even one that is a cell array itself."""
    listed = [np.fromiter(row, dtype=object, count=len(row)).reshape(1, len(row)) for row in rows]
    return _join(listed, 0) if listed else np.empty((0, 0), dtype=object)


def as_strings(value: Value) -> np.ndarray:
    """An object array of `str` with one element for each row of text, number or cell."""
    if class_of(value) == "string":
        return np.asarray(as_array(value))
    if isinstance(value, Object):
        return as_strings(objects.operate("string", value))
    if is_text(value):
        return np.array([[row] for row in texts(value)], dtype=object)
    from dynpy.matlab.formatting import number_text

    return np.frompyfunc(lambda item: item if isinstance(item, str) else number_text(item), 1, 1)(as_array(value))


def _as_cells(value: Value) -> np.ndarray:
    if is_cell(value):
        return np.asarray(value)
    return np.empty((0, 0), dtype=object) if is_blank(value) else boxed(value)


def _join_structs(values: list[Value], axis: int) -> Value:
    if len(values) == 1:
        return values[0]
    if not all(map(is_struct, values)):
        raise MatlabError(f"values of class {' and '.join(sorted(set(map(class_of, values))))} cannot be joined")
    values = [value for value in values if count_of(value)] or values[:1]
    if len({frozenset(fields_of(value)) for value in values}) > 1:
        raise MatlabError("structs with different fields cannot be joined", "use a cell array")
    return like(values[0], _join([as_array(value) for value in values], axis))


def _join(arrays: list[np.ndarray], axis: int) -> np.ndarray:
    """Empty arrays take part if their sizes fit, and are left out if not."""
    check_size((sum(array.size for array in arrays),))
    rank = max(axis + 1, *(array.ndim for array in arrays))
    dtype = np.result_type(*{array.dtype for array in arrays})
    sized = [array for array in arrays if array.shape != (0, 0)]
    for candidates in (sized, [array for array in sized if array.size]):
        if not candidates:
            return np.zeros((0, 0), dtype)
        padded = [array.reshape(array.shape + (1,) * (rank - array.ndim)) for array in candidates]
        if len({array.shape[:axis] + array.shape[axis + 1 :] for array in padded}) == 1:
            return np.concatenate(padded, axis, dtype=dtype)
    sizes = " and ".join(list(dict.fromkeys(size_text(array.shape) for array in candidates))[:4])
    hint = "rows of text need one length: use char(...) or a cell array" if dtype.kind == "U" else None
    direction = {0: "one above another", 1: "side by side"}.get(axis, f"along dimension {axis + 1}")
    raise MatlabError(
        f"arrays of sizes {sizes} cannot be joined {direction}", hint, "MATLAB:catenate:dimensionMismatch"
    )
