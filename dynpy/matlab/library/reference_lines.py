"""Straight lines across a chart, and arrays for graphics handles."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import elements, vector
from dynpy.matlab.concatenation import concatenate
from dynpy.matlab.library.arguments import shape_from
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import Value, is_graphic

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Reference lines")
_CURVE_POINTS = 100

TABLE.add("gobjects", lambda *sizes: np.full(shape_from(sizes), np.nan))  # a handle is a number, and 0 is the screen's


def _axes_and_rest(arguments: tuple[Value, ...], machine: Interpreter) -> tuple[Value, tuple[Value, ...]]:
    return (
        (arguments[0], arguments[1:]) if arguments and is_graphic(arguments[0]) else (_one(machine, "gca"), arguments)
    )


def _one(machine: Interpreter, function: str, *arguments: Value) -> Value:
    return machine.invoke(function, list(arguments), 1)[0]


def _across(axes: Value, coefficients: np.ndarray, colour: Value, machine: Interpreter) -> Value:
    """A polynomial from one end of the x axis to the other. The ends then stay where they are."""
    ends = _one(machine, "xlim", axes)
    left, right = vector(ends)
    x = np.linspace(left, right, 2 if len(coefficients) < 3 else _CURVE_POINTS)[None]
    machine.invoke("xlim", [axes, ends], 0)
    return _one(machine, "line", axes, x, np.polyval(coefficients, x), *colour)


@TABLE("lsline")
def lsline(*arguments: Value, machine: Interpreter, nargout: int) -> Value:
    """The least-squares line of each set of points that no line joins."""
    axes, lines = _axes_and_rest(arguments, machine)[0], []
    for chart in elements(_one(machine, "get", axes, "Children")):
        kind = _one(machine, "get", chart, "Type")
        if kind == "scatter" or (kind == "line" and _one(machine, "get", chart, "LineStyle") == "none"):
            x, y = (vector(_one(machine, "get", chart, name)) for name in ("XData", "YData"))
            seen = np.isfinite(x + y)
            colour = _one(machine, "get", chart, "Color") if kind == "line" else np.full((1, 3), 0.75)
            lines.append(_across(axes, np.polyfit(x[seen], y[seen], 1), ("Color", colour), machine))
    return concatenate(lines, 1) if nargout else None


@TABLE("refline")
def refline(*arguments: Value, machine: Interpreter, nargout: int) -> Value:
    """From a slope and an intercept, which is 0 if it is left out."""
    axes, rest = _axes_and_rest(arguments, machine)
    if not rest:
        return lsline(axes, machine=machine, nargout=nargout)
    line = _across(axes, np.concatenate([*map(vector, rest), [0.0]])[:2], (), machine)
    return line if nargout else None


@TABLE("refcurve")
def refcurve(*arguments: Value, machine: Interpreter, nargout: int) -> Value:
    axes, (coefficients,) = _axes_and_rest(arguments, machine)
    line = _across(axes, vector(coefficients), (), machine)
    return line if nargout else None
