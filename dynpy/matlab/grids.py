"""The parts of a grid of cells that MATLAB's reading functions return."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from dynpy.files.tables.grid import PLAIN_NUMBERS_HINT, Grid, SheetOrigin, TextOrigin
from dynpy.files.tables.layout import is_summary_row, starts_with_blank_units
from dynpy.files.tables.numerals import Ambiguous, is_numeral
from dynpy.messages.diagnostics import Diagnostic, ModelError, warning


def as_stored(grid: Grid) -> Grid:
    """For functions that return text and numbers apart: what a workbook stores as text stays text."""
    return replace(grid, values=grid.written) if isinstance(grid.origin, SheetOrigin) else grid


def bounds(grid: Grid, *kinds: type) -> tuple[slice, slice]:
    """The smallest rectangle around the values of these types."""
    rows, columns = np.nonzero(grid.holds(*kinds))
    if not len(rows):
        return slice(0), slice(0)
    return slice(rows.min(), rows.max() + 1), slice(columns.min(), columns.max() + 1)


def used(grid: Grid, *kinds: type) -> Grid:
    return grid[bounds(grid, *kinds)]


def cell_array(grid: Grid, kept: tuple[type, ...], filler: Any) -> np.ndarray:
    grid.refuse_ambiguity()
    return np.where(grid.holds(*kept), grid.values, filler)


def heading_rows(grid: Grid) -> int:
    """How many rows of titles and names stand above the data; all of them if there is no number."""
    is_number = grid.holds(float, Ambiguous)
    # A row of names may hold `inf`, and the first rows of data may hold nothing but dates and gaps.
    is_finite = np.isfinite(np.where(grid.holds(float), grid.values, 0).astype(float)) & is_number
    first = _first_row(is_finite)
    names = np.flatnonzero(grid[:first, is_finite.any(axis=0)].holds_words().any(axis=1))
    return int(names[-1]) + 1 if len(names) else _first_row(is_number)


def _first_row(flags: np.ndarray) -> int:
    rows = np.flatnonzero(flags.any(axis=1))
    return int(rows[0]) if len(rows) else len(flags)


def data_rows(grid: Grid, headings: int) -> Grid:
    body = grid[headings:, :]
    return body[1:, :] if headings and starts_with_blank_units(body) else body


def doubts(grid: Grid, headings: int) -> Iterator[Diagnostic]:
    """Warnings for the functions that read any table without stopping."""
    data = grid[headings:, :]
    if (last := len(data) - 1) > 0 and data.holds(float).any():
        is_note = data.width > 1 and not any(data.labels(last)[1:]) and not re.match(r"[-+.]?\d", data.label(last, 0))
        if is_note or is_summary_row(data, last):
            message = f"the last row, '{data.label(last, 0)}', is read as data"
            yield warning(message, data.location(last), "if it is a total or a note, leave it out with 'Range'")
    for row, column in np.argwhere(data.holds_words() & data.holds(float).any(axis=0))[:1]:
        message = f"'{data.values[row, column]}' stands in a column of numbers, and is read as NaN"
        yield warning(message, data.location(row, column), "write a plain number, or leave it out with 'Range'")
    if headings and len(data) > 1 and set(data.labels(0)) == {"-"}:
        hint = "if it gives units, delete it: it shifts the data by one row"
        yield warning("this row of dashes is read as a row of missing values", data.location(0), hint)
    if not headings or not isinstance(grid.origin, TextOrigin):
        return
    if not all(name.isidentifier() for name in grid.labels(headings - 1) if name):
        return
    for row in np.flatnonzero(grid.cells_beyond(headings - 1)[headings:].any(axis=1))[:1]:
        joined = (grid.origin.delimiter.join(pair) for pair in pairwise(data.labels(row)) if all(pair))
        if numeral := next(filter(is_numeral, joined), None):
            message = f"this row has more cells than the header, and '{numeral}' is read as two numbers"
            yield warning(message, data.location(row), f"name every column, or {PLAIN_NUMBERS_HINT}")


def strict_numbers(grid: Grid, gap: float | None = None) -> np.ndarray:
    """For readers that take nothing but numbers. Gaps are an error unless a number is given for them."""
    grid = grid.without_empty_rows()
    grid.refuse_ambiguity()
    for row, column in np.argwhere(~grid.holds(float) if gap is None else grid.holds(str))[:1]:
        found = "nothing" if grid.values[row, column] is None else f"the text '{grid.values[row, column]}'"
        message = f"'{grid.file_name}' has {found} where a number is needed"
        hint = "readmatrix skips headings and reads gaps and dates as NaN"
        raise ModelError(message, grid.location(row, column), hint)
    return cell_array(grid, (float,), gap).astype(float)
