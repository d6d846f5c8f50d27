"""Building, comparing and converting text."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab import formatting
from dynpy.matlab.arrays import (
    EMPTY,
    as_array,
    cells,
    char_matrix,
    characters,
    count_of,
    elements,
    integer,
    is_cell,
    is_string,
    is_text,
    like,
    numbers,
    shape_of,
    simplify,
    text,
    texts,
    vector,
)
from dynpy.matlab.concatenation import as_strings
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.library.arguments import flags, pairs, shape_from
from dynpy.matlab.library.elementary import round_
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import FunctionHandle, String, StringArray, Value, cell_column

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Text")
_BLANKS = " \t\n\r\f\v\0"
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([ed][-+]?\d+)?|[-+]?(inf|nan)", re.IGNORECASE)


def each_text(value: Value, change: Callable[[str], Value]) -> Value:
    """Apply to one text, to each row of a char array, or to each cell, keeping the class."""
    if is_cell(value):
        return like(value, cells((each_text(item, change) for item in elements(value)), value.shape))
    if isinstance(value, np.ndarray) and is_text(value):
        return char_matrix([change(row) for row in texts(value)])
    changed = change(text(value))
    return String(changed) if isinstance(value, String) and isinstance(changed, str) else changed


def each_result(value: Value, compute: Callable[[Value], Value], dtype: type = bool) -> Value:
    """One number for a text, or an array of them for a cell array."""
    if not is_cell(value):
        return compute(value)
    return np.array([compute(item) for item in elements(value)], dtype).reshape(value.shape, order="F")


TABLE.add("sprintf", lambda template, *values: each_text(template, lambda one: formatting.sprintf(one, values)))
TABLE.add("num2str", formatting.num2str)
TABLE.add("int2str", lambda value: formatting.num2str(round_(value)))
TABLE.add("lower tolower", lambda value: each_text(value, str.lower) if as_array(value).dtype.kind in "UO" else value)
TABLE.add("upper toupper", lambda value: each_text(value, str.upper) if as_array(value).dtype.kind in "UO" else value)
TABLE.add("deblank", lambda value: each_text(value, lambda one: one.rstrip(_BLANKS)))
TABLE.add("reverse", lambda value: each_text(value, lambda one: one[::-1]))
TABLE.add("blanks", lambda count: " " * shape_from((1.0, count))[1])
TABLE.add("newline", lambda: "\n")
TABLE.add("strlength", lambda value: each_result(value, lambda one: len(text(one)), float))
TABLE.add("string", lambda value: as_strings(value).view(StringArray))
TABLE.add("convertStringsToChars", lambda value: np.asarray(value) if is_cell(value) else each_result(value, _plain))
TABLE.add("isvarname", lambda name: isinstance(name, str) and bool(re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII)))
TABLE.add("isspace", lambda value: _classified(value, str.isspace))
TABLE.add("isletter isalpha", lambda value: _classified(value, str.isalpha))
TABLE.add("isdigit", lambda value: _classified(value, str.isdigit))
TABLE.add("dec2bin", lambda value, width=0.0: _digits(value, "b", width))
TABLE.add("dec2hex", lambda value, width=0.0: _digits(value, "X", width))
TABLE.add("bin2dec", lambda value: np.array([[float(int(row.replace(" ", ""), 2))] for row in texts(value)]))
TABLE.add("hex2dec", lambda value: np.array([[float(int(row, 16))] for row in texts(value)]))


def _plain(value: Value) -> Value:
    return str(value) if isinstance(value, String) else value


def _digits(value: Value, base: str, width: Value) -> Value:
    rows = [format(integer(number), base) for number in vector(value)]
    return char_matrix([row.zfill(max(shape_from((1.0, width))[1], *map(len, rows))) for row in rows])


def _classified(value: Value, test: Callable[[str], bool]) -> np.ndarray:
    return np.vectorize(test, otypes=[bool])(characters(value)) & is_text(value)


@TABLE("isstrprop")
def isstrprop(value: Value, kind: Value) -> np.ndarray:
    tests = {"alpha": str.isalpha, "alphanum": str.isalnum, "digit": str.isdigit, "wspace": str.isspace}
    tests |= {"lower": str.islower, "upper": str.isupper}
    return _classified(value, tests[flags([kind], *tests).pop()])


@TABLE("strip")
def strip(value: Value, *options: Value) -> Value:
    sides = {"left": str.lstrip, "right": str.rstrip, "both": str.strip}
    side, marks = min(flags([one for one in options if len(one) > 1], *sides), default="both"), _marks(options)
    return each_text(value, lambda one: sides[side](one, marks or _BLANKS))


def _marks(options: tuple[Value, ...]) -> str:
    """The option that is a single character."""
    return "".join(one for one in options if isinstance(one, str) and len(one) == 1)


@TABLE("strtrim")
def strtrim(value: Value) -> Value:
    if isinstance(value, np.ndarray) and is_text(value):
        used = np.flatnonzero(~np.isin(value, list(_BLANKS)).all(axis=0))
        return value[:, used[0] : used[-1] + 1] if len(used) else ""
    return each_text(value, lambda one: one.strip(_BLANKS))


def _rows(value: Value) -> list[str]:
    if is_cell(value):
        return [row for item in elements(value) for row in _rows(item)]
    return [value.text] if isinstance(value, FunctionHandle) else texts(simplify(characters(value)))


@TABLE("char str2mat")
def char(first: Value, *more: Value) -> Value:
    if more or is_cell(first) or isinstance(first, FunctionHandle):
        return char_matrix([row for value in (first, *more) for row in _rows(value)])
    return characters(first)


TABLE.add("strvcat", lambda *values: char_matrix([row for value in values for row in _rows(value) if row]))


@TABLE("cellstr")
def cellstr(value: Value) -> np.ndarray:
    return np.asarray(value) if is_cell(value) else cell_column(row.rstrip(_BLANKS) for row in texts(value))


def _joined(values: tuple[Value, ...], trims: bool) -> Value:
    columns = [
        np.asarray(value)
        if is_cell(value)
        else cell_column(row.rstrip(_BLANKS) if trims and not is_string(value) else row for row in _rows(value))
        for value in values
    ]
    joined = np.frompyfunc(lambda *parts: "".join(map(text, parts)), len(columns), 1)(*columns)
    if any(map(is_string, values)):
        return joined.view(StringArray)
    return joined if any(map(is_cell, values)) else char_matrix(joined.ravel().tolist())


TABLE.add("strcat", lambda *values: _joined(values, trims=True))
TABLE.add("append", lambda *values: _joined(values, trims=False))


def _compare(left: Value, right: Value, same: Callable[[str, str], bool]) -> Value:
    if isinstance(left, str) and isinstance(right, str):
        return same(left, right)
    if not is_cell(left) and not is_cell(right):
        return is_text(left) and is_text(right) and shape_of(left) == shape_of(right) and same(text(left), text(right))
    first, second = (
        value if is_cell(value) else cell_column(texts(value) if is_text(value) else [value]) for value in (left, right)
    )
    if is_cell(left) != is_cell(right) and first.size == second.size:
        first, second = (side.reshape(shape_of(left if is_cell(left) else right)) for side in (first, second))
    if first.shape != second.shape and 1 not in (first.size, second.size):
        raise MatlabError("cell arrays that are compared must have one size", "use ismember to look names up")
    test = np.frompyfunc(lambda a, b: is_text(a) and is_text(b) and _compare(a, b, same), 2, 1)
    return test(np.asarray(first), np.asarray(second)).astype(bool)


def _same_start(count: Value, fold: Callable[[str], str]) -> Callable[[str, str], bool]:
    length = integer(count)
    return lambda left, right: fold(left[:length]) == fold(right[:length])


TABLE.add("strcmp matches", lambda left, right: _compare(left, right, str.__eq__))
TABLE.add("strcmpi", lambda left, right: _compare(left, right, lambda a, b: a.lower() == b.lower()))
TABLE.add("strncmp", lambda left, right, count: _compare(left, right, _same_start(count, str)))
TABLE.add("strncmpi", lambda left, right, count: _compare(left, right, _same_start(count, str.lower)))


@TABLE("strmatch")
def strmatch(wanted: Value, candidates: Value, mode: Value = None) -> np.ndarray:
    start, rows = text(wanted), texts(candidates)
    if mode is None:
        width = max(map(len, rows), default=0)
        hits = [row.ljust(width).startswith(start) for row in rows]
    else:
        hits = [row.rstrip(" \0") == start.rstrip(" \0") for row in rows]
    return np.flatnonzero(hits)[:, None] + 1


def _finder(test: Callable[[str, str], bool]) -> Callable[..., Value]:
    def found(value: Value, patterns: Value, *options: Value) -> Value:
        fold = str.lower if pairs(options, "ignorecase").get("ignorecase") else str
        return each_result(value, lambda one: any(test(fold(text(one)), fold(part)) for part in texts(patterns)))

    return found


TABLE.add("contains", _finder(str.__contains__))
TABLE.add("startsWith", _finder(str.startswith))
TABLE.add("endsWith", _finder(str.endswith))


@TABLE("str2double")
def str2double(value: Value) -> Value:
    def convert(item: Value) -> float:
        digits = text(item).replace(",", "").strip() if is_text(item) else ""
        return float(digits.lower().replace("d", "e")) if _NUMBER.fullmatch(digits) else math.nan

    return each_result(cellstr(value) if is_text(value) else value, convert, float)


@TABLE("str2num")
def str2num(value: Value, *, machine: Interpreter) -> tuple:
    try:
        return machine.evaluate("[" + ";".join(texts(value)) + "]", 1, machine.frame)[0], True
    except MatlabError:
        return EMPTY, False


@TABLE("mat2str")
def mat2str(value: Value, digits: Value = 15.0) -> str:
    if is_text(value):
        rows = ["'" + row.replace("'", "''") + "'" for row in texts(value)]
    elif not count_of(value):
        return f"zeros({shape_of(value)[0]},{shape_of(value)[1]})"
    else:
        array = as_array(value) if as_array(value).dtype.kind == "b" else numbers(value)
        rows = [" ".join(formatting.number_text(item, integer(digits)) for item in row) for row in array.tolist()]
    return rows[0] if count_of(value) == 1 or isinstance(value, str) else f"[{';'.join(rows)}]"


@TABLE("strjust")
def strjust(value: Value, side: Value = "right") -> Value:
    style = {"left": "<", "right": ">", "center": "^"}[flags([side], "left", "right", "center").pop()]
    return each_text(value, lambda row: format(row.strip(), f"{style}{len(row)}"))


@TABLE("pad")
def pad(value: Value, *options: Value) -> Value:
    sizes = [option for option in options if not is_text(option)]
    width = shape_from((1.0, sizes[0]))[1] if sizes else max(map(len, texts(value)))
    styles = {"left": ">", "right": "<", "both": "^"}
    side = min(flags([one for one in options if is_text(one) and len(one) > 1], *styles), default="right")
    return each_text(value, lambda one: format(one, f"{_marks(options)}{styles[side]}{width}"))


@TABLE("matlab.lang.makeValidName")
def make_valid_name(value: Value) -> Value:
    def valid(name: str) -> str:
        name = re.sub(r"\W", "_", re.sub(r"\s+(\w?)", lambda match: match[1].upper(), name.strip()), flags=re.ASCII)
        return name if name[:1].isalpha() else f"x{name}"

    return each_text(value, valid)
