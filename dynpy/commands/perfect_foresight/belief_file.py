"""The table of `perfect_foresight_with_expectation_errors_setup(datafile=...)`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dynpy.discrete.perfect_foresight.surprises import Belief
from dynpy.files.tables.grid import SPLIT_NUMBER_HINT, Grid
from dynpy.files.tables.headings import named_variables
from dynpy.files.tables.reading import read_grid
from dynpy.messages.diagnostics import ModelError, Place, did_you_mean
from dynpy.messages.wording import listed

_LAYOUT = "line 1 names a variable, line 2 the period of the belief; then one line a period, and the terminal value"


def read_beliefs(
    name: str, folders: Sequence[Path], names: Sequence[str], horizon: int, at: Place
) -> dict[int, Belief]:
    """One belief for each period. The first column holds labels, and cells about the past are not read."""
    path = next((folder / name for folder in folders if (folder / name).is_file()), folders[-1] / name)
    path = path if path.suffix else path.with_name(f"{path.name}.csv")
    grid = _table(read_grid(path, at), horizon, at)
    columns = _columns(grid, names, horizon)
    beliefs, expected = {}, np.zeros((horizon + 1, len(names)))
    for period in range(1, horizon + 1):
        if missing := [variable for variable in names if (variable, period) not in columns]:
            raise ModelError(f"{path.name} has no column for {listed(missing)} as seen in period {period}", at, _LAYOUT)
        expected = expected.copy()
        expected[period - 1 :] = _finite(grid[period + 1 :, [columns[variable, period] for variable in names]])
        beliefs[period] = Belief(expected[:-1], expected[-1])
    return beliefs


def _table(grid: Grid, horizon: int, at: Place) -> Grid:
    """Without empty rows, comments, and titles or notes that fill only the first column."""
    needed = horizon + 3
    grid = grid.without_empty_rows()
    if len(grid) != needed:  # in a file of the right length, `#` only starts a label
        grid = grid[~grid.is_comment, :]
    if len(grid) > needed and len(wide := np.flatnonzero(grid.holds(float, str)[:, 1:].any(axis=1))):
        grid = grid[wide[0] : wide[-1] + 1, :]
    if len(grid) != needed:
        raise ModelError(f"{grid.file_name} has {len(grid)} lines, but {horizon} periods need {needed}", at, _LAYOUT)
    return grid


def _columns(grid: Grid, names: Sequence[str], horizon: int) -> dict[tuple[str, float], int]:
    """The column of each variable and period of belief."""
    columns: dict[tuple[str, float], int] = {}
    for column, variable in enumerate(named_variables(grid.labels(0), names)):
        if not (column and variable):
            continue
        if variable not in names:
            message = f"'{variable}' in {grid.file_name} is not an exogenous variable"
            raise ModelError(message, grid.location(0, column), did_you_mean(variable, names) or _LAYOUT)
        period = _finite(grid[[1], [column]]).item()
        if columns.setdefault((variable, period), column) != column or period not in range(1, horizon + 1):
            message = f"column {column + 1} of {grid.file_name} repeats a belief, or dates it outside 1 to {horizon}"
            raise ModelError(message, grid.location(1, column), _LAYOUT)
    unnamed = grid.cells_beyond(0) & grid.holds(float)
    if not unnamed[1].any():  # else a name is missing, which the caller reports
        for row, column in np.argwhere(unnamed)[:1]:
            message = "this row has more numbers than the header has names"
            raise ModelError(message, grid.location(row, column), SPLIT_NUMBER_HINT)
    return columns


def _finite(cells: Grid) -> np.ndarray:
    numbers = cells.numbers()
    for row, column in np.argwhere(~np.isfinite(numbers))[:1]:
        place = cells.location(row, column)
        cell = f"line {place.line}, column {cells.origin_columns[column] + 1} of {cells.file_name}"
        raise ModelError(f"{cell} needs a number, not '{cells.label(row, column)}'", place, _LAYOUT)
    return numbers
