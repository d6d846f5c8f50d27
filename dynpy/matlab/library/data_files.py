"""MAT files, delimited text and spreadsheets."""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from dynpy.files.tables.delimiters import DELIMITERS
from dynpy.files.tables.grid import PLAIN_NUMBERS_HINT, Grid
from dynpy.files.tables.numerals import COMMA, POINT
from dynpy.files.tables.ranges import cell_range
from dynpy.files.tables.reading import read_grid
from dynpy.matlab import grids
from dynpy.matlab.arrays import (
    as_array,
    cells,
    elements,
    integer,
    is_blank,
    is_number,
    is_text,
    numbers,
    simplify,
    text,
    vector,
)
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.formatting import sprintf, unescape
from dynpy.matlab.library.arguments import flags, pairs
from dynpy.matlab.library.environment import matching
from dynpy.matlab.library.registry import Table
from dynpy.matlab.matfile import holds_variables, read_mat
from dynpy.matlab.matfile_writer import mat_bytes
from dynpy.matlab.value_types import Value
from dynpy.messages.diagnostics import did_you_mean

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Data files")
_SAVE_FLAGS = ("-ascii", "-double", "-tabs", "-append", "-struct", "-regexp", "-mat", "-v4", "-v6", "-v7", "-v7.3")
_FORMAT_FLAGS = ("-mat7-binary", "-mat-binary", "-binary", "-nocompression")
_LOAD_DELIMITERS = [mark for mark in DELIMITERS if mark != "\t"]  # `load` takes no gaps, so tabs count as blanks


def _words(arguments: tuple[Value, ...]) -> tuple[list[str], set[str]]:
    words = [text(argument) for argument in arguments]
    options = flags([word for word in words if word.startswith("-")], *_SAVE_FLAGS, *_FORMAT_FLAGS)
    return [word for word in words if not word.startswith("-") or word == "-regexp"] or ["matlab"], options


IMPORT_OPTIONS = ("sheet", "range", "delimiter", "numheaderlines", "headerlines", "filetype", "decimalseparator")


@TABLE("load")
def load(*arguments: Value, machine: Interpreter, nargout: int) -> Value:
    (name, *patterns), options = _words(arguments)
    path = machine.files.require(name, ".mat")
    if "-ascii" in options or not ("-mat" in options or holds_variables(path)):
        matrix = simplify(grids.strict_numbers(read_grid(path, delimiters=_LOAD_DELIMITERS).without_comments()))
        if nargout:
            return matrix
        found = {machine.invoke("matlab.lang.makeValidName", [path.stem], 1)[0]: matrix}
    else:
        stored = read_mat(path)
        found = {one: stored[one] for one in matching(stored, patterns)}
        for missing in (
            one for one in patterns if one.isidentifier() and one not in stored and "-regexp" not in options
        ):
            machine.warn(f"'{path.name}' has no variable '{missing}'", did_you_mean(missing, stored))
    if nargout:
        return found
    for variable, value in found.items():
        machine.frame.set(variable, value)
    return None


@TABLE("save")
def save(*arguments: Value, machine: Interpreter) -> None:
    (name, *patterns), options = _words(arguments)
    frame = machine.frame
    source = {one: frame.get(one) for one in frame.names()}
    if frame.standby:  # once loaded again, an unasked `pi` would hide the function
        offered = frame.standby.values.items()
        source = {one: v for one, v in offered if one in patterns or not machine.has_function(one)} | source
    if "-struct" in options:
        source = source[patterns.pop(0)]
    for missing in (one for one in patterns if one.isidentifier() and one not in source and "-regexp" not in options):
        raise MatlabError(f"there is no variable '{missing}' to save", did_you_mean(missing, source))
    groups = [patterns] if "-regexp" in options or not patterns else [[pattern] for pattern in patterns]
    chosen = {one: source[one] for group in groups for one in matching(source, group)}
    if "-ascii" in options:
        style = "%24.16e" if "-double" in options else "%16.7e"
        glue = "\t" if "-tabs" in options else ""
        content = "".join(_delimited(numbers(value), glue, style) for value in chosen.values())
        _write_text(machine, name, content, "-append" in options)
        return
    name += "" if os.path.splitext(name)[1][1:2].isalpha() else ".mat"  # `rho_0.9` has no extension
    if "-append" in options and machine.files.absolute(name).is_file():
        chosen = read_mat(machine.files.require(str(machine.files.absolute(name)))) | chosen
    machine.files.write(name, mat_bytes(chosen))


