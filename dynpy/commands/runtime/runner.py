"""Runs statements in order, as the program that a model file is."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

import numpy as np

from dynpy.commands.catalog import ASSIGNMENT_HANDLER, COVARIANCE_MATRIX_HANDLER, read_options
from dynpy.commands.catalog.spec import CommandSpec, Options, Role
from dynpy.commands.runtime.named_values import NamedValues
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.unread_options import refuse_unread_options, warn_of_unread_options
from dynpy.matlab.scanner import unescaped
from dynpy.messages.diagnostics import DynpyError, ModelError, UnsupportedError, locate
from dynpy.messages.positions import Location, Position
from dynpy.model.symbols import VARIABLES, Kind
from dynpy.syntax.statements import Assignment, CovarianceMatrix, Keyworded, Native, Statement

Admits = Callable[[Statement], bool]
_ENCLOSED = "dynare_statement__"


@dataclass
class Script:
    """MATLAB lines that form whole statements, with the Dynare statements that their loops and branches enclose."""

    statements: list[Statement] = field(default_factory=list)

    @property
    def at(self) -> Position | None:
        return self.statements[0].at


def units(statements: Sequence[Statement]) -> Iterator[Statement | Script]:
    """The steps of a run: a Dynare statement, or the fewest lines that are whole MATLAB."""
    script: Script | None = None
    for statement in statements:
        if script is None:
            if not isinstance(statement, Native):
                yield statement
                continue
            from dynpy.matlab.blocks import Scanner

            script, scanner = Script(), Scanner()
        script.statements.append(statement)
        if isinstance(statement, Native) and scanner.feed(statement.text + "\n"):
            yield script
            script = None
    if script:
        yield script


def run_statements(session: Session, statements: Sequence[Statement], admits: Admits = lambda _: True) -> None:
    for unit in units(statements):
        if isinstance(unit, Script):
            run_script(session, unit, admits)
            if session.interpreter.returned:
                return
        elif admits(unit):
            execute(session, unit)


def script_text(script: Script) -> tuple[str, Callable[[int], Location]]:
    """The code, with a call in place of each Dynare statement, and the place in the file of any offset of it."""
    lines = [
        unescaped(s.text) if isinstance(s, Native) else f"{_ENCLOSED}({n});" for n, s in enumerate(script.statements)
    ]
    starts = [0]
    for line in lines[:-1]:
        starts.append(starts[-1] + len(line) + 1)

    def place(offset: int) -> Location:
        number = bisect_right(starts, offset) - 1
        statement = script.statements[number]
        assert statement.at
        within = min(offset - starts[number], len(lines[number])) if isinstance(statement, Native) else 0
        return statement.at.source.locate(statement.at.offset + within)

    return "\n".join(lines) + "\n", place


def run_script(session: Session, script: Script, admits: Admits = lambda _: True) -> None:
    def enclosed(_: Any, arguments: list[Any], __: int) -> list[Any]:
        if admits(statement := script.statements[int(arguments[0])]):
            execute(session, statement)
        return []

    session.interpreter.functions[_ENCLOSED] = enclosed
    session.interpreter.run(*script_text(script))


def execute(session: Session, statement: Statement) -> None:
    """Run one Dynare statement. An error that has no place of its own gets the statement's."""
    try:
        match statement:
            case Assignment():
                handler(ASSIGNMENT_HANDLER)(session, statement)
            case CovarianceMatrix():
                handler(COVARIANCE_MATRIX_HANDLER)(session, statement)
            case Keyworded():
                spec = spec_of(session.program, statement)
                run_command(session, statement, spec, read_options(statement, spec))
    except DynpyError as failure:
        place_error(failure, statement.at)
        raise
    except Exception as fault:
        fault.add_note(f"while running the statement at {locate(statement.at)}")
        raise


def place_error(failure: DynpyError, at: Position | None) -> None:
    first, *others = failure.diagnostics
    failure.diagnostics = (replace(first, location=first.location or locate(at)), *others)


def spec_of(program: Program, statement: Keyworded) -> CommandSpec:
    spec = program.backend.commands.get(statement.keyword)
    if spec is None:
        where = " in a continuous-time model" if program.definition.file.continuous else ""
        hint = "remove it or comment it out to run the rest; docs/commands.md lists what runs"
        raise UnsupportedError(f"dynpy does not run '{statement.keyword}'{where}", statement.at, hint)
    return spec


@np.errstate(all="ignore")  # as in MATLAB, an overflow gives Inf; each command judges its own results
def run_command(session: Session, statement: Keyworded, spec: CommandSpec, options: Options) -> None:
    """Keep the options that persist, then call the handler."""
    if spec.handler is None:
        return
    if spec.needs_model and not session.definition.equations:
        raise ModelError(f"{statement.keyword} needs a model", statement.at, "add a 'model; ... end;' block")
    if spec.role in (Role.STEADY, Role.SOLVE):
        refuse_unread_options(session.options)
        check_growth(session.program, session.values)
    options = keep_options(session, spec, options)
    handler(spec.handler_for(options))(session, statement, options)
    if spec.role in (Role.STEADY, Role.SOLVE) and session.uses_matlab:
        warn_of_unread_options(session.options, session.warn, statement.at)


@dataclass
class _Growth:
    is_balanced: bool = False


def check_growth(program: Program, values: NamedValues) -> None:
    """Once for each model with trends, when its parameters have values."""
    growth = program.cache.of(_Growth)
    if growth.is_balanced or not values.symbols.names(Kind.TREND, Kind.LOG_TREND):
        return
    from dynpy.model.growth import unbalanced_equations

    present = {name: values[name] for name in values.symbols.names(Kind.PARAMETER, *VARIABLES)}
    if faults := list(unbalanced_equations(program.definition, present)):
        raise ModelError.of(faults)
    growth.is_balanced = True


def keep_options(session: Session, spec: CommandSpec, options: Options) -> Options:
    """Apply the run's overrides, and store in `options_` the options that later commands inherit."""
    known = spec.options or {}
    options = options | {name: value for name, value in session.settings.options.items() if name in known}
    for name, value in options.items():
        if target := known[name].target:
            session.options[target] = value
    return options


def handler(reference: str) -> Callable[..., None]:
    """The function that the catalog names. Its module loads on first use, so a run pays only for what it needs."""
    module, function = reference.split(":")
    return getattr(import_module(f"dynpy.commands.{module}"), function)
