"""A piece of code, the workspace that it runs in, and what it may ask of the interpreter."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from dynpy.matlab.errors import Locate
from dynpy.matlab.sandbox import Sandbox
from dynpy.matlab.standby import HOW_TO_GET, Standby, passed_over
from dynpy.matlab.tree import Reference
from dynpy.matlab.value_types import CaughtError, Cleanup, FunctionHandle, Value
from dynpy.messages.diagnostics import DynpyError

Callee = Callable[["Machine", list[Value], int], list[Value]]  # given the inputs and the number of outputs wanted


class Machine(Protocol):
    """The part of `Interpreter` that compiled code uses."""

    files: Sandbox
    find_function: Callable[[str, Unit], Callee | None]
    frames: list[Frame]
    functions: dict[str, Callee]
    globals: dict[str, Value]
    site: tuple[Unit, int]

    @property
    def frame(self) -> Frame: ...
    def adopt_writes(self) -> None: ...
    def catch(self, failure: DynpyError) -> CaughtError: ...
    def enter(self, frame: Frame) -> None: ...
    def handle(self, function: Value) -> FunctionHandle: ...
    def invoke(self, function: Value, arguments: list[Value], nargout: int) -> list[Value]: ...
    def show(self, name: str, value: Value) -> None: ...
    def unknown(self, name: str, is_call: bool) -> DynpyError: ...
    def warn_once(self, message: str, hint: str | None = None) -> None: ...


class DefinedFunction(Protocol):
    """The part of `UserFunction` that is reached through a unit or a frame."""

    name: str
    persistent: dict[str, Value]

    def __call__(self, machine: Machine, arguments: list[Value], nargout: int) -> list[Value]: ...
    def enclosing_frame(self, machine: Machine) -> Frame | None: ...
    def run(self, machine: Machine, arguments: list[Value], nargout: int, outer: Frame | None) -> list[Value]: ...


class Unit:
    """A file, a run of lines or an `eval` string, with the functions that only it can see."""

    def __init__(self, locate: Locate, path: Path | None = None) -> None:
        self.locate = locate
        self.path = path
        self.functions: dict[str, DefinedFunction] = {}


class Frame:
    """The variables of the base workspace or of one call."""

    __slots__ = (
        *("arguments", "calling", "cleanups", "ends", "function", "machine"),
        *("nargout", "shared", "standby", "unit", "variables"),
    )

    def __init__(self, machine: Machine, variables: dict[str, Value], unit: Unit) -> None:
        self.machine = machine
        self.variables = variables
        self.unit = unit
        self.shared: dict[str, dict[str, Value]] = {}  # for each global or persistent name, the store that holds it
        self.ends: list[float] = []  # what `end` means in the indices being evaluated
        self.function: DefinedFunction | None = None
        self.arguments = 0
        self.nargout = 0
        self.calling: Reference | None = None  # the latest call by name, for `inputname`
        self.cleanups: tuple[Cleanup, ...] = ()
        self.standby: Standby | None = None  # only the base workspace has one

    def holder(self, name: str) -> dict[str, Value]:
        return self.shared.get(name, self.variables)

    def get(self, name: str) -> Value:
        """The variable, or None."""
        return self.shared.get(name, self.variables).get(name)

    def get_or_standby(self, name: str) -> Value:
        """The variable, or else the value on standby, unless that would hide a function."""
        if self.standby and self.standby.holds(name) and not self.machine.find_function(name, self.unit):
            self.standby.take(name)
        return self.get(name)

    def warn_of_standby(self, name: str) -> None:
        """For a use of the name that has a meaning without the value on standby."""
        if self.standby and self.standby.holds(name):
            self.machine.warn_once(passed_over(name), HOW_TO_GET)

    def set(self, name: str, value: Value) -> None:
        self.shared.get(name, self.variables)[name] = value

    def names(self) -> list[str]:
        return sorted({*self.variables, *(name for name, store in self.shared.items() if name in store)})
