"""What `disp`, and a statement without a semicolon, print."""

from __future__ import annotations

import math

import numpy as np

from dynpy.matlab import objects
from dynpy.matlab.arrays import (
    as_array,
    class_of,
    count_of,
    fields_of,
    is_cell,
    is_number,
    is_string,
    is_text,
    like,
    numbers,
    shape_of,
    size_text,
    texts,
)
from dynpy.matlab.formatting import sprintf
from dynpy.matlab.value_types import FunctionHandle, Map, Object, StructArray, Value

_LONGEST_SUMMARY = 10


def named(name: str, value: Value, digits: int) -> str:
    if isinstance(value, str) or not count_of(value) or (count_of(value) == 1 and is_number(value)):
        return f"{name} = {_summary(value, digits)}\n"
    return f"{name} =\n\n{displayed(value, digits)}\n"


def displayed(value: Value, digits: int) -> str:
    """`digits` is 5 in `format short` and 16 in `format long`."""
    return "".join(f"{line}\n" for line in _lines(value, digits))


def _lines(value: Value, digits: int) -> list[str]:
    if isinstance(value, dict):
        width = max(map(len, value), default=0) + 4
        return [f"{name:>{width}}: {_summary(item, digits)}" for name, item in value.items()]
    if isinstance(value, StructArray):
        return [
            f"  {size_text(shape_of(value))} struct array with fields:",
            *(f"    {one}" for one in fields_of(value)),
        ]
    if isinstance(value, FunctionHandle | Map):
        return [f"    {_summary(value, digits)}"]
    if isinstance(value, Object):
        return objects.behaviour(value).lines(value, digits)
    array = as_array(value)
    if array.ndim > 2 and array.size:
        pages = [index[::-1] for index in np.ndindex(array.shape[:1:-1])]
        return [line for page in pages for line in _page(like(value, array[(..., *page)]), page, digits)]
    if is_text(value):
        return texts(value)
    if not array.size:
        return []
    if is_cell(value):
        shown = [[f'"{x}"' if is_string(value) else f"{{{_summary(x, digits)}}}" for x in row] for row in array]
        widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
        return ["".join(f"    {item:<{n}}" for item, n in zip(row, widths, strict=True)).rstrip() for row in shown]
    shown = _number_texts(numbers(value), digits)
    width = max(max(len(item) for row in shown for item in row) + 3, 6)
    return ["".join(item.rjust(width) for item in row) for row in shown]


def _page(value: Value, page: tuple[int, ...], digits: int) -> list[str]:
    return [f"(:,:,{','.join(str(index + 1) for index in page)})", *_lines(value, digits), ""]


def _number_texts(array: np.ndarray, digits: int) -> list[list[str]]:
    finite = array[np.isfinite(array)]
    largest = float(abs(finite).max(initial=0))
    if largest < 1e10 and (finite == np.round(finite)).all():
        style = ".0f"
    else:
        style = f".{digits - 1}{'f' if 1e-3 <= largest < 1e5 else 'e'}"
    if array.dtype.kind == "c":
        return [[sprintf(f"%{style} %+{style}i", [z.real, z.imag]) for z in row] for row in array.tolist()]
    special = {"nan": "NaN", "inf": "Inf", "-inf": "-Inf"}
    return [
        [format(x, style) if x and math.isfinite(x) else special.get(str(x), "0") for x in row]
        for row in array.tolist()
    ]


def _summary(value: Value, digits: int) -> str:
    shape = shape_of(value)
    if isinstance(value, str):
        return f"'{value}'" if type(value) is str else f'"{value}"'
    if isinstance(value, FunctionHandle):
        return value.text if value.text.startswith("@") else f"@{value.text}"
    if is_number(value) and shape == (0, 0):
        return "[]"
    if is_number(value) and len(shape) == 2 and shape[0] == 1 and 0 < shape[1] <= _LONGEST_SUMMARY:
        row = " ".join(_number_texts(numbers(value), digits)[0])
        return row if shape[1] == 1 else f"[{row}]"
    return f"[{size_text(shape)} {class_of(value)}]"
