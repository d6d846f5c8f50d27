"""The size and class of a value, and conversions between classes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab import objects
from dynpy.matlab.arrays import (
    as_array,
    class_of,
    count_of,
    elements,
    fields_of,
    integer,
    is_cell,
    is_number,
    is_struct,
    is_vector,
    logical,
    numbers,
    shape_of,
    text,
    vector,
)
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.indexing import seen_with
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import FunctionHandle, Map, Object, Value

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Size and class")
_CLASS_TESTS = {"isnumeric isfloat": "double", "islogical isbool": "logical", "ischar": "char", "isstr": "char"}
_CLASS_TESTS |= {
    "istable": "table",
    "isdatetime": "datetime",
    "iscell": "cell",
    "isstruct": "struct",
    "isstring": "string",
    "is_function_handle": "function_handle",
}

for _names, _class in _CLASS_TESTS.items():
    TABLE.add(_names, lambda value, *, wanted=_class: class_of(value) == wanted)

TABLE.add("numel", lambda value: float(count_of(value)))
TABLE.add("length", lambda value: float(max(shape_of(value)) if count_of(value) else 0))
TABLE.add("ndims", lambda value: len(shape_of(value)))
TABLE.add("rows height", lambda value: shape_of(value)[0])
TABLE.add("columns width", lambda value: shape_of(value)[1])
TABLE.add("isempty", lambda value: not count_of(value))
TABLE.add("isscalar", lambda value: count_of(value) == 1)
TABLE.add("isvector", lambda value: is_vector(shape_of(value)))
TABLE.add("ismatrix", lambda value: len(shape_of(value)) == 2)
TABLE.add("isrow", lambda value: shape_of(value)[:-1] == (1,))
TABLE.add("iscolumn", lambda value: shape_of(value)[1:] == (1,))
TABLE.add("issquare", lambda value: shape_of(value)[:1] == shape_of(value)[1:])
TABLE.add("class", lambda value: class_of(value))
TABLE.add("isreal", lambda value: as_array(value).dtype.kind in "fbU")
TABLE.add("iscomplex", lambda value: as_array(value).dtype.kind == "c")
TABLE.add("iscellstr", lambda value: is_cell(value) and all(class_of(item) == "char" for item in elements(value)))
TABLE.add("isinteger issparse", lambda value: False)
TABLE.add("isobject", lambda value: isinstance(value, Object | Map))
TABLE.add("isa", lambda value, name: class_of(value) == {"numeric": "double", "float": "double"}.get(text(name), name))
TABLE.add("logical", lambda value: logical(value))


@TABLE("double")
def double(value: Value, *, machine: Interpreter) -> Value:
    return machine.invoke("str2double", [value], 1)[0] if class_of(value) == "string" else numbers(value)


@TABLE("size")
def size(value: Value, *dimensions: Value, nargout: int) -> Value:
    shape = shape_of(value)
    if not dimensions:
        return seen_with(shape, nargout) if nargout > 1 else np.array([shape])
    wanted = [integer(one) for given in dimensions for one in ([given] if type(given) is float else vector(given))]
    if min(wanted) < 1:
        raise MatlabError("a dimension must be 1 or more")
    extents = tuple(shape[one - 1] if one <= len(shape) else 1 for one in wanted)
    return extents if nargout > 1 or len(extents) == 1 else np.array([extents])


def equal(left: Value, right: Value, nan_equal: bool = False) -> bool:
    if isinstance(left, str) and isinstance(right, str):
        return left == right
    if isinstance(left, Object) or isinstance(right, Object):
        return class_of(left) == class_of(right) and equal(objects.stored(left), objects.stored(right), nan_equal)
    if shape_of(left) != shape_of(right) or is_cell(left) != is_cell(right) or is_struct(left) != is_struct(right):
        return False
    if is_struct(left):
        return set(fields_of(left)) == set(fields_of(right)) and all(
            equal(one[name], other[name], nan_equal)
            for one, other in zip(elements(left), elements(right), strict=True)
            for name in one
        )
    if is_cell(left):
        return all(equal(*pair, nan_equal) for pair in zip(elements(left), elements(right), strict=True))
    if isinstance(left, FunctionHandle) and isinstance(right, FunctionHandle):
        return left.text == right.text
    if isinstance(left, FunctionHandle | Map) or isinstance(right, FunctionHandle | Map):
        return left is right
    return np.array_equal(numbers(left), numbers(right), equal_nan=nan_equal)


TABLE.add("isequal", lambda first, second, *more: all(equal(first, other) for other in (second, *more)))
TABLE.add("isequaln isequalwithequalnans", lambda first, *more: all(equal(first, other, True) for other in more))


def _narrowed(value: Value, *, machine: Interpreter, name: str) -> Value:
    """The values that the class can hold, kept as doubles."""
    machine.warn_once(f"{name} values are kept as doubles, so arithmetic on them is not rounded to {name}")
    if name == "single":
        return numbers(value).astype(np.float32).astype(float)
    array, bounds = np.nan_to_num(numbers(value).real), np.iinfo(name)
    return np.clip(np.trunc(array + np.copysign(0.5, array)), float(bounds.min), float(bounds.max))


for _class in ("single", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"):
    TABLE.add(_class, lambda value, *, machine, name=_class: _narrowed(value, machine=machine, name=name))

TABLE.add("full", lambda value: value if is_number(value) else numbers(value))