def _write_text(machine: Interpreter, name: str, content: str, appends: bool) -> None:
    path = machine.files.writable(name)
    machine.files.write(name, (path.read_bytes() if appends and path.is_file() else b"") + content.encode())


def _delimited(array: np.ndarray, glue: str, style: str) -> str:
    def field(item: Value) -> str:
        if not is_text(item):
            return "" if is_blank(item) else sprintf(style, [item])
        return '"' + text(item).replace('"', '""') + '"' if set(text(item)) & {*glue, '"', "\n"} else text(item)

    return "".join(glue.join(map(field, row)) + "\n" for row in array.reshape(len(array), -1, order="F").tolist())


@TABLE("dlmwrite csvwrite")
def dlmwrite(name: Value, value: Value, *options: Value, machine: Interpreter) -> None:
    rest = [option for option in options if not (is_text(option) and option == "-append")]
    settings = pairs(["delimiter"] * (len(rest) % 2) + rest, "delimiter", "precision", "newline")
    precision = settings.get("precision", 5.0)
    style = text(precision) if is_text(precision) else f"%.{integer(precision)}g"
    content = _delimited(numbers(value), unescape(text(settings.get("delimiter", ","))), style)
    _write_text(machine, text(name), content, len(rest) < len(options))


@TABLE("writematrix writecell")
def writematrix(value: Value, name: Value, *options: Value, machine: Interpreter) -> None:
    if text(name).lower().endswith((".xls", ".xlsx")):
        settings = pairs(options, "sheet", "range", "filetype")
        xlswrite(name, value, settings.get("sheet", 1.0), settings.get("range", "A1"), machine=machine)
        return
    settings = pairs(options, "delimiter", "writemode", "filetype")
    content = _delimited(as_array(value), _delimiter(settings) or ",", "%.15g")
    name = text(name) + ("" if os.path.splitext(text(name))[1] else ".txt")
    _write_text(machine, name, content, settings.get("writemode") == "append")


def _delimiter(settings: dict[str, Value]) -> str | None:
    given = unescape(text(settings.get("delimiter", "")))
    return {"comma": ",", "space": " ", "tab": "\t", "semi": ";", "bar": "|"}.get(given, given) or None


@TABLE("xlswrite")
def xlswrite(name: Value, value: Value, sheet: Value = 1.0, area: Value = "A1", *, machine: Interpreter) -> None:
    import openpyxl

    if is_text(sheet) and ":" in sheet:
        sheet, area = 1.0, sheet
    path = machine.files.writable(text(name).removesuffix(".xlsx").removesuffix(".xls") + ".xlsx")
    book = openpyxl.load_workbook(path) if path.is_file() else openpyxl.Workbook()
    title = text(sheet) if is_text(sheet) else (book.sheetnames[integer(sheet) - 1 :] or [f"Sheet{integer(sheet)}"])[0]
    page = book[title] if title in book else book.create_sheet(title)
    rows, columns = cell_range(text(area))
    for (row, column), item in np.ndenumerate(as_array(value)):
        if isinstance(item, str) or (not is_blank(item) and np.isfinite(item)):
            cell = page.cell(row + rows.start + 1, column + columns.start + 1, item)
            cell.data_type = "s" if isinstance(item, str) else cell.data_type  # text never becomes a formula
    stream = io.BytesIO()
    book.save(stream)
    machine.files.write(str(path), stream.getvalue())


def _grid(path: Path, settings: dict[str, Value]) -> Grid:
    sheet, delimiter = settings.get("sheet", 1.0), _delimiter(settings)
    decimal_mark = text(settings.get("decimalseparator", "")) or None
    if decimal_mark not in (None, POINT, COMMA):
        raise MatlabError(f"'{decimal_mark}' cannot be the DecimalSeparator", "give '.' or ','")
    return read_grid(
        path,
        sheet=1 if is_blank(sheet) else (text(sheet) if is_text(sheet) else integer(sheet)) or 1,
        delimiters=[delimiter] if delimiter else DELIMITERS,
        decimal_mark=decimal_mark,
    ).without_comments()


