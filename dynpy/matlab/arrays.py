"""Questions about values, and conversions between their compact forms and arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.limits import check_size
from dynpy.matlab.value_types import (
    CaughtError,
    Cleanup,
    FunctionHandle,
    Map,
    Object,
    String,
    StringArray,
    StructArray,
    Value,
)

EMPTY = np.zeros((0, 0))
EMPTY.flags.writeable = False
_KIND_NAMES = {"b": "logical", "U": "char", "O": "cell"}
_COMPACT = frozenset({float, bool, str, dict, String, FunctionHandle, Map, CaughtError})


def shape_of(value: Value) -> tuple[int, ...]:
    if isinstance(value, np.ndarray):
        return value.shape
    if type(value) is str:
        return (1, len(value)) if value else (0, 0)
    if isinstance(value, StructArray):
        return value.items.shape
    if isinstance(value, Object):
        return value.shape
    return (len(value.entries), 1) if isinstance(value, Map) else (1, 1)


def count_of(value: Value) -> int:
    return math.prod(shape_of(value))


def size_text(shape: Sequence[int]) -> str:
    return "x".join(map(str, shape))


def class_of(value: Value) -> str:
    if isinstance(value, String | StringArray):
        return "string"
    if isinstance(value, np.ndarray):
        return _KIND_NAMES.get(value.dtype.kind, "double")
    for kind, name in _CLASS_NAMES:
        if isinstance(value, kind):
            return name
    return value.class_name if isinstance(value, Object) else "double"


_CLASS_NAMES = (
    (bool, "logical"),
    (str, "char"),
    (CaughtError, "MException"),
    (dict, "struct"),
    (StructArray, "struct"),
    (Cleanup, "onCleanup"),
    (FunctionHandle, "function_handle"),
    (Map, "containers.Map"),
)


def describe(value: Value) -> str:
    return f"a {size_text(shape_of(value))} {class_of(value)}"


def is_cell(value: Value) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind == "O"


def is_text(value: Value) -> bool:
    return isinstance(value, str) or (isinstance(value, np.ndarray) and value.dtype.kind == "U")


def is_string(value: Value) -> bool:
    return isinstance(value, String | StringArray)


def is_struct(value: Value) -> bool:
    return isinstance(value, dict | StructArray)


def is_number(value: Value) -> bool:
    """Real, complex or logical, of any size."""
    return value.dtype.kind in "fcbiu" if isinstance(value, np.ndarray) else isinstance(value, float | complex | int)


def is_blank(value: Value) -> bool:
    """`[]`, which stands for a missing argument and takes any type when assigned into."""
    return value is None or (isinstance(value, np.ndarray) and not value.size and value.dtype.kind == "f")


def is_vector(shape: Sequence[int]) -> bool:
    return len(shape) == 2 and 1 in shape


def boxed(value: Value) -> np.ndarray:
    """A 1-by-1 cell."""
    cell = np.empty((1, 1), dtype=object)
    cell[0, 0] = value
    return cell


def cells(items: Iterable[Value], shape: Sequence[int] = (1, -1)) -> np.ndarray:
    """A cell array filled down its columns; a row by default."""
    listed = list(items)
    return np.fromiter(listed, dtype=object, count=len(listed)).reshape(shape, order="F")


def filled(shape: Sequence[int], dtype: np.dtype, filler: Value = EMPTY) -> np.ndarray:
    """Zeros, or cells that hold `filler`."""
    check_size(shape)
    if dtype.kind != "O":
        return np.zeros(shape, dtype)
    array = np.empty(shape, dtype=object)
    array[...] = boxed(filler)
    return array


def as_array(value: Value) -> np.ndarray:
    """The elements of any value, in an array of two or more dimensions."""
    if isinstance(value, np.ndarray):
        return value
    if type(value) is str:
        return np.array([value]).view("U1").reshape(1, -1) if value else np.zeros((0, 0), "U1")
    if isinstance(value, float | bool | complex | int):
        return np.array(value, ndmin=2, dtype=float if type(value) is int else None)
    if isinstance(value, String):
        return boxed(str(value)).view(StringArray)
    if isinstance(value, Object):
        hint = "work on the plain numbers, as in table.name or series.data"
        raise unsupported(f"this operation on {describe(value)}", hint)
    return value.items if isinstance(value, StructArray) else boxed(value)


def like(template: Value, array: np.ndarray) -> Value:
    """The value of the template's class that has these elements. The inverse of `as_array`."""
    if isinstance(template, dict | StructArray):
        array = trimmed(array)
        return array.item() if array.size == 1 else StructArray(fields_of(template), array)
    if isinstance(template, FunctionHandle | Map):
        if array.size != 1:
            raise MatlabError(f"an array cannot hold several values of class {class_of(template)}", "use a cell array")
        return array.item()
    return simplify(array.view(StringArray) if is_string(template) else array)


