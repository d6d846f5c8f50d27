"""`compare`: a model beside its twin in the other kind of time, or beside another file."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dynpy.commands.checking import check_overrides
from dynpy.commands.runtime.program import Program, read_program
from dynpy.commands.runtime.settings import Settings
from dynpy.messages.diagnostics import DynpyError, UsageError, did_you_mean, error, warning
from dynpy.model.continuous.variables import first_order_variables
from dynpy.model.symbols import Kind
from dynpy.report.comparison import Comparison, Series, Trial
from dynpy.report.console import Console
from dynpy.syntax.statements import ProcessShock, ShocksBlock
from dynpy.translate.shared.result import END, OFFSETS, Timing
from dynpy.workflows.comparison.sides import Run, solve
from dynpy.workflows.translation.request import Request, program_of, translate

MAX_STEPS = 8
DISCRETE, CONTINUOUS = "discrete", "continuous"
# Warnings for someone who keeps the translated file.
_ABOUT_THE_TEXT = re.compile("Dynare|^not carried over|becomes the parameter")


@dataclass(frozen=True)
class Question:
    steps: Sequence[float] = ()
    names: Mapping[str, str] = field(default_factory=dict)  # from the first file's to the second's
    shock: str | None = None
    limit: str | None = None


class _Pair(NamedTuple):
    """One variable's names on the two sides, and where in its period a discrete value stands."""

    own: str
    reference: str
    offset: float


_Pairs = dict[str, _Pair]  # by the variable's name in the first file


def compare(first: Path, second: Path | None, settings: Settings, question: Question, console: Console) -> Comparison:
    for step in question.steps:
        Request("dynare", step)
    steps = sorted({float(step) for step in question.steps}, reverse=True)
    if len(steps) > MAX_STEPS:
        raise UsageError(f"a comparison takes at most {MAX_STEPS} steps, not {len(steps)}", hint="give fewer")
    question, (program, *others) = replace(question, steps=steps), _programs([first, second], settings)
    if others:
        reference, runs = _two_files(program, others[0], question, console)
    elif question.names:
        raise UsageError("a map of names is for two files", hint="give the second file, or leave the map out")
    elif program.definition.file.continuous:
        reference, runs = _from_continuous(program, question, console)
    else:
        reference, runs = _from_discrete(program, question, console)
    trials = [_trial(run, reference, pairs) for run, pairs in runs]
    curves = _curves(reference, *runs[0], trials[0])
    impulse = runs[0][0].impulse or reference.impulse
    notes = tuple(dict.fromkeys(note.message for note in console.warnings))
    title = f"{first.name} and {second.name}" if second else f"{first.name} in discrete and continuous time"
    return Comparison(title, reference.side, trials, curves, impulse, notes)


def _programs(paths: Sequence[Path | None], settings: Settings) -> list[Program]:
    """A value for a parameter goes to each file that has it."""
    programs = [read_program(path, settings) for path in paths if path]
    known = [program.definition.symbols.names(Kind.PARAMETER) for program in programs]
    check_overrides(programs[0], [name for name in settings.parameters if not any(name in one for one in known)])
    for index, (program, names) in enumerate(zip(programs, known, strict=True)):
        own = {name: value for name, value in settings.parameters.items() if name in names}
        check_overrides(program, own)
        programs[index] = _with_normal_shocks(Program(program.definition, replace(program.settings, parameters=own)))
    return programs


def _with_normal_shocks(program: Program) -> Program:
    """A shock process has an impulse only once it is written as an equation."""
    blocks = (block for block in program.definition.statements("shocks") if isinstance(block, ShocksBlock))
    if not any(isinstance(shock, ProcessShock) for block in blocks for shock in block.shocks):
        return program
    plain = program_of(
        translate(Program(program.definition, replace(program.settings, parameters={})), Request("dynare")),
        program.path,
    )
    return Program(plain.definition, program.settings)


def _twin(program: Program, request: Request, console: Console) -> tuple[Program, Run, Timing]:
    translation = translate(program, request, console)
    assert translation.timing
    known = {note.message for note in console.warnings}
    for note in translation.warnings:
        if note.message not in known and not _ABOUT_THE_TEXT.search(note.message):
            console.warn(note)
    label = CONTINUOUS if request.target == "continuo" else DISCRETE
    twin = program_of(translation, program.path.with_name(f"{program.name} ({label} twin).mod"))
    try:
        return twin, solve(twin, label, translation.timing.step, None, console), translation.timing
    except DynpyError as failure:
        at_step = f" at step {translation.timing.step:g}" if label == DISCRETE else ""
        hint = f"see its text with dynpy translate --to {request.target}" + ", or try a shorter step" * bool(at_step)
        lead = error(f"the {label} twin of {program.path.name} did not solve{at_step}", hint=hint)
        raise type(failure).of([lead, *failure.diagnostics]) from None


def _from_continuous(program: Program, question: Question, console: Console) -> tuple[Run, list[tuple[Run, _Pairs]]]:
    runs = []
    for step in question.steps or (None,):
        _, run, timing = _twin(
            program, Request("dynare", step, question.shock, question.limit, needs_path=True), console
        )
        runs.append((run, {name: _Pair(there, name, offset) for name, (there, offset) in timing.variables.items()}))
    return solve(program, CONTINUOUS, 0.0, None, console), runs