@TABLE("dlmread")
def dlmread(name: Value, delimiter: Value = "", *corner: Value, machine: Interpreter) -> np.ndarray:
    grid = _grid(machine.files.require(text(name)), {"delimiter": delimiter})
    if corner and is_text(corner[-1]):
        grid = grid[cell_range(text(corner[-1]))]
    elif corner and len(bounds := vector(corner[-1]).astype(int)) == 4:
        grid = grid[bounds[0] : bounds[2] + 1, bounds[1] : bounds[3] + 1]
    elif corner:
        grid = grid[integer(corner[0]) :, integer(corner[1]) if len(corner) > 1 else 0 :]
    return grids.strict_numbers(grid, gap=0.0)


TABLE.add("csvread", lambda name, *corner, machine: dlmread(name, "", *corner, machine=machine))


@TABLE("xlsread")
def xlsread(name: Value, sheet: Value = 1.0, area: Value = "", mode: Value = None, *, machine: Interpreter) -> tuple:
    if is_text(sheet) and ":" in text(sheet):
        sheet, area = 1.0, sheet
    grid = _grid(machine.files.require(text(name), ".xlsx", ".xls"), {"sheet": sheet})
    grid = grid[cell_range(text(area))] if text(area) else grids.used(grid, float, str)
    stored = grids.as_stored(grid)
    return _block_of_numbers(grid), _words_in(stored), grids.cell_array(stored, (float, str), np.nan)


def _block_of_numbers(grid: Grid) -> np.ndarray:
    return grid[grids.bounds(grids.as_stored(grid), float)].numbers()


def _words_in(grid: Grid) -> np.ndarray:
    return grids.cell_array(grids.used(grid, str), (str,), "")


def imported(machine: Interpreter, name: Value, options: tuple[Value, ...]) -> Grid:
    """The cells that `readmatrix`, `readcell` and `readtable` select."""
    settings = pairs(options, *IMPORT_OPTIONS)
    grid = _grid(machine.files.require(text(name), ".csv", ".txt", ".xlsx"), settings)
    grid = grid[integer(settings.get("numheaderlines", settings.get("headerlines", 0.0))) :, :]
    grid = grid[cell_range(text(settings["range"]))] if "range" in settings else grids.used(grid, float, str)
    grid.refuse_ambiguity(f"add the option 'DecimalSeparator' with ',' or '.', or {PLAIN_NUMBERS_HINT}")
    return grid


def data_below(grid: Grid, headings: int, machine: Interpreter) -> Grid:
    """The rows of data, with a warning for what may be misread in them."""
    for doubt in grids.doubts(grid, headings):
        machine.host.warn(doubt)
    return grids.data_rows(grid, headings)


@TABLE("readmatrix")
def readmatrix(name: Value, *options: Value, machine: Interpreter) -> np.ndarray:
    if options and isinstance(options[0], dict):  # from detectImportOptions
        (table,) = machine.invoke("readtable", [name, *options], 1)
        gaps = np.full((table.shape[0], 1), np.nan)
        return np.hstack([numbers(column) if is_number(column) else gaps for column in table.columns.values()])
    grid = imported(machine, name, options)
    if "range" in (text(option).lower() for option in options[::2]):
        return grid.numbers()
    grid = grid.without_empty_rows()
    return data_below(grid, grids.heading_rows(grid), machine).numbers()


@TABLE("readcell")
def readcell(name: Value, *options: Value, machine: Interpreter) -> np.ndarray:
    return grids.cell_array(grids.as_stored(imported(machine, name, options)), (float, str), np.nan)


@TABLE("importdata")
def importdata(name: Value, delimiter: Value = "", headers: Value = 0.0, *, machine: Interpreter) -> Value:
    path = machine.files.require(text(name))
    if holds_variables(path):
        stored = read_mat(path)
        return next(iter(stored.values())) if len(stored) == 1 else stored
    grid = _grid(path, {"delimiter": delimiter})
    table = grid[integer(headers) :, :].without_empty_rows()
    data = simplify(_block_of_numbers(data_below(table, grids.heading_rows(table), machine)))
    words = _words_in(grids.as_stored(grid))
    if not words.size:
        return data
    heads = {"colheaders": cells(elements(words[-1:]))} if words.shape[1] == as_array(data).shape[1] else {}
    return {"data": data, "textdata": words, **heads}