def fields_of(struct: Value) -> tuple[str, ...]:
    if not is_struct(struct):
        raise MatlabError(f"a struct is needed here, not {describe(struct)}")
    return struct.fields if isinstance(struct, StructArray) else tuple(struct)


def elements(value: Value) -> list[Value]:
    """Elements down the columns: numbers, characters, structs, or the contents of cells."""
    return as_array(value).ravel(order="F").tolist()


def trimmed(array: np.ndarray) -> np.ndarray:
    """At least two dimensions, and no further ones of length 1 at the end."""
    if array.ndim < 2:
        return array.reshape(1, array.size)
    while array.ndim > 2 and array.shape[-1] == 1:
        array = array[..., 0]
    return array


def simplify(value: Value) -> Value:
    """The form that value_types.py prescribes, from whatever NumPy gave. A one-dimensional array becomes a row."""
    if type(value) in _COMPACT:
        return value
    if isinstance(value, np.ndarray):
        return _simplify_array(value if value.ndim == 2 else trimmed(value))
    if isinstance(value, complex):
        return complex(value) if value.imag else float(value.real)
    if isinstance(value, np.bool_ | np.str_):
        return value.item()
    return float(value) if isinstance(value, int | np.number) else value


def _simplify_array(array: np.ndarray) -> Value:
    kind = array.dtype.kind
    if kind == "O":
        return String(array.item()) if array.size == 1 and type(array) is StringArray else array
    if kind == "U":
        is_row = array.ndim == 2 and (array.shape[0] == 1 or array.shape == (0, 0))
        return row_text(array) if is_row else array
    if kind in "iu":
        array = array.astype(float)
    elif kind == "c" and not array.imag.any():
        array = array.real.copy()
    return array.item() if array.size == 1 else array


def row_text(characters: np.ndarray) -> str:
    return characters.tobytes().decode("utf-32-le", "replace")


def numbers(value: Value) -> np.ndarray:
    """A real or complex array for arithmetic. Characters count as their codes."""
    array = as_array(value)
    kind = array.dtype.kind
    if kind in "fc":
        return array
    if kind == "O":
        hint = "take a cell's contents with {}, not ()" if class_of(value) == "cell" else None
        raise MatlabError(f"numbers are needed here, not {describe(value)}", hint)
    return (np.ascontiguousarray(array).view(np.uint32) if kind == "U" else array).astype(float)


def characters(value: Value) -> np.ndarray:
    """A char array. Numbers count as codes."""
    array = as_array(str(value) if isinstance(value, String) else value)
    if array.dtype.kind == "U":
        return array
    codes = numbers(value).real
    if not ((codes >= 0) & (codes < 0x110000)).all():
        raise MatlabError("these numbers are not character codes", "turn a number into text with num2str")
    return codes.astype(np.uint32, order="C").view("U1")


def vector(value: Value) -> np.ndarray:
    """The numbers down the columns, in one dimension."""
    return numbers(value).ravel(order="F")


def scalar(value: Value) -> float:
    if type(value) is float:
        return value
    array = numbers(value)
    if array.size != 1:
        raise MatlabError(f"one number is needed here, not {describe(value)}")
    return float(array.item().real)


def integer(value: Value) -> int:
    number = scalar(value)
    if not number.is_integer():
        raise MatlabError(f"a whole number is needed here, not {number:g}")
    return int(number)


def text(value: Value) -> str:
    """One cell of text counts too: older files write `names(i, :)`, from when Dynare's names were char arrays."""
    if is_cell(value) and value.size == 1 and is_text(value.item()):
        value = value.item()
    if isinstance(value, str):
        return str(value)
    if is_text(value) or is_blank(value):
        return row_text(value.ravel(order="F"))
    raise MatlabError(f"text is needed here, not {describe(value)}")


def joined_text(value: Value) -> str:
    """A row of cells counts too: `[names(i, :) '_e']` gives one, and was text when Dynare's names were char arrays."""
    return "".join(texts(value)) if is_cell(value) and len(value) == 1 else text(value)


def texts(value: Value) -> list[str]:
    """The rows of a char array, or the items of a cell array of text."""
    if is_cell(value):
        return [text(item) for item in elements(value)]
    return [row_text(row) for row in value] if isinstance(value, np.ndarray) and is_text(value) else [text(value)]


def char_matrix(rows: Sequence[str]) -> Value:
    """Rows padded with blanks to one length."""
    width = max(map(len, rows), default=0)
    check_size((len(rows), width))
    return simplify(as_array("".join(row.ljust(width) for row in rows)).reshape(len(rows), width))


def logical(value: Value) -> np.ndarray:
    array = as_array(value)
    if array.dtype.kind == "b":
        return array
    array = numbers(value)
    if np.isnan(array).any():
        raise MatlabError("NaN cannot be used as true or false", "test for it with isnan")
    return array != 0


def is_true(value: Value) -> bool:
    """The test of `if` and `while`: not empty, and no element zero."""
    if type(value) is bool:
        return value
    array = logical(value)
    return bool(array.size and array.all())
