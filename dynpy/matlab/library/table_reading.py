"""`readtable`, and the import options that steer it. These are a struct here."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dynpy.matlab import grids
from dynpy.matlab.arrays import cells, is_text, is_true, numbers, simplify, text, texts, vector
from dynpy.matlab.data_tables import named, variables_at
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.library.arguments import pairs
from dynpy.matlab.library.data_files import IMPORT_OPTIONS, data_below, imported
from dynpy.matlab.library.registry import Table
from dynpy.matlab.library.strings import make_valid_name
from dynpy.matlab.value_types import DataTable, StringArray, Value, cell_column

if TYPE_CHECKING:
    from dynpy.files.tables.grid import Grid
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Reading tables")
_READING = ("readvariablenames", "readrownames", "variablenamingrule", "preservevariablenames", "texttype")
_DAY = re.compile(r"(\d{4}-\d\d-\d\d|\d\d-[A-Z][a-z][a-z]-\d{4})([ T]\d\d:\d\d:\d\d)?")
_TYPES = ("double", "char", "string", "datetime", "categorical", "logical")
_PLACES = ("DataLines", "DataRange", "VariableNamesLine", "VariableNamesRange")
_AS_OPTIONS = ("Sheet", "Delimiter", "VariableNamingRule", "PreserveVariableNames")
_OF_VARIABLES = ("inputformat", "datetimeformat", "treatasmissing", "fillvalue", "type")


class _Layout(NamedTuple):
    heads: Grid  # the row of names, or no row
    data: Grid
    names: list[str]
    types: list[str]
    row_names: list[str]


def _layout(machine: Interpreter, name: Value, settings: dict[str, Value], *, warns: bool = True) -> _Layout:
    """The names are in the last row above the data. A column with a number in it is numeric."""
    grid = _cells(machine, name, settings).without_empty_rows()
    headings = grids.heading_rows(grid) if (has_numbers := bool(grid.holds(float).any())) else min(len(grid), 1)
    if "readvariablenames" in settings:
        headings = max(headings, 1) if is_true(settings["readvariablenames"]) else headings * has_numbers
    data = data_below(grid, headings, machine) if warns else grids.data_rows(grid, headings)
    is_named = bool(headings) and is_true(settings.get("readvariablenames", True))
    first = int(is_true(settings.get("readrownames", False)))
    heads = grid[headings - is_named : headings, first:]
    row_names = [data.label(row, 0) for row in range(len(data) * first)]
    types = [_type_of(data[:, [index]], settings) for index in range(first, grid.width)]
    return _Layout(heads, data[:, first:], _names(heads, settings), types, row_names)


def _cells(machine: Interpreter, name: Value, settings: dict[str, Value]) -> Grid:
    return imported(machine, name, tuple(item for it in settings.items() if it[0] in IMPORT_OPTIONS for item in it))


def _names(heads: Grid, settings: dict[str, Value]) -> list[str]:
    preserves = is_true(settings.get("preservevariablenames", False))
    preserves |= text(settings.get("variablenamingrule", "")) == "preserve"
    labels = heads.labels(0) if len(heads) else [""] * heads.width
    names = [(head if preserves else make_valid_name(head)) if head else f"Var{n + 1}" for n, head in enumerate(labels)]
    return [f"{one}_{names[:index].count(one)}" if one in names[:index] else one for index, one in enumerate(names)]


def _words(column: Grid) -> list[str]:
    """A number is as it was written, so a code keeps its leading zeros."""
    values = enumerate(column.values[:, 0])
    return [column.label(row, 0) if isinstance(value, float) else value or "" for row, value in values]


def _type_of(column: Grid, settings: dict[str, Value]) -> str:
    if column.holds(float).any():
        return "double"
    if (given := list(filter(None, _words(column)))) and all(map(_DAY.fullmatch, given)):
        return "datetime"
    return "string" if text(settings.get("texttype", "")) == "string" else "char"


def _column(column: Grid, kind: str, own: dict[str, Value], machine: Interpreter) -> Value:
    if kind not in _TYPES:
        raise unsupported(f"a variable of type '{kind}'", f"use one of: {', '.join(_TYPES)}")
    missing = texts(own["treatasmissing"]) if "treatasmissing" in own else []
    if kind in ("double", "logical"):
        values = column.numbers()
        if missing:
            values[np.isin(_words(column), missing)] = np.nan
        values = np.where(np.isnan(values), numbers(own.get("fillvalue", np.nan if kind == "double" else 0.0)), values)
        return simplify(values if kind == "double" else values != 0)
    gap = text(own["fillvalue"]) if is_text(own.get("fillvalue")) else ""
    words = cell_column(word if word and word not in missing else gap for word in _words(column))
    if kind in ("char", "string"):
        return words if kind == "char" else simplify(words.view(StringArray))
    formats = {"InputFormat": own.get("inputformat"), "Format": own.get("datetimeformat")}
    return machine.invoke(kind, [words, *(item for it in formats.items() if it[1] for item in it)], 1)[0]


@TABLE("readtable")
def readtable(name: Value, *options: Value, machine: Interpreter) -> DataTable:
    if options and isinstance(options[0], dict):
        return _read_by(machine, name, options[0], pairs(options[1:], *IMPORT_OPTIONS, *_READING))
    found = _layout(machine, name, pairs(options, *IMPORT_OPTIONS, *_READING))
    columns = [_column(found.data[:, [index]], kind, {}, machine) for index, kind in enumerate(found.types)]
    return named(found.names, columns, found.row_names)


@TABLE("detectImportOptions")
def detect_import_options(name: Value, *options: Value, machine: Interpreter) -> dict[str, Value]:
    found = _layout(machine, name, settings := pairs(options, *IMPORT_OPTIONS, *_READING), warns=False)
    if not found.data.values.size:
        raise MatlabError(f"'{text(name)}' holds no data", "check the file, and the options Sheet and Range")
    first, heading = found.data.origin_rows[0] + 1, found.heads.origin_rows[0] + 1 if len(found.heads) else 0
    corner = _letters(found.data.origin_columns[0])
    fields = {name: settings.get(name.lower(), "") for name in _AS_OPTIONS} | {
        "VariableNames": cells(found.names),
        "SelectedVariableNames": cells(found.names),
        "VariableTypes": cells(found.types),
        "DataLines": np.array([[first, np.inf]]),
        "DataRange": f"{corner}{first}",
        "VariableNamesLine": float(heading),
        "VariableNamesRange": f"{corner}{heading}" if heading else "",
        "MissingRule": "fill",
    }
    return fields | {"dynpy": {"detected": fields, "settings": settings, "variables": cells([{} for _ in found.names])}}


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _changed(options: Value, machine: Interpreter) -> dict[str, Value]:
    """The fields that the code has set since they were detected."""
    if not isinstance(options, dict) or "dynpy" not in options:
        raise MatlabError("import options are needed here", "make them with detectImportOptions")
    detected = options["dynpy"]["detected"]
    for unknown in options.keys() - {*detected, "dynpy"}:
        raise unsupported(f"the import option '{unknown}'", f"use one of: {', '.join(detected)}")
    return {
        key: options[key] for key, it in detected.items() if not machine.invoke("isequal", [it, options[key]], 1)[0]
    }


def _range(place: Value) -> str:
    """From a range of cells, a first line, or a first and a last."""
    if is_text(place):
        return text(place)
    if len(lines := vector(place)) not in (1, 2):
        raise unsupported("reading several intervals of lines", "read one, and delete rows from the table")
    return f"{lines[0]:.0f}" + (f":{lines[1]:.0f}" if len(lines) == 2 and np.isfinite(lines[1]) else "")


def _read_by(machine: Interpreter, name: Value, options: dict[str, Value], more: dict[str, Value]) -> DataTable:
    changed = _changed(options, machine)
    settings = (
        options["dynpy"]["settings"] | {key.lower(): changed[key] for key in _AS_OPTIONS if key in changed} | more
    )
    lines, cells_, line, heading = (changed.get(key) for key in _PLACES)
    found = _layout(machine, name, settings, warns=lines is None and cells_ is None)
    data, names, types = found.data, found.names, texts(options["VariableTypes"])
    if (place := cells_ if lines is None else lines) is not None:
        data = data_below(_part(machine, name, settings, place, found.data).without_empty_rows(), 0, machine)
    if (place := heading if line is None else line) is not None:
        is_named = bool(text(place)) if is_text(place) else is_true(place)
        names = _names(_part(machine, name, settings, place, data)[:1, :] if is_named else data[:0, :], settings)
    names = texts(changed["VariableNames"]) if "VariableNames" in changed else names
    if not len(names) == len(types) == data.width:
        message = f"the import options are for {len(names)} variables of {len(types)} types, and {data.width} are read"
        raise MatlabError(message, "pass the sheet and the range to detectImportOptions itself")
    if found.row_names and data is not found.data:
        raise unsupported("ReadRowNames with a changed place of the data", "pass 'Range' to detectImportOptions")
    chosen = _positions(names, changed.get("SelectedVariableNames", ":"))
    own = options["dynpy"]["variables"].ravel()
    table = named([names[k] for k in chosen], [_column(data[:, [k]], types[k], own[k], machine) for k in chosen])
    table.row_names = tuple(found.row_names)
    if (rule := text(options["MissingRule"])) not in ("fill", "omitrow"):
        raise unsupported(f"the MissingRule '{rule}'", "use 'fill' or 'omitrow'")
    return machine.invoke("rmmissing", [table], 1)[0] if rule == "omitrow" else table


def _part(machine: Interpreter, name: Value, settings: dict[str, Value], place: Value, like: Grid) -> Grid:
    """These rows of the file. Unless the place names columns, they are those of `like`."""
    grid = _cells(machine, name, settings | {"range": _range(place)})
    if is_text(place):
        return grid[:, : like.width]
    return grid[:, np.isin(grid.origin_columns, like.origin_columns)]


def _positions(names: Sequence[str], index: Value) -> list[int]:
    return [names.index(one) for one in variables_at(named(names, [0.0] * len(names)), index)]


@TABLE("setvartype")
def setvartype(options: Value, first: Value, kind: Value = None, *, machine: Interpreter) -> dict[str, Value]:
    return setvaropts(options, *((":", "Type", first) if kind is None else (first, "Type", kind)), machine=machine)


@TABLE("setvaropts")
def setvaropts(options: Value, *rest: Value, machine: Interpreter) -> dict[str, Value]:
    _changed(options, machine)
    chosen = _positions(texts(options["VariableNames"]), rest[0] if len(rest) % 2 else ":")
    given = pairs(rest[len(rest) % 2 :], *_OF_VARIABLES)
    types, own = texts(options["VariableTypes"]), list(options["dynpy"]["variables"].flat)
    kinds = texts(given.pop("type")) if "type" in given else []
    for number, index in enumerate(chosen):
        own[index], types[index] = own[index] | given, kinds[number % len(kinds)] if kinds else types[index]
    return options | {"VariableTypes": cells(types), "dynpy": options["dynpy"] | {"variables": cells(own)}}


TABLE.add(
    "preview",
    lambda name, options, *, machine: machine.invoke("head", [readtable(name, options, machine=machine)], 1)[0],
)
