"""Runs or translates one model, inside a worker."""

from __future__ import annotations

import math
import os
import traceback
from dataclasses import replace
from pathlib import Path

from dynpy.batch.jobs import Outcome, Status, Task
from dynpy.commands.runtime.program import read_program
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.whole_run import run_file
from dynpy.files.writing import OutputError, write_file
from dynpy.messages.diagnostics import DynpyError, UnsupportedError
from dynpy.report.console import Console
from dynpy.workflows.translation.request import TARGETS, Request, translate

_NO_MODEL = "it has no model block"
_SUMMARISED = {"steady_state": ("steady_state", "steady_state"), "std": ("moments", "STD. DEV.")}


def settings_of(task: Task, folder: Path) -> Settings:
    include_paths = tuple(folder / name for name in task.include_paths)
    return Settings(task.compat, include_paths=include_paths, parameters=task.parameters).with_words(task.words)


def execute(source: Path, task: Task, stage: Path) -> Outcome:
    """Whatever the model writes goes to `stage`, and so does a log."""
    console, ending = Console(quiet=True, show_warnings=False), ""
    try:
        settings = replace(settings_of(task, source.parent), output_folder=stage, jobs=1)
        if task.translation:
            outcome = _translate(source, settings, Request(**task.translation), console, stage)
        else:
            outcome = _outcome_of(run_file(source, settings, console))
    except DynpyError as failure:
        outcome, ending = _failure(failure, source.parent), f"{failure}\n"
    except MemoryError:
        outcome = Outcome(Status.MEMORY, "the computer ran out of memory", fix="use fewer periods, or a lower order")
    except Exception as failure:
        cause = f"internal error: {type(failure).__name__}: {failure}"
        outcome = Outcome(Status.CRASHED, cause, fix="this is a fault of dynpy; report it with the log")
        ending = traceback.format_exc()
    if ending or (task.translation and console.warnings):
        write_file(stage / f"{source.stem}.log", console.transcript + ending)
    outcome.warnings = len(console.warnings)
    return outcome


def _outcome_of(session: Session | None) -> Outcome:
    if session is None:
        return Outcome(Status.OK)
    if not session.definition.equations:
        return Outcome(Status.FRAGMENT, _NO_MODEL)
    values: dict[str, float | None] = {}
    for prefix, (name, column) in _SUMMARISED.items():
        if (table := session.output.tables.get(name)) and column in table.columns:
            numbers = zip(table.rows, table.values[:, table.columns.index(column)].real.tolist(), strict=True)
            values |= {f"{prefix}.{row}": value if math.isfinite(value) else None for row, value in numbers}
    return Outcome(Status.OK, computed=bool(session.output.tables), values=values)


def _translate(source: Path, settings: Settings, request: Request, console: Console, stage: Path) -> Outcome:
    program = read_program(source, settings)
    file = program.definition.file
    if not (program.definition.equations or any(fault.severity == "error" for fault in file.diagnostics)):
        return Outcome(Status.FRAGMENT, _NO_MODEL)
    if request.target not in ("latex", "json") and file.continuous == (request.target == "continuo"):
        request = replace(request, step=None)  # in a mixed library, the step is meant for the other files
    translation = translate(program, request, console)
    for note in translation.warnings:
        console.warn(note)
    write_file(stage / f"{source.stem}{TARGETS[request.target]}", translation.text)
    return Outcome(Status.OK, computed=True)


def _failure(failure: DynpyError, folder: Path) -> Outcome:
    first = failure.diagnostics[0]
    status = Status.UNSUPPORTED if isinstance(failure, UnsupportedError) else Status.FAILED
    # A full disk says nothing of the model, and a crash is tried again by the next batch.
    status = Status.CRASHED if isinstance(failure, OutputError) else status
    texts = (first.message, str(first.location or ""), first.hint or "")
    cause, place, fix = (text.replace(f"{folder}{os.sep}", "") for text in texts)
    return Outcome(status, cause, place, fix)
