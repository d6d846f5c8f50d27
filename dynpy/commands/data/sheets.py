"""Finds named series and their dates in a table, as spreadsheets and people lay it out."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise

import numpy as np

from dynpy.commands.data.date_labels import dates_of
from dynpy.commands.data.series import Date, Series
from dynpy.files.tables.delimited import is_comment_line
from dynpy.files.tables.grid import SPLIT_NUMBER_HINT, Grid
from dynpy.files.tables.headings import named_variables
from dynpy.files.tables.layout import is_summary_row, starts_with_blank_units
from dynpy.files.tables.numerals import is_numeral, marks_a_gap
from dynpy.messages.diagnostics import Diagnostic, ModelError, Place, warning
from dynpy.messages.wording import listed

DATE_HEADINGS = ("date", "dates", "time", "period")
_HEADER_ROWS = 50


def numeric_columns(grid: Grid, warn: Callable[[Diagnostic], None]) -> list[str]:
    """The names in the row that heads the most columns of numbers. A column counts even if its first cell is spoilt."""
    best: list[str] = []
    heading = 0
    top = grid[:_HEADER_ROWS, :].without_empty_rows()
    for row in np.flatnonzero(~top.is_comment[1:]).tolist():
        heads, cells = top.labels(row), top.labels(row + 1)
        numeric = (head for head, cell in zip(heads, cells, strict=True) if _is_datum(cell) or _is_special(cell))
        names = [head for head in numeric if head.isidentifier()]
        if len(names) > len(best) and not all(map(_is_special, names)):  # `inf` is a name only among other names
            best, heading = names, row
    if not best:
        return []
    below, heads = grid[grid.origin_rows > top.origin_rows[heading], :], top.labels(heading)
    is_numeric = (counts := below.holds(float).sum(axis=0)) >= np.maximum(below.holds_words().sum(axis=0), 1)
    for column in (np.flatnonzero(counts[1:]) + 1).tolist():  # the first may hold dates
        if heads[column] and is_numeric[column] and not heads[column].isidentifier():
            message = f"the column '{heads[column]}' is left out, since that is not a name"
            warn(warning(message, top.location(heading, column), "use only letters, digits and '_' in its heading"))
    return [head for k, head in enumerate(heads) if head in best or (is_numeric[k] and head.isidentifier())]


def _is_special(cell: str) -> bool:
    return marks_a_gap(cell) or is_numeral(cell)


def _is_datum(cell: str) -> bool:
    return bool(re.match(r"[-+\N{MINUS SIGN}]?[.,]?\d", cell))


def series_in(sheets: Sequence[Grid], wanted: Collection[str], at: Place, warn: Callable[[Diagnostic], None]) -> Series:
    """From the sheet that names the most of the wanted series."""
    grid = max(sheets, key=lambda sheet: _header(sheet, wanted)[0])
    counts, top = _header(grid, wanted)
    if not any(counts):
        message = f"no row of {grid.file_name} names a variable of the model"
        raise ModelError(message, at, f"head its columns {listed(wanted)}")
    names = named_variables(headings := grid.labels(top), wanted)
    if respelt := [f"'{heading}' as {name}" for heading, name in zip(headings, names, strict=True) if heading != name]:
        hint = "if that is not meant, rename the column; Dynare needs the same upper and lower case"
        warn(warning(f"{grid.file_name} is read with the column {listed(respelt)}", grid.location(top), hint))
    if twice := [name for name in wanted if names.count(name) > 1]:
        raise ModelError(f"two columns are named {listed(twice)}", grid.location(top), "rename or remove one")
    kept = {name: column for column, name in enumerate(names) if name in wanted}
    body = _body(grid, top, kept.values())
    columns = {name: _numbers(body[:, [column]], name) for name, column in kept.items()}
    labelling = [column for column, name in enumerate(names) if not column or name.lower() in DATE_HEADINGS]
    starts = (_first_date(body[:, [column]]) for column in labelling if names[column] not in wanted)
    first_date = next(filter(None, starts), None)
    return Series(grid.file_name, columns, first_date, [body.location(row) for row in range(len(body))])


def _header(grid: Grid, wanted: Collection[str]) -> tuple[tuple[int, ...], int]:
    """How many of the names the best row holds, in any case and exactly, and its number. Titles may stand above it."""
    rows = (grid.labels(row) for row in range(min(len(grid), _HEADER_ROWS)))
    counts = [tuple(len(set(one).intersection(wanted)) for one in (named_variables(row, wanted), row)) for row in rows]
    best = max(range(len(counts)), key=lambda row: (counts[row], not grid.is_comment[row]), default=None)
    return ((0, 0), 0) if best is None else (counts[best], best)


def _body(grid: Grid, top: int, columns: Collection[int]) -> Grid:
    """The rows of data, without empty rows, comments, units, and notes or totals below the table."""
    filled = np.flatnonzero(grid.holds(float, str).any(axis=1) & ~grid.is_comment).tolist()
    rows = [row for row in filled if row > top and not is_comment_line(grid.label(row, 0))]
    while rows and _is_note(grid.labels(rows[-1]), columns):
        rows.pop()
    while rows and 0 not in columns and is_summary_row(grid, rows[-1]):
        rows.pop()
    if starts_with_blank_units(grid[rows[:2], :]):
        del rows[0]
    body = grid[rows, :]
    for row, column in np.argwhere(grid.cells_beyond(top)[rows])[:1]:
        found, named = (np.flatnonzero(labels)[-1] + 1 for labels in (body.labels(row), grid.labels(top)))
        message = f"this row has {found} cells, but the header has {named}"
        raise ModelError(message, body.location(row, column), SPLIT_NUMBER_HINT)
    return body


def _is_note(cells: Sequence[str], columns: Collection[int]) -> bool:
    """Text alone in the first column. Beside a single series it must have no digit, or it may date a missing value."""
    if any(cells[1:]) or _is_datum(cells[0]):
        return False
    return len(columns) > 1 or (0 not in columns and not re.search(r"\d", cells[0]))


def _numbers(column: Grid, name: str) -> np.ndarray:
    for row in np.flatnonzero(column.holds_words())[:1]:
        message = f"'{column.label(row, 0)}' in the column '{name}' is not a number"
        raise ModelError(message, column.location(row), "write a plain number, as 0.05")
    return column.numbers().ravel()


def _first_date(column: Grid) -> Date | None:
    labels = [column.label(row, 0) for row in range(len(column))]
    dates = dates_of(labels)
    for row, (earlier, later) in enumerate(pairwise(dates), 1):
        if later != Date(earlier.frequency, earlier.count + 1):
            hint = "sort the rows from the oldest to the newest, with none missing"
            raise ModelError(f"the date {labels[row]} does not follow the row above", column.location(row), hint)
    return dates[0] if dates else None
