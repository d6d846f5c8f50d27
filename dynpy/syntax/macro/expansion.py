"""Run a file's directives and collect the text that they produce."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from dynpy.files.decoding import read_text
from dynpy.messages.diagnostics import Diagnostic, ModelError, UsageError, warning
from dynpy.messages.positions import Location, Position
from dynpy.syntax.macro import directives, faults, tree
from dynpy.syntax.macro.directives import Piece
from dynpy.syntax.macro.evaluation import Evaluator, Function
from dynpy.syntax.macro.faults import Budget, Fault, over_limit, room_to_nest
from dynpy.syntax.macro.reader import read_definition, read_pieces
from dynpy.syntax.macro.search_path import SearchPath
from dynpy.syntax.macro.source import ExpandedSource, Origin, SourceFile, SourceMap, Step, locate_within
from dynpy.syntax.macro.value_types import (
    Array,
    Boolean,
    Value,
    abridged,
    describe,
    is_true,
    size_of,
    to_matlab,
    to_text,
)

_OPERATIONS_PER_FOLDER_SEARCHED = 40
_OPERATIONS_PER_MESSAGE = 30


class LoopPass(NamedTuple):
    outer: Step | None
    names: tuple[str, ...]
    value: Value

    def describe(self) -> str:
        names = self.names[0] if len(self.names) == 1 else f"({', '.join(self.names)})"
        return f"with {names} = {abridged(self.value)}"


class Inclusion(NamedTuple):
    outer: Step | None
    at: Position

    def describe(self) -> str:
        location = self.at.locate()
        return f"included from {location.file}:{location.line}"


class Expansion:
    """One run of the macro processor. Open blocks are a stack of iterators, so nesting costs no recursion."""

    def __init__(
        self, file: SourceFile, search_path: SearchPath, compat: int, echo: Callable[[str], None] | None
    ) -> None:
        self._model = file
        self._bare_value: Value = 1.0 if compat <= 5 else Boolean.TRUE
        self._echo = echo or (lambda _: None)
        self._budget = Budget()
        self._evaluator = Evaluator(self._budget, self._warn)
        self._search_path = search_path
        self._included: dict[Path, list[Piece]] = {}
        self._open_files = [file.path]
        self._blocks: list[Iterator[Piece]] = []
        self._step: Step | None = None
        self._loop_passes = 0
        self._output: list[str] = []
        self._length = 0
        self._map = SourceMap()
        self._warnings: dict[Position, Diagnostic] = {}
        self._actions: dict[type[Piece], Callable[[Any], None]] = {
            directives.Text: lambda piece: self._write(piece.text, piece.origin),
            directives.Substitution: lambda piece: self._write(self._text(piece.expression), piece.origin),
            directives.Define: self._define,
            directives.Conditional: self._choose_branch,
            directives.Loop: self._start_loop,
            directives.Include: self._include,
            directives.IncludePath: self._add_include_path,
            directives.Echo: self._echo_message,
            directives.EchoVariables: self._echo_variables,
            directives.Error: self._stop,
        }

    def define_from_command_line(self, definition: str) -> None:
        argument = SourceFile(f"-D{definition}", Path("<command line>"))
        with room_to_nest():
            try:
                self._perform(read_definition(argument, len("-D"), self._budget))
            except Fault as fault:
                hint = f"{fault.hint} (in a shell, quote a string twice: -Dname='\"text\"')"
                raise UsageError(fault.message, self._location(fault), hint) from None

    def run(self) -> ExpandedSource:
        self._map.add(0, Origin(Position(self._model, 0), copied=False), None)  # serves an empty output
        with room_to_nest():
            try:
                self._blocks.append(iter(read_pieces(self._model, self._budget)))
                while self._blocks:
                    piece = next(self._blocks[-1], None)
                    if piece is None:
                        self._blocks.pop()
                    else:
                        self._perform(piece)
            except Fault as fault:
                raise ModelError(fault.message, self._location(fault), fault.hint) from None
        files = tuple(dict.fromkeys([self._model.path, *self._included]))
        return ExpandedSource("".join(self._output), files, self._map, tuple(self._warnings.values()))

    def _perform(self, piece: Piece) -> None:
        try:
            self._budget.spend(1)
            self._actions[type(piece)](piece)
        except Fault as fault:
            fault.anchor(piece.at)
            raise
        except RecursionError:  # deep brackets times deep calls, each within its own limit
            hint = "check for a macro function that calls itself"
            raise over_limit(
                "the nesting of brackets and calls", faults.MAX_NESTING, "levels", hint, piece.at
            ) from None

    def _location(self, fault: Fault) -> Location | None:
        return None if fault.at is None else locate_within(fault.at, self._step, fault.calls)

    def _warn(self, at: Position, message: str, hint: str) -> None:
        if at not in self._warnings:
            self._warnings[at] = warning(message, locate_within(at, self._step), hint)

    def _write(self, text: str, origin: Origin) -> None:
        self._map.add(self._length, origin, self._step)
        self._output.append(text)
        self._length += len(text)
        if self._length > faults.MAX_OUTPUT_CHARACTERS:
            hint = "check the ranges of the loops around this line"
            raise over_limit("the expanded text", faults.MAX_OUTPUT_CHARACTERS, "characters", hint)

    def _text(self, expression: tree.Expression) -> str:
        value = self._evaluator.evaluate(expression)
        self._budget.spend(size_of(value))
        return to_text(value)

    def _define(self, piece: directives.Define) -> None:
        variables, functions = self._evaluator.variables, self._evaluator.functions
        other_kind, others = ("function", functions) if piece.parameters is None else ("variable", variables)
        if piece.name in others:
            raise Fault(f"'{piece.name}' is already a macro {other_kind}", "choose another name")
        if piece.value is None:
            variables[piece.name] = self._bare_value
        elif piece.parameters is None:
            variables[piece.name] = self._evaluator.evaluate(piece.value)
        else:
            functions[piece.name] = Function(piece.parameters, piece.value)

    def _choose_branch(self, piece: directives.Conditional) -> None:
        for branch in piece.branches:
            if branch.condition is None or self._holds(branch.condition):
                self._blocks.append(iter(branch.body))
                return

    def _holds(self, condition: tree.Expression) -> bool:
        try:
            return is_true(self._evaluator.evaluate(condition))
        except Fault as fault:
            fault.offset = condition.root.offset
            fault.anchor(condition.at)
            raise

    def _start_loop(self, loop: directives.Loop) -> None:
        values = self._evaluator.evaluate(loop.values)
        assert isinstance(values, Array)
        self._loop_passes += len(values.items)
        if self._loop_passes > faults.MAX_LOOP_PASSES:
            hint = "check the ranges of this loop and of those around it"
            raise over_limit("the total of all @#for loops", faults.MAX_LOOP_PASSES, "passes", hint)
        match loop.values.root:
            case tree.Iteration(source=tree.ArrayOf(items=[tree.Range()])):
                message = "since Dynare 4.6 a range in brackets is one element, so this loop runs once"
                self._warn(loop.at, message, "remove the brackets around the range")
        self._blocks.append(self._passes(loop, values))

    def _passes(self, loop: directives.Loop, values: Array) -> Iterator[Piece]:
        outer = self._step
        for value in values.items:
            self._step = LoopPass(outer, loop.names, value)
            try:
                self._evaluator.bind(loop.names, value)
            except Fault as fault:
                fault.anchor(loop.at)
                raise
            yield from loop.body
        self._step = outer

    def _path_name(self, expression: tree.Expression) -> str:
        self._budget.spend(_OPERATIONS_PER_FOLDER_SEARCHED * (1 + len(self._search_path)))
        name = self._evaluator.evaluate(expression)
        if not isinstance(name, str):
            raise Fault(f"a path must be a string, not {describe(name)}", "put the name in double quotes")
        return name

    def _add_include_path(self, piece: directives.IncludePath) -> None:
        self._search_path.add(self._path_name(piece.folder), self._open_files[-1])

    def _include(self, piece: directives.Include) -> None:
        path = self._search_path.find(self._path_name(piece.file), self._open_files[-1])
        # Depth decides, since a file may include itself behind an @#if that ends the recursion.
        if len(self._open_files) > faults.MAX_INCLUDE_DEPTH:
            repeats = any(path.resolve() == opened.resolve() for opened in self._open_files)
            what = f"'{path.name}' includes itself, so the nesting" if repeats else "the nesting"
            hint = "remove this @#include, or guard it with @#ifndef"
            raise over_limit(f"{what} of includes", faults.MAX_INCLUDE_DEPTH, "files", hint)
        outer = self._step
        text = None if path in self._included else read_text(path, locate_within(piece.at, outer))
        self._step = Inclusion(outer, piece.at)
        if text is not None:
            self._budget.spend(size_of(text) // 2)
            ended = text if text.endswith("\n") else text + "\n"
            self._included[path] = read_pieces(SourceFile(ended, path), self._budget)
        self._open_files.append(path)
        self._blocks.append(chain(self._included[path], self._leave_file(outer)))

    def _leave_file(self, outer: Step | None) -> Iterator[Piece]:
        self._open_files.pop()
        self._step = outer
        yield from ()

    def _echo_message(self, piece: directives.Echo) -> None:
        self._budget.spend(_OPERATIONS_PER_MESSAGE)
        location = piece.at.locate()
        self._echo(f"@#echo ({location.file}:{location.line}): {self._text(piece.message)}")

    def _stop(self, piece: directives.Error) -> None:
        hint = "the model file stops itself here; check its @#define lines and the -D options"
        raise Fault(f"@#error: {self._text(piece.message)}", hint)

    def _echo_variables(self, piece: directives.EchoVariables) -> None:
        variables, functions = self._evaluator.variables, self._evaluator.functions
        names = piece.names or sorted([*variables, *functions])
        values = {name: variables[name] for name in names if name in variables}
        formulas = {name: _formula(name, functions[name]) for name in names if name in functions}
        self._budget.spend(
            _OPERATIONS_PER_MESSAGE + len(names) + sum(map(size_of, chain(values.values(), formulas.values())))
        )
        if piece.save:
            fields = values | {f"function.{name}": formula for name, formula in formulas.items()}
            target = f"options_.macrovars_line_{piece.at.locate().line}"
            lines = [f"{target}.{name} = {to_matlab(value)};\n" for name, value in fields.items()]
            self._write("".join(lines), Origin(piece.at, copied=False))
            return
        lines = ["Macro Variables:"] if values else []
        lines += [f"  {name} = " + to_text(value, quote='"') for name, value in values.items()]
        lines += ["Macro Functions:"] if formulas else []
        lines += [f"  {formula}" for formula in formulas.values()]
        if lines:
            self._echo("\n".join(lines))


def _formula(name: str, function: Function) -> str:
    return f"{name}({', '.join(function.parameters)}) = {function.body.text.strip()}"
