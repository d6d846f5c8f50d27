"""Dynare's `dseries`: named variables over a list of dates. The modules here add their methods to one table."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import scalar
from dynpy.matlab.classes.dates import same_dates
from dynpy.matlab.classes.dseries import indexing, storage
from dynpy.matlab.classes.dseries.parts import METHODS, derived
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.formatting import number_text
from dynpy.matlab.objects import Behaviour
from dynpy.matlab.time_series import as_frame, labels
from dynpy.matlab.value_types import Object, TimeSeries, Value

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

_MOST_SHOWN = (40, 10)  # periods and variables, beyond which only the ends are displayed
_ENDS_SHOWN = (10, 4)

METHODS.add("copy", lambda series: derived(series, series.data))
METHODS.add("isnan", lambda series: np.isnan(series.data))
METHODS.add("isinf", lambda series: np.isinf(series.data))
METHODS.add("isreal", lambda series: np.isrealobj(series.data))
METHODS.add("double", lambda series: series.data.copy())
METHODS.add("numel", lambda series: 1.0)


@METHODS("size")
def size(series: TimeSeries, *dimension: Value, machine: Interpreter, nargout: int) -> tuple:
    return tuple(machine.invoke("size", [series.data, *dimension], nargout))


METHODS.add("isempty", lambda series: not series.data.size)


@METHODS("length")
def length(series: TimeSeries) -> None:
    raise MatlabError("a dseries has no length", "use s.nobs for its periods, or s.vobs for its variables")


@METHODS("isequal")
def isequal(first: Value, second: Value, tolerance: Value = 0.0) -> bool:
    """Names do not count, as in Dynare."""
    if not (isinstance(first, TimeSeries) and isinstance(second, TimeSeries) and first.shape == second.shape):
        return False
    return same_dates(first.dates, second.dates) and np.allclose(first.data, second.data, 0, scalar(tolerance))


@METHODS("plot")
def plot(*arguments: Value, machine: Interpreter, nargout: int) -> tuple:
    """A series alone is drawn against time."""
    plain: list[Value] = []
    for index, one in enumerate(arguments):
        neighbours = (*arguments[max(index - 1, 0) : index], *arguments[index + 1 : index + 2])
        is_paired = any(isinstance(other, Object | np.ndarray) for other in neighbours)
        plain += [one] if not isinstance(one, TimeSeries) else [one.data] if is_paired else [one.dates, one.data]
    return tuple(machine.invoke("plot", plain, nargout))


@METHODS("check")
def check(series: TimeSeries) -> tuple[float, str]:
    if len(set(series.names)) < len(series.names):
        return 1.0, "two variables have the same name"
    return (1.0, "the dates do not follow one another") if (np.diff(series.dates.periods) != 1).any() else (0.0, "")


def _lines(series: TimeSeries, digits: int = 5, is_whole: bool = False) -> list[str]:
    if not series.data.size:
        return ["<empty dseries>"]
    rows, columns = (
        list(range(count)) if is_whole or count <= most else [*range(ends), None, *range(count - ends, count)]
        for count, most, ends in zip(series.shape, _MOST_SHOWN, _ENDS_SHOWN, strict=True)
    )
    dates = labels(series.dates)
    table = [["", *("..." if row is None else dates[row] for row in rows)]]
    for column in columns:
        cells = ("" if None in (row, column) else number_text(series.data[row, column].item()) for row in rows)
        table.append(["..." if column is None else series.names[column], *cells])
    padded = [[cell.ljust(width) for cell in one] for one in table for width in [max(map(len, one))]]
    return [" | ".join(line).rstrip() for line in zip(*padded, strict=True)]


@METHODS("disp")
def disp(series: TimeSeries, unnamed: Value = False, *, machine: Interpreter) -> None:
    machine.write("".join(f"{line}\n" for line in _lines(series, is_whole=True)))


CLASS = Behaviour(
    METHODS.functions, indexing.index, indexing.assign, _lines, storage.stored, storage.restored, as_frame
)
