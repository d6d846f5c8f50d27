"""Exogenous variables as functions of time, each with the times at which it breaks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple, Protocol

import casadi
import numpy as np
import sympy

from dynpy.model.continuous.crossings import sign_changes
from dynpy.model.continuous.switches import Switches
from dynpy.model.continuous.variables import TIME
from dynpy.model.kernel import Array, Kernel
from dynpy.model.lowering import CasadiLowering, column, faithful_algebra, to_sympy
from dynpy.syntax.expressions import Call, Expr, Name, rewrite, walk
from dynpy.syntax.reader import parse_expression

# Each helper's arguments, and its meaning. The bump's exponent is 1 - 1/(1 - x^2), with x from -1 at t0 to 1 at t1.
SHAPES = {
    "step": (("t", "t0"), "t >= t0"),
    "pulse": (("t", "t0", "t1"), "t >= t0 && t < t1"),
    "ramp": (("t", "t0", "t1"), "if(t >= t1, 1, if(t >= t0, (t - t0)/(t1 - t0)))"),
    "bump": (("t", "t0", "t1"), "if(t > t0 && t < t1, exp(1 - (t1 - t0)^2/abs(4*(t - t0)*(t1 - t))))"),
    "expdecay": (("t", "t0", "tau"), "if(t >= t0, exp(-(t - t0)/tau))"),
    "smoothstep": (("t", "t0", "k"), "1/(1 + exp(-k*(t - t0)))"),
}
NO_BREAKS: Array = np.empty(0)
_SAMPLES = 1000
_NESTING = 4


class Path(Protocol):
    def values(self, times: Array, sides: Array) -> Array:
        """The value at each time. At a break, it is the limit from the nearby time in `sides`."""

    def breaks(self, start: float, stop: float) -> Array:
        """The times in [start, stop] at which the path or its slope may jump."""


@dataclass(frozen=True)
class ConstantPath:
    value: float

    def values(self, times: Array, sides: Array) -> Array:
        return np.full(times.size, self.value)

    def breaks(self, start: float, stop: float) -> Array:
        return NO_BREAKS


@dataclass(frozen=True)
class CallablePath:
    """A Python function of one time. Nothing is known of its breaks."""

    function: Callable[[float], float]

    def values(self, times: Array, sides: Array) -> Array:
        inside = times + 1e-11 * (sides - times)
        return np.array([self.function(time) for time in np.nextafter(inside, sides).tolist()], dtype=float)

    def breaks(self, start: float, stop: float) -> Array:
        return NO_BREAKS


@dataclass(frozen=True)
class TimedSwitches:
    """Functions g(t) whose zeros are breaks."""

    kernel: Kernel  # ((t, side), constants) -> g
    constants: Array

    def zeros(self, start: float, stop: float) -> Array:
        if not self.kernel.nonzeros:
            return NO_BREAKS
        grid, found = np.linspace(start, stop, _SAMPLES), NO_BREAKS
        # One switch can hide another between two samples, as in abs(t - 5) < 0.001, so look again at each zero.
        for _ in range(_NESTING):
            times, known = np.union1d(grid, found), found.size
            found = np.unique(self._tidied(*sign_changes(self._at, times, self._at(times))[:2]))
            if found.size == known:
                break
        return found

    def _at(self, times: Array) -> Array:
        return self.kernel.each((np.column_stack([times, times]),), (self.constants,))

    def _tidied(self, zeros: Array, columns: np.ndarray) -> Array:
        """5 rather than 5.000000000000001, if it is as good a zero."""
        if not zeros.size:
            return zeros
        each, rounded = np.arange(zeros.size), np.round(zeros, 10)
        before, after = (np.abs(self._at(times)[each, columns]) for times in (zeros, rounded))
        return np.where(after <= before, rounded, zeros)


@dataclass(frozen=True)
class FormulaPath:
    kernel: Kernel  # ((t, side), constants) -> value
    switches: TimedSwitches

    def values(self, times: Array, sides: Array) -> Array:
        return self.kernel.each((np.column_stack([times, sides]),), (self.switches.constants,))[:, 0]

    def breaks(self, start: float, stop: float) -> Array:
        return self.switches.zeros(start, stop)

    def slope(self) -> FormulaPath:
        """The derivative by time, between the breaks."""
        clock, constants = inputs = self.kernel.function.sx_in()
        slope = casadi.densify(casadi.jacobian(self.kernel.function(*inputs), clock)[0])
        return FormulaPath(Kernel(casadi.Function("slope", [clock, constants], [slope])), self.switches)


class Window(NamedTuple):
    """On [start, stop) the path is `level + factor*underlying`."""

    start: float
    stop: float
    level: float
    factor: float = 0.0
    compounds: bool = False  # what underlies it is the path with the earlier windows, not the bare path


@dataclass(frozen=True)
class WindowedPath:
    """A path with the values of `periods` and `values` laid over it."""

    base: Path
    windows: tuple[Window, ...]

    def values(self, times: Array, sides: Array) -> Array:
        base = self.base.values(times, sides)
        values, order = base.copy(), np.argsort(sides)
        edges = np.searchsorted(sides[order], [window[:2] for window in self.windows])
        for window, (first, last) in zip(self.windows, edges, strict=True):
            inside = order[first:last]
            values[inside] = window.level + window.factor * (values if window.compounds else base)[inside]
        return values

    def breaks(self, start: float, stop: float) -> Array:
        edges = np.ravel([window[:2] for window in self.windows])
        return np.union1d(self.base.breaks(start, stop), edges[(start <= edges) & (edges <= stop)])


class Piece(NamedTuple):
    start: float
    stop: float
    path: Path


@dataclass(frozen=True)
class SummedPieces:
    """The sum of paths that each count on their own [start, stop), and are not evaluated elsewhere."""

    pieces: tuple[Piece, ...]

    def values(self, times: Array, sides: Array) -> Array:
        values = np.zeros(times.size)
        for start, stop, path in self.pieces:
            if (inside := (start <= sides) & (sides < stop)).any():
                values[inside] += path.values(times[inside], sides[inside])
        return values

    def breaks(self, start: float, stop: float) -> Array:
        edges = np.ravel([piece[:2] for piece in self.pieces])
        spans = ((max(start, piece.start), min(stop, piece.stop), piece.path) for piece in self.pieces)
        inner = (path.breaks(first, last) for first, last, path in spans if first < last)
        return np.unique(np.concatenate([edges[(start <= edges) & (edges <= stop)], *inner]))


def formula_path(formula: Expr, value_of: Callable[[Expr], float]) -> Path:
    """The path of a checked formula. It is compiled once, whatever the values of its parameters."""
    if not is_timed(formula):
        return ConstantPath(value_of(formula))
    names = {node.name: node for node in walk(formula) if isinstance(node, Name) and node.name != TIME}
    values, switches = _compiled(formula, tuple(names))
    return FormulaPath(values, TimedSwitches(switches, np.array([value_of(name) for name in names.values()])))


def is_timed(formula: Expr) -> bool:
    return any(_is_shape(node) or (isinstance(node, Name) and node.name == TIME) for node in walk(formula))


@lru_cache(maxsize=256)
def _compiled(formula: Expr, names: tuple[str, ...]) -> tuple[Kernel, Kernel]:
    clock, constants = casadi.SX.sym("clock", 2), casadi.SX.sym("constants", len(names))
    leaves = dict(zip(names, constants.elements(), strict=True)) | {TIME: clock[0]}
    switches = Switches(clock[0], clock[1], casadi.SX(0, 1))
    with faithful_algebra():
        symbolic = to_sympy(
            rewrite(formula, _expand_shape), lambda node, _: sympy.Symbol(node.name) if isinstance(node, Name) else None
        )
        value = CasadiLowering(lambda symbol: leaves[symbol.name], switches.functions())(symbolic)
    return (
        Kernel(casadi.Function("path", [clock, constants], [column([value])])),
        Kernel(casadi.Function("breaks", [clock, constants], [column(switches.timed)])),
    )


def _is_shape(node: Expr) -> bool:
    return isinstance(node, Call) and node.function in SHAPES


def _expand_shape(node: Expr) -> Expr:
    if not (isinstance(node, Call) and node.function in SHAPES):
        return node
    given = dict(zip(SHAPES[node.function][0], node.arguments, strict=True))
    return rewrite(_meaning(node.function), lambda part: given[part.name] if isinstance(part, Name) else part)


@cache
def _meaning(shape: str) -> Expr:
    return parse_expression(SHAPES[shape][1], continuous=True)
