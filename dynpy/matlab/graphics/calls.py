"""How a function on graphic objects becomes a built-in."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from dynpy.matlab.arrays import EMPTY, is_text, text
from dynpy.matlab.graphics.figures import Figures
from dynpy.matlab.graphics.objects import Graphic
from dynpy.matlab.graphics.properties import handles
from dynpy.matlab.value_types import Value, is_graphic
from dynpy.messages.diagnostics import DynpyError

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

AXES = ("axes",)


def figures_of(machine: Interpreter) -> Figures:
    machine.figures = machine.figures or Figures(machine.host, machine.warn, machine.warn_once)
    return machine.figures


def graphical(table: Any, names: str, on: tuple[str, ...] = AXES) -> Callable[[Callable], Callable]:
    """Register `function(figures, [target,] *arguments)`. Handles that it gives are returned only if asked for.

    With kinds to act `on`, the target is a first input of such a kind, or else the present axes. A picture is never
    worth the results, so a call that fails is left out with a warning.
    """

    def register(function: Callable) -> Callable:
        for name in names.split():
            table.add(name, _built_in(name, function, on))
        return function

    return register


def _built_in(name: str, function: Callable, on: tuple[str, ...]) -> Callable:
    def call(*arguments: Value, machine: Interpreter, nargout: int) -> tuple:
        figures = figures_of(machine)
        try:
            result = function(figures, *(_with_target(figures, arguments, on) if on else arguments))
        except Exception as failure:
            cause = (
                failure.diagnostics[0].message if isinstance(failure, DynpyError) else "these inputs are not supported"
            )
            figures.warn(f"this call of {name} is left out of the figure: {cause}")
            result = figures.add("skipped", None)
        results = [EMPTY if one is None else handles(one) for one in (result if type(result) is tuple else [result])]
        return (*results, *[EMPTY] * nargout)[:nargout]

    return call


def _with_target(figures: Figures, arguments: tuple[Value, ...], kinds: tuple[str, ...]) -> list[Value]:
    def named(value: Value) -> list[Graphic]:
        return [one for one in figures.find(value) if one.kind in kinds] if is_graphic(value) else []

    if arguments and (first := named(arguments[0])):
        return [first[0], *arguments[1:]]
    pairs = zip(arguments, arguments[1:], strict=False)
    parents = [one for key, value in pairs if is_text(key) and text(key).lower() == "parent" for one in named(value)]
    return [parents[0] if parents else figures.present_axes(), *arguments]
