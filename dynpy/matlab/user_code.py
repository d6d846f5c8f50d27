"""The user's own functions and scripts, and where a name is looked for."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable
from pathlib import Path

from dynpy.files.decoding import read_text
from dynpy.matlab import library, tree
from dynpy.matlab.arrays import elements, is_cell
from dynpy.matlab.call_frames import Callee, Frame, Machine, Unit
from dynpy.matlab.cleanups import run_released
from dynpy.matlab.declared_inputs import DeclaredInputs
from dynpy.matlab.errors import MatlabError, leaving
from dynpy.matlab.expressions import bound_inputs
from dynpy.matlab.parser import parse
from dynpy.matlab.statements import Run, compile_block
from dynpy.matlab.value_types import Value
from dynpy.messages.diagnostics import DynpyError
from dynpy.messages.positions import PlainSource


def _run_body(name: str, body: Run, frame: Frame) -> None:
    frame.machine.enter(frame)
    try:
        body(frame)
    except DynpyError as failure:
        leaving(failure, name)
        raise
    finally:
        frame.machine.frames.pop()


class UserFunction:
    def __init__(self, node: tree.Function, unit: Unit, parent: UserFunction | None = None) -> None:
        self.name, self.inputs, self.outputs = node.name, node.inputs, node.outputs
        self.unit = unit
        self.persistent: dict[str, Value] = {}
        self._node = node
        self._parent = parent
        for inner in node.body:
            if isinstance(inner, tree.Function):
                unit.functions[inner.name] = UserFunction(inner, unit, self)
        self._shared = self._names() & parent._names() - {*self.inputs, *self.outputs} if parent else set()

    def _names(self) -> set[str]:
        return {*tree.names_in(self._node.body), *self.inputs, *self.outputs}

    def __call__(self, machine: Machine, arguments: list[Value], nargout: int) -> list[Value]:
        return self.run(machine, arguments, nargout, self.enclosing_frame(machine))

    def enclosing_frame(self, machine: Machine) -> Frame | None:
        """For a nested function, the running call whose variables it shares."""
        callers = machine.frames[::-1] if self._parent else []
        return next((frame for frame in callers if frame.function is self._parent), None)

    def run(self, machine: Machine, arguments: list[Value], nargout: int, outer: Frame | None) -> list[Value]:
        if nargout > len(self.outputs) and "varargout" not in self.outputs:
            message = f"{self.name} gives at most {len(self.outputs)} output(s) but was asked for {nargout}"
            raise MatlabError(message, identifier="MATLAB:TooManyOutputs")
        inputs, options = self.inputs, dict[str, Value]()
        if self._declared:
            inputs, (arguments, options) = self._declared.positional, self._declared.split(arguments)
        frame = Frame(machine, bound_inputs(self.name, inputs, arguments), self.unit)
        frame.variables.update(options)
        frame.function, frame.arguments, frame.nargout = self, len(arguments), nargout
        if outer:
            frame.shared = {name: outer.holder(name) for name in self._shared}
        results: list[Value] = []
        try:
            _run_body(self.name, self._body, frame)
            results = self._results(frame, nargout)
        finally:
            if frame.cleanups:
                run_released(frame, results)
        return results

    @functools.cached_property
    def _declared(self) -> DeclaredInputs | None:
        return DeclaredInputs(self._node, self.unit) if self._node.declared else None

    @functools.cached_property
    def _body(self) -> Run:
        body, declared = compile_block(self._node.body, self.unit), self._declared
        if not declared:
            return body

        def checked(frame: Frame) -> str | None:
            declared.complete(frame)
            return body(frame)

        return checked

    def _results(self, frame: Frame, nargout: int) -> list[Value]:
        results = []
        for name in self.outputs[: max(nargout, 1)]:
            value = frame.get(name)
            if name == "varargout" and is_cell(value):
                results += elements(value)
            elif value is not None:
                results.append(value)
            elif nargout:
                message = f"{self.name} ended without setting its output '{name}'"
                raise MatlabError(message, f"assign '{name}' on every path through the function")
        return results[: max(nargout, 1)]


class Script:
    """A .m file of statements, which run in the caller's workspace."""

    def __init__(self, name: str, block: tree.Block, unit: Unit) -> None:
        self.name, self.unit = name, unit
        self._body = compile_block(block, unit)

    def __call__(self, machine: Machine, arguments: list[Value], nargout: int) -> list[Value]:
        if arguments or nargout:
            raise MatlabError(f"{self.name} is a script, so it takes no inputs and gives no outputs")
        frame = machine.frame
        caller, frame.unit = frame.unit, self.unit
        try:
            _run_body(self.name, self._body, frame)
        finally:
            frame.unit = caller
        return []


def define_functions(block: tree.Block, unit: Unit) -> None:
    for node in block:
        if isinstance(node, tree.Function):
            unit.functions[node.name] = UserFunction(node, unit)


def _call_host(name: str, machine: Machine, arguments: list[Value], nargout: int) -> list[Value]:
    try:
        return machine.functions[name](machine, arguments, nargout)
    finally:
        machine.adopt_writes()


class Finder:
    """Looks a name up in the present file, then among .m files, the host's functions and the built-in ones."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self.last_resort: Callable[[str], Callee | None] = lambda name: None
        self._found: dict[str, Callee | None] = {}
        self._loaded: dict[Path, tuple[str, Callee]] = {}

    def forget(self) -> None:
        """Look at the folders again: a file or the search path may have changed."""
        self._found.clear()

    def find(self, name: str, unit: Unit) -> Callee | None:
        own = unit.functions.get(name) or (self._found[name] if name in self._found else self.in_files(name))
        if own is None and name in self._machine.functions:
            return functools.partial(_call_host, name)
        return own or library.find(name) or self.last_resort(name)

    def in_files(self, name: str) -> Callee | None:
        if name not in self._found:
            *packages, last = name.split(".")
            relative = os.path.join(*(f"+{package}" for package in packages), f"{last}.m")
            path = self._machine.files.find_code(relative) if name.replace(".", "_").isidentifier() else None
            self._found[name] = self.load(path) if path else None
        return self._found[name]

    def has_read(self, text: str) -> bool:
        """Whether any .m file that has been used so far holds this text."""
        return any(text in code for code, _ in self._loaded.values())

    def load(self, path: Path) -> Callee:
        code = read_text(path)
        if path not in self._loaded or self._loaded[path][0] != code:
            unit = Unit(PlainSource(code, self._machine.files.guard.shown(path)).locate, path)
            block = parse(code, unit.locate)
            define_functions(block, unit)
            is_function = bool(block) and isinstance(block[0], tree.Function)
            self._loaded[path] = code, unit.functions[block[0].name] if is_function else Script(path.stem, block, unit)
        return self._loaded[path][1]
