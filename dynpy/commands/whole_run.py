"""A whole run of one file: read it, run it, and save what it computed."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable
from pathlib import Path

from dynpy.commands.catalog.spec import Role
from dynpy.commands.checking import check_overrides, raise_errors, static_faults
from dynpy.commands.continuous.overrides import statements_to_run
from dynpy.commands.runtime import runner
from dynpy.commands.runtime.initial_structs import ESTIMATION_GLOBALS
from dynpy.commands.runtime.program import Program, define_program, expand_file, save_expansion
from dynpy.commands.runtime.records import RunRecord
from dynpy.commands.runtime.results_files import save_partial, save_results
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.startup import compile_model, new_session
from dynpy.files.writing import OutputError, write_file
from dynpy.messages.diagnostics import DynpyError, UnsupportedError
from dynpy.report.console import Console
from dynpy.syntax.statements import Keyworded, Statement


def run_file(
    path: Path, settings: Settings, console: Console, text: str | None = None, record: RunRecord | None = None
) -> Session | None:
    """Runs the file, or `text` under its name. None if an option such as `onlymacro` stops it before any statement."""
    began = time.monotonic()
    given, record = settings, record or RunRecord()
    source, settings = expand_file(path, given, console.line, text)
    console.show_warnings &= "nowarn" not in settings.switches
    if settings.savemacro is not None:
        save_expansion(source, path, settings, given, console.line)
    if "onlymacro" in settings.switches:
        return None
    program = define_program(source, path, settings, record.shared)
    if not is_to_run(program, console):
        return None
    session = record.session = new_session(program, console)
    if program.definition.file.statements:
        run_and_save(session, began)
    else:
        session.warn(f"{path.name} holds no statement, so nothing was run or saved")
    return session


def is_to_run(program: Program, console: Console) -> bool:
    """Raise the errors that the text shows, and write what `json=` asks for. False under `onlyjson`."""
    settings = program.settings
    stops = "onlyjson" in settings.switches
    if settings.json == "parse":
        if stops or program.definition.file.damaged:
            raise_errors([*program.definition.file.diagnostics, *program.definition.diagnostics], console)
        _write_json(program, console)
        if stops:
            return False
    raise_errors(static_faults(program), console)
    check_overrides(program, settings.parameters)
    if settings.json not in (None, "parse"):
        _write_json(program, console)
    return not stops


def run_model(session: Session, began: float) -> None:
    """Run the statements of a session whose model is compiled."""
    switches = session.settings.switches
    if "warn_uninit" in switches:
        from dynpy.commands.calibration.assignments import uninitialised_names

        for symbol in uninitialised_names(session.definition):
            session.warn(f"'{symbol.name}' is given no value in the file", symbol.at)
    admits = _setup_only(session.program) if "onlymodel" in switches else lambda _: True
    runner.run_statements(session, statements_to_run(session.program), admits)
    if "notime" not in switches:
        session.oo["time"] = time.monotonic() - began


def saved_structs(session: Session) -> list[Struct]:
    filled = [name for name in ESTIMATION_GLOBALS if isinstance(session.globals.get(name), dict)]
    return [session.oo, session.M, session.options, *(Struct(session.globals, name) for name in filled)]


def run_and_save(session: Session, began: float) -> None:
    switches, console, ending = session.settings.switches, session.console, ""

    def finish_matlab() -> bool:
        return bool(session.uses_matlab and session.interpreter.finish())

    try:
        compile_model(session)
        run_model(session, began)
        save_results(session.output, saved_structs(session), finish_matlab, stopped=False)
        if "notime" not in switches:
            console.line(f"Total computing time: {time.monotonic() - began:.2f} s")
    except DynpyError as failure:
        ending = f"{failure}\n"
        with contextlib.suppress(OutputError):
            if isinstance(failure, UnsupportedError):
                save_results(session.output, saved_structs(session), finish_matlab, stopped=True)
            else:
                save_partial(session.output, saved_structs(session), finish_matlab)
        raise
    finally:
        for notice in () if console.show_warnings else session.program.guard.notices:
            console.line(notice)  # a first-line `nowarn` must not hide that a file was replaced
        if session.settings.save and "nolog" not in switches:
            with contextlib.suppress(OutputError):
                write_file(session.program.output.with_name(f"{session.program.name}.log"), console.transcript + ending)


def _setup_only(program: Program) -> Callable[[Statement], bool]:
    def admits(statement: Statement) -> bool:
        if not isinstance(statement, Keyworded):
            return True
        spec = program.backend.commands.get(statement.keyword)
        return spec is not None and spec.role is Role.SETUP

    return admits


def _write_json(program: Program, console: Console) -> None:
    from dynpy.commands.json_files import write_json

    write_json(program, console)