def _from_discrete(program: Program, question: Question, console: Console) -> tuple[Run, list[tuple[Run, _Pairs]]]:
    """The longest step is the file's own period. Each shorter one discretises the twin anew."""
    own_step, finer = next(iter(question.steps), None), question.steps[1:]
    twin, reference, timing = _twin(program, Request("continuo", own_step, question.shock, question.limit), console)
    pairs = {name: _Pair(name, there, offset) for name, (there, offset) in timing.variables.items()}
    runs = [(solve(program, DISCRETE, timing.step, question.shock, console), pairs)]
    for step in finer:
        _, run, again = _twin(twin, Request("dynare", step), console)
        aligned = {name: again.variables[pair.reference] for name, pair in pairs.items()}
        runs.append((run, {name: _Pair(a.name, pairs[name].reference, a.offset) for name, a in aligned.items()}))
    return reference, runs


def _two_files(
    first: Program, second: Program, question: Question, console: Console
) -> tuple[Run, list[tuple[Run, _Pairs]]]:
    kinds = [CONTINUOUS if program.definition.file.continuous else DISCRETE for program in (first, second)]
    if len(question.steps) > 1 or question.limit:
        hint = "give one --step, the length of the discrete file's period; or compare one file with its twin"
        raise UsageError("two files are compared as they are written, with no limit and no other steps", hint=hint)
    if DISCRETE not in kinds and (question.steps or question.shock):
        raise UsageError("a step or a shock is chosen only for a discrete file", hint="leave it out")
    names, mixed = _matched(first, second, question.names, console), kinds[0] != kinds[1]
    step, labels = next(iter(question.steps), 1.0), kinds if mixed else ("first", "second")
    one = solve(first, labels[0], step, question.shock, console)
    other_shocks = second.definition.symbols.names(Kind.EXOGENOUS)
    shock = question.shock or one.impulse
    shock = shock and question.names.get(shock, shock)
    follows = question.shock or (shock in other_shocks and second.stochastic)
    two = solve(second, labels[1], step, shock if follows else None, console)
    if one.impulse and two.impulse and two.impulse != shock:
        hint = f"if they are the same shock, add {one.impulse}={two.impulse} to the map"
        console.warn(
            warning(f"the impulses are to '{one.impulse}' in one file and '{two.impulse}' in the other", None, hint)
        )
    swapped = mixed and kinds[0] == CONTINUOUS
    run, reference = (two, one) if swapped else (one, two)
    roles = first_order_variables(reference.side.definition) if mixed else ()
    offsets = {variable.origin: OFFSETS[variable.role] for variable in roles if not variable.order}
    ordered = {name: (other, name) if swapped else (name, other) for name, other in names.items()}
    if mixed and not question.steps and not math.isclose(run.end, reference.end):
        message = f"a period is taken as one unit of time, but there are {run.end:g} periods and T = {reference.end:g}"
        console.warn(warning(message, hint=f"if both span the same time, give --step {reference.end / run.end:g}"))
    return reference, [(run, {name: _Pair(*both, offsets.get(both[1], END)) for name, both in ordered.items()})]


def _matched(first: Program, second: Program, given: Mapping[str, str], console: Console) -> dict[str, str]:
    """By the map, and else by name."""
    for program, names in ((first, given), (second, given.values())):
        known = program.definition.symbols.names(Kind.ENDOGENOUS, Kind.EXOGENOUS)
        for name in (name for name in names if name not in known):
            hint = did_you_mean(str(name), known) or "write the first file's name, then the second's"
            raise UsageError(f"{name!r} in the map is not a variable of {program.path.name}", hint=hint)
    ours, theirs = (program.definition.symbols.names(Kind.ENDOGENOUS) for program in (first, second))
    wanted = {name: given.get(name, name) for name in ours if name in given or name not in given.values()}
    if not (matched := {name: other for name, other in wanted.items() if other in theirs}):
        raise UsageError(
            "the two files have no variable in common", hint=f"pair them: --map {ours[0] if ours else 'k'}=NAME"
        )
    if alone := [name for name in ours if name not in matched]:
        listing = ", ".join(alone[:12]) + ", ..." * (len(alone) > 12)
        console.warn(warning(f"{second.path.name} has no match for {listing}", hint="pair names with --map"))
    return matched


def _dates(run: Run, reference: Run, offset: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The run's dates that the reference reaches, the same in the reference's terms, and as times."""
    if not run.side.step:
        nodes = np.array(run.path.rows, dtype=float)
        return (times := nodes[nodes <= reference.end]), times, times
    periods = np.arange(1.0, run.end + 1)
    times = (periods - offset) * run.side.step
    theirs = periods if reference.side.step else times
    if not (kept := theirs <= reference.end * (1 + 1e-12)).any():
        raise UsageError(f"a step of {run.side.step:g} is longer than the whole path", hint="choose a shorter one")
    return periods[kept], theirs[kept], times[kept]


def _trial(run: Run, reference: Run, pairs: _Pairs) -> Trial:
    sampled = {}
    for offset in {pair.offset for pair in pairs.values()}:
        ours, theirs, times = _dates(run, reference, offset)
        sampled[offset] = times, run.at(ours), reference.at(theirs)
    series = {}
    for name, pair in pairs.items():
        times, own, other = sampled[pair.offset]
        series[name] = Series(pair.own, pair.reference, pair.offset, times, own[pair.own], other[pair.reference])
    return Trial(run.side, series)


def _curves(reference: Run, run: Run, pairs: _Pairs, trial: Trial) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    if reference.side.step:
        return {name: (series.times, series.reference) for name, series in trial.series.items()}
    times = reference.drawn_times(min(reference.end, run.end * (run.side.step or 1.0)))
    values = reference.at(times)
    return {name: (times, values[pair.reference]) for name, pair in pairs.items()}
