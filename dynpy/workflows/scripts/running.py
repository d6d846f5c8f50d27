"""A whole run of one script: its workspace, its calls of `dynare`, and the files that it leaves."""

from __future__ import annotations

import contextlib
import re
from dataclasses import replace
from pathlib import Path

from dynpy.commands.runtime.program import Shared, define_program
from dynpy.commands.runtime.records import RunRecord
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.startup import new_session
from dynpy.files.decoding import read_text
from dynpy.files.guard import WriteGuard
from dynpy.files.writing import OutputError, write_file
from dynpy.matlab.errors import MissingFunction, ScriptExit
from dynpy.matlab.interpreter import Interpreter
from dynpy.matlab.matfile_writer import mat_bytes
from dynpy.matlab.project_files import ProjectFiles
from dynpy.matlab.sandbox import is_generated
from dynpy.messages.diagnostics import DynpyError, UsageError, warning
from dynpy.report.console import Console
from dynpy.syntax.macro import ExpandedSource
from dynpy.syntax.macro.source import SourceFile
from dynpy.workflows.scripts.calls import DynareCalls
from dynpy.workflows.scripts.outside_world import OutsideWorld
from dynpy.workflows.scripts.survey import add_other_missing_functions

_MODEL_BLOCK = re.compile(r"^\s*varexo\s+\w.*^\s*model\s*(\(linear\))?\s*;", re.MULTILINE | re.DOTALL)


def refuse_generated(path: Path) -> None:
    if is_generated(path):
        hint = "run the model file that it was generated from"
        raise UsageError(f"{path.name} is not a script of the author's: Dynare generated it", hint=hint)


def run_script(path: Path, settings: Settings, console: Console, record: RunRecord) -> Session:
    """Gives the session of the last model that ran, or else the script's own. All share one workspace."""
    refuse_generated(path)
    script = record.session = _script_session(path, settings, console)
    interpreter = script.interpreter
    files = interpreter.files = ProjectFiles(path.parent, script.program.guard, interpreter.warn_once)
    calls, outside, ending = DynareCalls(script, files, settings), OutsideWorld(path, interpreter, files, console), ""
    try:
        try:
            with contextlib.suppress(ScriptExit):
                interpreter.run_file(path)
        except DynpyError:
            with contextlib.suppress(DynpyError):  # the first error is the one to report
                _finish(script, calls, outside, "partial")
            raise
        _finish(script, calls, outside, "workspace")
    except DynpyError as failure:
        if _MODEL_BLOCK.search(read_text(path)):
            hint = f"this looks like a model file: rename it {path.stem}.mod"
            failure.diagnostics = (replace(failure.diagnostics[0], hint=hint),)
        elif isinstance(failure, MissingFunction):
            add_other_missing_functions(failure, path, settings, interpreter.frames[0].names())
        ending = f"{failure}\n"
        raise
    finally:
        calls.close()
        if settings.save and "nolog" not in settings.switches:
            with contextlib.suppress(OutputError):
                write_file(script.program.output.with_name(f"{path.stem}.log"), console.transcript + ending)
    for name in calls.unused_parameters():
        console.warn(warning(f"'{name}' was set for this run, but no model that ran has such a parameter"))
    return calls.models.latest or script


def _script_session(path: Path, settings: Settings, console: Console) -> Session:
    """That of a file with no statements, so that Dynare's general functions work before the first model."""
    console.show_warnings &= "nowarn" not in settings.switches
    own = Settings(settings.compat, switches=settings.switches, output_folder=settings.output_folder)
    guard = WriteGuard(path.parent, path.parent / path.stem, settings.output_folder)
    empty = ExpandedSource.unchanged(SourceFile("", path))
    script = new_session(
        define_program(empty, path, replace(own, save=settings.save), Shared(guard, readings={})), console
    )
    script.globals.clear()
    return script


def _finish(script: Session, calls: DynareCalls, outside: OutsideWorld, stem: str) -> None:
    interpreter, program = script.interpreter, script.program
    outside.close_diary()
    figures = interpreter.finish()
    if not script.settings.save:
        return
    folders = calls.save_tables_and_charts()
    write_file(workspace := program.output / "Output" / f"{program.name}_{stem}.mat", _workspace_bytes(interpreter))
    shown = program.guard.shown
    script.console.line(f"\nThe script's variables are in {shown(workspace)}")
    for what, places in {"Results": folders, "Figures": [figure.parent for figure in figures]}.items():
        if places:
            script.console.line(f"{what} are in {', '.join(dict.fromkeys(map(shown, places)))}")


def _workspace_bytes(interpreter: Interpreter) -> bytes:
    base = interpreter.frames[0]
    return mat_bytes({name: base.get(name) for name in base.names()})
