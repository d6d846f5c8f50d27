"""`sprintf` and `num2str`."""

from __future__ import annotations

import functools
import math
import re
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dynpy.matlab import objects
from dynpy.matlab.arrays import as_array, char_matrix, elements, is_cell, is_string, is_text, numbers, text, vector
from dynpy.matlab.limits import check_size
from dynpy.matlab.value_types import Object, String, Value

_ESCAPE = re.compile(r"\\(x[0-9A-Fa-f]{1,2}|[0-7]{1,3}|.)", re.DOTALL)
_ESCAPED = {"n": "\n", "t": "\t", "r": "\r", "a": "\a", "b": "\b", "f": "\f", "v": "\v", "\\": "\\", "'": "'", '"': '"'}
_CONVERSION = re.compile(r"%%|%([-+ 0#]*)(\*|\d+)?(?:\.(\*|\d*))?[lh]?([diuoxXfFeEgGcs])")


class _Conversion(NamedTuple):
    flags: str
    width: str | None
    precision: str | None
    kind: str


def unescape(template: str) -> str:
    def replace(match: re.Match[str]) -> str:
        code = match[1]
        if code[0] in "01234567" or len(code) > 1:
            return chr(int(code[1:], 16) if code[0] == "x" else int(code, 8))
        return _ESCAPED.get(code, match[0])

    return _ESCAPE.sub(replace, template)


@functools.lru_cache(maxsize=1024)
def _pieces(template: str) -> tuple[str | _Conversion, ...]:
    pieces: list[str | _Conversion] = []
    position = 0
    for match in _CONVERSION.finditer(template):
        pieces += [unescape(template[position : match.start()]), _Conversion(*match.groups()) if match[4] else "%"]
        position = match.end()
    return (*pieces, unescape(template[position:]))


def conversion_count(template: str) -> int:
    return sum(isinstance(piece, _Conversion) for piece in _pieces(template))


def sprintf(template: str, values: Sequence[Value]) -> str:
    """The template is used again until the values run out, and stops at the first conversion left without one."""
    pieces, pending = _pieces(template), deque(item for value in values for item in _items(value))
    repeats = bool(pending) and any(isinstance(piece, _Conversion) for piece in pieces)
    output: list[str] = []
    while True:
        for piece in pieces:
            if isinstance(piece, str):
                output.append(piece)
            elif repeats and not pending:
                return "".join(output)
            else:
                output.append(_converted(piece, pending))
        if not (repeats and pending):
            return "".join(output)


def _items(value: Value) -> list[Value]:
    if type(value) is float:
        return [value]
    if isinstance(value, Object):
        value = objects.operate("string", value)
    if is_string(value) or (is_cell(value) and value.size == 1 and isinstance(value.item(), str)):
        return [String(item) for item in elements(value)]
    return [text(value)] if is_text(value) else vector(value).real.tolist() or [""]


def _converted(conversion: _Conversion, pending: deque[Value]) -> str:
    flags, width, precision, kind = conversion
    width, precision = (str(int(pending.popleft())) if part == "*" and pending else part for part in (width, precision))
    width, precision = (None if part == "*" else part for part in (width, precision))
    check_size((abs(int(width or 0)) + int(precision or 0),))
    item = pending.popleft() if pending else ""
    if type(item) is str and item and kind != "s":
        pending.extendleft(item[:0:-1])
        item = item[0] if kind == "c" else float(ord(item[0]))
    if isinstance(item, str):
        kind, precision = "s", precision if kind == "s" else None
    elif not math.isfinite(item):
        item = "NaN" if math.isnan(item) else "-Inf" if item < 0 else "+Inf" if "+" in flags else "Inf"
        kind, precision = "s", None
    elif kind in "cs" and item.is_integer() and 0 <= item < 0x110000:
        item, kind = chr(int(item)), "s"
    elif kind in "diuoxX" and item.is_integer() and abs(item) < 2**63:
        item = int(item)
    elif kind in "diuoxXcs":
        kind = "e"
    return f"%{flags}{width or ''}{'' if precision is None else '.' + precision}{kind}" % item


def number_text(number: Value, digits: int | None = None) -> str:
    """One number as `num2str` gives it: whole numbers in full, others to four decimals or `digits` figures."""
    if isinstance(number, bool):
        return str(number).lower()
    if isinstance(number, complex):
        digits = digits or _figures(max(abs(number.real), abs(number.imag)))
        return sprintf(f"%.{digits}g%+.{digits}gi", [number.real, number.imag])
    if digits is None and float(number).is_integer() and abs(number) < 1e15:
        return str(int(number))
    return sprintf(f"%.{digits or _figures(abs(number))}g", [float(number)])


def _figures(largest: float) -> int:
    return min(max(math.floor(math.log10(largest)) + 5, 5), 16) if 0 < largest < math.inf else 5


def num2str(value: Value, style: Value = None) -> Value:
    if is_text(value):
        return text(value) if is_string(value) else value
    array = numbers(value)
    if not array.size:
        return ""
    digits = None if style is None or is_text(style) else int(style)
    if array.size == 1 and not is_text(style):
        return number_text(array.item(), digits)
    matrix = array.reshape(len(array), -1, order="F")
    if array.dtype.kind == "c":
        return char_matrix(["   ".join(number_text(item, digits) for item in row) for row in matrix.tolist()])
    template = text(style) if is_text(style) else _column_format(matrix, digits)
    rows = [sprintf(template, [as_array(row[None])]).rstrip() for row in matrix]
    margin = min(len(row) - len(row.lstrip(" ")) for row in rows)
    return char_matrix([row[margin:] for row in rows])


def _column_format(matrix: np.ndarray, digits: int | None) -> str:
    finite = matrix[np.isfinite(matrix)]
    largest = float(abs(finite).max(initial=0))
    if digits is None and (finite == np.round(finite)).all():
        return f"%{max(len(str(int(largest))), 3 * (finite.size < matrix.size)) + 2}d"
    digits = digits or _figures(largest)
    return f"%{digits + 7}.{digits}g"
