"""`translate`: the one way from a program to its text in another language or kind of time."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path

from dynpy.commands.checking import check_overrides, in_file_order, raise_errors, static_faults
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.settings import Settings
from dynpy.messages.diagnostics import ModelError, UsageError, did_you_mean
from dynpy.report.console import Console
from dynpy.translate.shared.result import Notes, Translation
from dynpy.workflows.translation import targets as writers

# Each target, and the extension of its files.
TARGETS = {
    "continuous": ".mod",
    "discrete": ".mod",
    "dynare": ".mod",
    "continuo": ".mod",
    "dolo": ".yaml",
    "econpizza": ".yml",
    "latex": ".tex",
    "json": ".json",
}
FORMS = ("midpoint", "textbook")


@dataclass(frozen=True)
class Request:
    target: str
    step: float | None = None  # the length of a period; by default T/N of a continuous file, and 1 of a discrete one
    shock: str | None = None
    limit: str | None = None
    needs_path: bool = False  # a continuous file's `simulate` is translated even if a `stoch_simul` follows
    form: str | None = None  # of a discrete file in continuo; by default "midpoint"
    carries_files: bool = False  # whether the caller copies what `carried_files` finds

    def __post_init__(self) -> None:
        if self.target not in TARGETS:
            hint = did_you_mean(str(self.target), TARGETS) or f"choose from {', '.join(TARGETS)}"
            raise UsageError(f"'{self.target}' is not a language that dynpy writes", hint=hint)
        if self.step is not None and not (isinstance(self.step, Real) and 0 < float(self.step) < math.inf):
            raise UsageError(f"the step must be a positive number, not {self.step}", hint="give one such as 0.25")
        if self.limit and (self.step or self.target not in ("continuo", "latex", "json")):
            raise UsageError("a limit gives a continuous-time model, and takes no step", hint="translate to continuo")
        if self.form and (self.form not in FORMS or self.target != "continuo" or self.limit):
            raise UsageError(f"the form is {' or '.join(FORMS)}, for continuo with no limit", hint="leave it out")
        if self.form == "textbook" and self.step:
            raise UsageError("the textbook twin has the period as its unit of time", hint="leave out --step")
        if self.target == "discrete" and self.shock:
            raise UsageError("a discrete translation keeps every shock", hint="leave out --shock")
        if self.target == "continuous" and (self.step or self.shock):
            hint = "leave out --step and --shock, or translate to continuo"
            raise UsageError("the textbook twin keeps every shock, and the period as its unit of time", hint=hint)


def translate(
    program: Program, request: Request, console: Console | None = None, *, with_estimation: bool = True
) -> Translation:
    """Raises `UnsupportedError` for what the target cannot express. The file's own warnings go to `console`.

    A translation that failed its check, or is far from its source, has a warning that says so.
    """
    found = _translated(program, request, console, with_estimation)
    return replace(found, warnings=(*found.warnings, *found.verdict.doubts())) if found.verdict else found


def _translated(program: Program, request: Request, console: Console | None, with_estimation: bool) -> Translation:
    console = console or Console(quiet=True, show_warnings=False)
    job = writers.Job(program, console, Notes(), request.shock, request.carries_files)
    definition, target = program.definition, request.target
    continuous = definition.file.continuous
    if target in ("latex", "json"):
        changes_time = bool(request.step or request.limit)
    else:
        changes_time = target == "discrete" or continuous != (target in ("continuous", "continuo"))
    runs = changes_time or target in ("dolo", "econpizza")
    # Bringing old options up to date must not fail on them.
    text_faults = [*definition.file.diagnostics, *definition.diagnostics, *program.backend.validate(definition)]
    raise_errors(static_faults(program) if runs else in_file_order(text_faults), job.console)
    check_overrides(program, program.settings.parameters)
    if not definition.equations:
        raise ModelError(f"{program.path.name} has no model to translate", hint="give the file that includes it")
    if (continuous and request.limit) or (request.shock and (continuous or not runs)):
        raise UsageError(
            "a shock or a limit is chosen only for a discrete file that is to be solved", hint="leave it out"
        )
    if request.step and not changes_time:
        raise UsageError("a step is chosen only when the kind of time changes", hint="translate to discrete")
    if target == "continuous":
        if continuous:
            raise UsageError(f"{program.path.name} is in continuous time already", hint="translate to discrete")
        from dynpy.workflows.translation.textbook import textbook_twin

        return textbook_twin(job, with_estimation=with_estimation)
    if target == "discrete":
        from dynpy.workflows.translation.steps import at_step

        return at_step(job, request.step and float(request.step), needs_path=request.needs_path)
    if request.form == "textbook" and changes_time:
        from dynpy.workflows.translation.continuo_textbook import continuo_textbook

        return continuo_textbook(job)
    if not changes_time:
        return Translation(writers.WRITERS[target](job), job.notes.listed())
    step = request.step and float(request.step)
    if continuous:
        twin = writers.discrete_twin(job, step, needs_path=request.needs_path)
    else:
        twin = writers.continuous_twin(job, step, request.limit)
    if target == "dynare":
        return twin
    text = writers.WRITERS[target](replace(job, program=program_of(twin, program.path), shock=None))
    return Translation(text, job.notes.listed(), twin.timing)


def program_of(translation: Translation, path: Path) -> Program:
    """A translated model file, ready to run without being written. It counts as lying at `path`."""
    return writers.program_from_text(translation.text, path, Settings(save=False))
