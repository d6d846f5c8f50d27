"""Runs or translates one model, inside a worker."""

from __future__ import annotations

import math
import os
import traceback
from dataclasses import replace
from pathlib import Path
from typing import Any

from dynpy.batch.folder import BESIDE
from dynpy.batch.jobs import Outcome, Status, Task
from dynpy.commands.runtime.program import Program, read_program
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.settings import Settings
from dynpy.files.writing import OutputError, write_file, write_files
from dynpy.messages.diagnostics import DynpyError, UnsupportedError
from dynpy.report.console import Console
from dynpy.translate.shared.result import Notes
from dynpy.translate.shared.verdict import Verdict
from dynpy.workflows.scripts.entry import is_script, run_model_or_script
from dynpy.workflows.translation.carried_files import carried_files
from dynpy.workflows.translation.request import TARGETS, Request, translate

_NO_MODEL = "it has no model block"
_WARNINGS_KEPT = 5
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
            outcome = _translate(source, settings, task, console, stage)
        elif task.comparison:
            outcome = _compare(source, settings, task.comparison, console, stage)
        else:
            session = run_model_or_script(source, settings, console)
            outcome = Outcome(Status.OK, computed=True) if is_script(source) else _outcome_of(session)
    except DynpyError as failure:
        outcome, ending = _failure(failure, source.parent), f"{failure}\n"
    except MemoryError:
        outcome = Outcome(Status.MEMORY, "the computer ran out of memory", fix="use fewer periods, or a lower order")
    except Exception as failure:
        cause = f"internal error: {type(failure).__name__}: {failure}"
        outcome = Outcome(Status.CRASHED, cause, fix="this is a fault of dynpy; report it with the log")
        ending = traceback.format_exc()
    if ending or ((task.translation or task.comparison) and console.warnings):
        write_file(stage / f"{source.stem}.log", console.transcript + ending)
    outcome.warnings = len(console.warnings)
    first_lines = (note.message.partition("\n")[0] for note in console.warnings[:_WARNINGS_KEPT])
    outcome.first_warnings = [_local(line, source.parent) for line in first_lines]
    outcome.finding = _local(outcome.finding, source.parent)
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


def _is_fragment(program: Program) -> bool:
    faults = program.definition.file.diagnostics
    return not (program.definition.equations or any(fault.severity == "error" for fault in faults))


def _translate(source: Path, settings: Settings, task: Task, console: Console, stage: Path) -> Outcome:
    program, request = read_program(source, settings), Request(**task.translation or {})
    if _is_fragment(program):
        return Outcome(Status.FRAGMENT, _NO_MODEL)
    continuous = program.definition.file.continuous
    if request.target not in ("latex", "json", "discrete") and continuous == (request.target == "continuo"):
        request = replace(request, step=None)  # in a mixed library, the step is meant for the other files
    translation = translate(program, replace(request, carries_files=request.target == "dynare"), console)
    name, notes = f"{source.stem}{TARGETS[request.target]}", Notes(list(translation.warnings))
    carried = (
        carried_files(program, translation.text, stage / BESIDE / name, notes) if request.target == "dynare" else {}
    )
    for note in notes.listed():
        console.warn(note)
    write_files({stage / name: translation.text, **carried})
    if not (verdict := translation.verdict) and task.verify:
        from dynpy.workflows.comparison.verify import verify

        verdict = verify(program, request, translation)
    return _judged(verdict, verdict.summary().partition(": ")[2]) if verdict else Outcome(Status.OK, computed=True)


def _compare(source: Path, settings: Settings, asked: dict[str, Any], console: Console, stage: Path) -> Outcome:
    from dynpy.report.comparison.answer import reply
    from dynpy.report.comparison.page import comparison_files
    from dynpy.workflows.comparison.pairing import compare
    from dynpy.workflows.comparison.question import Question

    if _is_fragment(program := read_program(source, settings)):
        return Outcome(Status.FRAGMENT, _NO_MODEL)
    found = compare([program], {}, Question(**asked), console)
    write_files({stage / source.stem / name: content for name, content in comparison_files(found).items()})
    return _judged(found.verdict, reply(found))


def _judged(verdict: Verdict, finding: str) -> Outcome:
    gap = verdict.gap if verdict.gap is not None and math.isfinite(verdict.gap) else None
    return Outcome(Status.OK, computed=True, verdict=str(verdict.outcome), gap=gap, finding=finding)


def _failure(failure: DynpyError, folder: Path) -> Outcome:
    first = failure.diagnostics[0]
    status = Status.UNSUPPORTED if isinstance(failure, UnsupportedError) else Status.FAILED
    # A full disk says nothing of the model, and a crash is tried again by the next batch.
    status = Status.CRASHED if isinstance(failure, OutputError) else status
    texts = (first.message, str(first.location or ""), first.hint or "")
    cause, place, fix = (_local(text, folder) for text in texts)
    return Outcome(status, cause, place, fix)


def _local(text: str, folder: Path) -> str:
    return text.replace(f"{folder}{os.sep}", "")
