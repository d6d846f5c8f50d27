"""String arrays, editing text by its marks, and names for variables."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab import formatting
from dynpy.matlab.arrays import (
    as_array,
    cells,
    char_matrix,
    elements,
    filled,
    integer,
    is_cell,
    is_string,
    is_text,
    like,
    text,
    texts,
    vector,
)
from dynpy.matlab.concatenation import as_strings
from dynpy.matlab.data_tables import columns_of
from dynpy.matlab.library.arguments import pairs, shape_from
from dynpy.matlab.library.registry import Table
from dynpy.matlab.library.strings import each_result, each_text, make_valid_name
from dynpy.matlab.value_types import String, StringArray, Value, cell_column

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Editing text")

TABLE.add("strings", lambda *sizes: filled(shape_from(sizes), np.dtype(object), "").view(StringArray))
TABLE.add("isStringScalar", lambda value: isinstance(value, String))
TABLE.add("convertCharsToStrings", lambda value: _as_string(value) if is_text(value) or is_cell(value) else value)
TABLE.add("count", lambda value, parts: each_result(value, lambda one: sum(map(text(one).count, texts(parts))), float))
TABLE.add("cstrcat", lambda *parts: "".join(map(text, parts)))
TABLE.add("namelengthmax", lambda: 63)
TABLE.add("base2dec", lambda value, base: np.array([[float(int(row, integer(base)))] for row in texts(value)]))


def _as_string(value: Value) -> np.ndarray:
    return as_strings(value).view(StringArray)


@TABLE("dec2base")
def dec2base(value: Value, base: Value, width: Value = 0.0) -> Value:
    rows = [np.base_repr(integer(float(number)), integer(base)) for number in vector(value)]
    return char_matrix([row.zfill(max(shape_from((1.0, width))[1], *map(len, rows))) for row in rows])


@TABLE("compose")
def compose(template: Value, *values: Value) -> Value:
    """Each row of the values gives a row of texts, one for each use of the template."""
    arrays = [cell_column(texts(one)) if is_text(one) else np.asarray(as_array(one)) for one in values]
    columns = [elements(column) for array in arrays for column in columns_of(array.astype(object))]
    height, width = max(map(len, columns), default=1), max(formatting.conversion_count(text(template)), 1)
    rows = list(zip(*(column * height if len(column) == 1 else column for column in columns), strict=True)) or [()]
    starts = range(0, max(len(columns), 1), width)
    found = (formatting.sprintf(text(template), row[start : start + width]) for start in starts for row in rows)
    return like(template if is_string(template) else None, cells(found, (height, len(starts))))


def _inserting(is_after: bool) -> Callable[[Value, Value, Value], Value]:
    def insert(value: Value, mark: Value, new: Value) -> Value:
        def change(subject: str) -> str:
            if is_text(mark):
                return subject.replace(mark, mark + text(new) if is_after else text(new) + mark)
            return subject[: integer(mark) - (not is_after)] + text(new) + subject[integer(mark) - (not is_after) :]

        return each_text(value, change)

    return insert


TABLE.add("insertAfter", _inserting(True))
TABLE.add("insertBefore", _inserting(False))


def _spans(subject: str, start: Value, end: Value, options: tuple[Value, ...]) -> list[tuple[int, int]]:
    """Marks are left out of what lies between them, and positions are not, unless 'Boundaries' says otherwise."""
    default = "exclusive" if is_text(start) else "inclusive"
    is_whole = text(pairs(options, "boundaries").get("boundaries", default)) == "inclusive"
    if not is_text(start):
        return [(integer(start) - is_whole, integer(end) - (not is_whole))]
    found = re.finditer(f"{re.escape(start)}(.*?){re.escape(end)}", subject, re.DOTALL)
    return [match.span(0 if is_whole else 1) for match in found]


@TABLE("extractBetween")
def extract_between(value: Value, start: Value, end: Value, *options: Value) -> Value:
    rows = [[one[first:last] for first, last in _spans(one, start, end, options)] for one in texts(value)]
    found = np.array(rows, dtype=object).reshape(len(rows), -1)
    if len(rows) == 1 or found.shape[1] == 1:
        found = found.reshape(value.shape if len(rows) > 1 else (-1, 1), order="F")
    return like(value if is_string(value) else None, found)


@TABLE("replaceBetween")
def replace_between(value: Value, start: Value, end: Value, new: Value, *options: Value) -> Value:
    def change(subject: str) -> str:
        for first, last in reversed(_spans(subject, start, end, options)):
            subject = subject[:first] + text(new) + subject[last:]
        return subject

    return each_text(value, change)


TABLE.add("eraseBetween", lambda value, start, end, *options: replace_between(value, start, end, "", *options))


def _made_unique(value: Value, taken: Value, joint: str) -> Value:
    used, wanted = set(texts(taken)), texts(value)

    def unique(name: str) -> str:
        found, number = name, 0
        while found in used or (number and found in wanted):
            number += 1
            found = f"{name}{joint}{number}"
        used.add(found)
        return found

    return each_text(value, unique)


TABLE.add("matlab.lang.makeUniqueStrings", lambda value, taken="": _made_unique(value, taken, "_"))
TABLE.add("genvarname", lambda value, taken="": _made_unique(make_valid_name(value), taken, ""))


@TABLE("celldisp")
def celldisp(value: Value, name: Value = "ans", *, machine: Interpreter) -> None:
    for index, item in enumerate(elements(value), 1):
        machine.show(f"{text(name)}{{{index}}}", item)
