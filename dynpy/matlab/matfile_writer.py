"""Values to a version 5 MAT file, as MathWorks' "MAT-File Format" describes it.

SciPy's writer would not do. It stores text as UTF-8, of which Octave reads as many bytes as the text has letters. It
also takes seconds over the tens of thousands of responses of a large model.
"""

from __future__ import annotations

import math
import struct
import zlib
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from dynpy.matlab import objects
from dynpy.matlab.arrays import EMPTY, cells
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.value_types import FunctionHandle, Map, Object, StructArray, Value, from_python

Shape = tuple[int, ...]

_HEADER = b"MATLAB 5.0 MAT-file, written by dynpy".ljust(116) + bytes(8) + b"\x00\x01IM"
_INT8, _UINT8, _INT32, _UINT32, _DOUBLE, _MATRIX, _COMPRESSED, _UTF8, _UTF16 = 1, 2, 5, 6, 9, 14, 15, 16, 17
_CELL_CLASS, _STRUCT_CLASS, _CHAR_CLASS, _DOUBLE_CLASS, _UINT8_CLASS = 1, 2, 4, 6, 9
_LOGICAL_FLAG, _COMPLEX_FLAG = 0x200, 0x800
_LONGEST_FIELD = 63
_LARGEST_ELEMENT = 2**32 - 1


def mat_bytes(variables: dict[str, Value], compress: bool = False) -> bytes:
    """A function handle is stored as its text, and a map, table or series as a struct."""
    matrices: Iterable[bytes] = (_matrix(value, name) for name, value in variables.items())
    if compress:
        matrices = (_tag(_COMPRESSED, len(packed)) + packed for packed in map(zlib.compress, matrices))
    return b"".join((_HEADER, *matrices))


def plain_value(value: Value) -> Value:
    """A simpler value in place of one that the format has no class for."""
    if isinstance(value, FunctionHandle):
        return value.text
    if isinstance(value, Object):
        return objects.stored(value)
    if isinstance(value, Map):
        return {"keys": cells(value.entries), "values": cells(value.entries.values())}
    if (converted := from_python(value)) is value:
        raise MatlabError(f"a value of the class {type(value).__name__} cannot be saved in a MAT file")
    return converted


def _matrix(value: Value, name: str = "") -> bytes:
    """A script saves the same hundreds of options at each call of `dynare`."""
    is_plain = type(value) in (float, bool, str) and (shown := repr(value)) != "-0.0" and len(shown) < _LONGEST_FIELD
    return _plain_matrix(value, name) if is_plain else _encoded(value, name)


@lru_cache(maxsize=1024, typed=True)
def _plain_matrix(value: float | str, name: str) -> bytes:
    return _encoded(value, name)


def _encoded(value: Value, name: str) -> bytes:
    kind, shape, content = _content(value)
    head = _head(kind, shape, name)
    return b"".join((_tag(_MATRIX, len(head) + len(content)), head, content))


def _content(value: Value) -> tuple[int, Shape, bytes]:
    """The class with its flags, the dimensions, and the elements that follow the name."""
    if isinstance(value, np.ndarray):
        return _array(value)
    if isinstance(value, float | complex | bool):
        return _array(np.array(value))
    if isinstance(value, str):
        return _CHAR_CLASS, (1, len(value)) if value else (0, 0), _letters(value)
    if isinstance(value, dict):
        return _STRUCT_CLASS, (1, 1), _fields(tuple(value), [value])
    if isinstance(value, StructArray):
        if not value.fields:
            return _array(EMPTY)
        return _STRUCT_CLASS, value.items.shape, _fields(value.fields, value.items.ravel(order="F"))
    return _content(plain_value(value))


def _array(array: np.ndarray) -> tuple[int, Shape, bytes]:
    shape = array.shape if array.ndim > 1 else (array.size, min(array.size, 1))
    match array.dtype.kind:
        case "O":
            return _CELL_CLASS, shape, b"".join(map(_matrix, array.ravel(order="F")))
        case "U":
            return _text_array(array)
        case "b":
            return _UINT8_CLASS | _LOGICAL_FLAG, shape, _element(_UINT8, array.tobytes("F"))
        case "c":
            return _DOUBLE_CLASS | _COMPLEX_FLAG, shape, _doubles(array.real) + _doubles(array.imag)
    return _DOUBLE_CLASS, shape, _doubles(array)


def _text_array(array: np.ndarray) -> tuple[int, Shape, bytes]:
    if array.ndim < 2:  # a row for each text
        array = np.atleast_1d(array).view("U1").reshape(array.size, -1) if array.size else np.zeros((0, 0), "U1")
    shape = array.shape if math.prod(array.shape) else (0, 0)
    return _CHAR_CLASS, shape, _letters("".join(letter or " " for letter in array.ravel(order="F").tolist()))


def _letters(text: str) -> bytes:
    """The dimensions count letters, so UTF-16 serves only if each letter takes two bytes in it."""
    if not text.isascii() and len(wide := text.encode("utf-16-le", "replace")) == 2 * len(text):
        return _element(_UTF16, wide)
    return _element(_UTF8, text.encode("utf-8", "replace"))


def _fields(fields: Sequence[str], structs: Iterable[dict[str, Value]]) -> bytes:
    stored = {field[:_LONGEST_FIELD].encode(): field for field in fields}  # MATLAB cuts long names in the same way
    width = max(map(len, stored), default=0) + 1
    names = _element(_INT8, b"".join(name.ljust(width, b"\0") for name in stored))
    values = (_matrix(each[field]) for each in structs for field in stored.values())
    return b"".join((_element(_INT32, struct.pack("<i", width)), names, *values))


@lru_cache(maxsize=256)
def _head(kind: int, shape: Shape, name: str) -> bytes:
    flags, dimensions = struct.pack("<II", kind, 0), struct.pack(f"<{len(shape)}i", *shape)
    return _element(_UINT32, flags) + _element(_INT32, dimensions) + _element(_INT8, name.encode())


def _doubles(array: np.ndarray) -> bytes:
    return _element(_DOUBLE, array.astype("<f8", copy=False).tobytes("F"))


def _element(kind: int, body: bytes) -> bytes:
    if 0 < len(body) <= 4:  # the short form, in which the size shares a word with the type
        return struct.pack("<HH4s", kind, len(body), body)
    return b"".join((_tag(kind, len(body)), body, bytes(-len(body) % 8)))


def _tag(kind: int, size: int) -> bytes:
    if size > _LARGEST_ELEMENT:
        raise MatlabError("a variable of over 4 GB does not fit in a MAT file", "use fewer periods, draws or variables")
    return struct.pack("<II", kind, size)
