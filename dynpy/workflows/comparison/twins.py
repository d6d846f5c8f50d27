"""One file beside its twin in the other kind of time."""

from __future__ import annotations

from collections.abc import Sequence

from dynpy.commands.runtime.program import Program
from dynpy.messages.diagnostics import DynpyError, SolveError, UnsupportedError, error, warning
from dynpy.messages.wording import listed
from dynpy.report.comparison.findings import Subject
from dynpy.report.console import Console
from dynpy.translate.shared.result import Topic, Translation, is_about
from dynpy.workflows.comparison.concluding import Paired
from dynpy.workflows.comparison.line_up import Pair, Trial
from dynpy.workflows.comparison.matching import matched_shocks, swapped_shocks
from dynpy.workflows.comparison.question import MIDPOINT, TEXTBOOK, Question
from dynpy.workflows.comparison.runs import CONTINUOUS, DISCRETE, Run
from dynpy.workflows.comparison.sides import is_random, require_model, solve
from dynpy.workflows.comparison.solve_path import solve_path
from dynpy.workflows.translation.request import Request, program_of, translate


class _FailedTwinError(SolveError):
    """The check of a translation found that it does not solve, or has another steady state."""


def beside_twin(program: Program, question: Question, console: Console) -> Paired:
    if question.limit or question.form == MIDPOINT:
        return _with_twin(program, question, MIDPOINT, console)
    require_model(program, console)
    try:
        return _with_twin(program, question, TEXTBOOK, console)
    except (UnsupportedError, _FailedTwinError) as failure:
        if question.form:
            raise
        cause, quiet = failure.diagnostics[0], Console(quiet=True, show_warnings=False)
        try:
            paired = _with_twin(program, question, MIDPOINT, quiet)
        except DynpyError:
            raise failure from None
    message = f"the midpoint twin is shown, which cannot tell whether timing matters, because {cause.message}"
    for note in (warning(message, cause.location, cause.hint), *quiet.warnings):
        console.warn(note)
    return paired


def _translated(program: Program, request: Request, console: Console) -> Translation:
    translation = translate(program, request, console, with_estimation=False)
    known = {note.message for note in console.warnings}
    for note in translation.warnings:
        if note.message not in known and not is_about(note, Topic.TEXT):
            console.warn(note)
    if (verdict := translation.verdict) and verdict.failed and request.target in (CONTINUOUS, DISCRETE):
        hint = f"see its text with dynpy translate --to {request.target}"
        raise _FailedTwinError(f"the textbook twin failed its check: {verdict.cause}", verdict.at, hint)
    return translation


def _with_twin(program: Program, question: Question, form: str, console: Console) -> Paired:
    subject = Subject.LIMIT if question.limit else Subject.TEXTBOOK if form == TEXTBOOK else Subject.MIDPOINT
    if not program.definition.file.continuous:
        return _from_discrete(program, question, subject, console)
    target, linear = DISCRETE if form == TEXTBOOK else "dynare", is_random(program)
    shock = None if linear else question.shock
    steps: Sequence[float | None] = question.steps or (None,)
    requests = [Request(target, step, shock, question.limit, needs_path=not linear) for step in steps]
    translations = [_translated(program, request, console) for request in requests]
    return beside_discrete_twins(program, translations, subject, question.shock, console)


def beside_discrete_twins(
    program: Program, translations: Sequence[Translation], subject: Subject, shock: str | None, console: Console
) -> Paired:
    """Of a continuous file."""
    linear = is_random(_twin_program(program, translations[0]))
    reference, trials = solve(program, CONTINUOUS, 0.0, linear, None, console), []
    for translation in translations:
        assert translation.timing
        run = _twin_run(program, translation, 1.0, console)
        pairs = {name: Pair(there, name, offset) for name, (there, offset) in translation.timing.variables.items()}
        trials.append(Trial(run, pairs, swapped_shocks(matched_shocks(reference, run, shock, None, console))))
    return Paired(subject, reference, trials, reference)


def _twin_program(program: Program, translation: Translation) -> Program:
    """Under another name, so that the source's steady-state file is not taken for the twin's."""
    return program_of(translation, program.path.with_name(f"{program.name} (twin).mod"))


def _twin_run(program: Program, translation: Translation, unit: float, console: Console) -> Run:
    """`unit` is the length of the source's unit of time. An impulse is one standard deviation over that time."""
    assert translation.timing
    step, twin = translation.timing.step, _twin_program(program, translation)
    label = CONTINUOUS if twin.definition.file.continuous else DISCRETE
    try:
        run = solve(twin, label, step * unit, is_random(twin), None, console)
    except DynpyError as failure:
        at_step = f" at step {step * unit:g}" if label == DISCRETE else ""
        hint = "see its text with dynpy translate" + ", or try a shorter step" * bool(at_step)
        cause, *others = failure.diagnostics
        message = f"the {label} twin of {program.path.name} did not solve{at_step}: {cause.message}"
        raise type(failure).of([error(message, cause.location, hint), *others]) from None
    if label == CONTINUOUS:
        return run.stretched(unit)
    return run.scaled(step**-0.5) if run.linear else run


def _from_discrete(program: Program, question: Question, subject: Subject, console: Console) -> Paired:
    """The longest step is the file's own period. Each shorter one shows what shorter periods would give."""
    own_step, finer, shock = next(iter(question.steps), None), question.steps[1:], question.shock
    is_textbook = subject is Subject.TEXTBOOK
    request = Request(CONTINUOUS) if is_textbook else Request("continuo", own_step, shock, question.limit)
    translation, unit = _translated(program, request, console), own_step if is_textbook and own_step else 1.0
    paired = beside_continuous_twin(program, translation, subject, shock, console, unit)
    pairs = paired.trials[0].pairs
    for step in finer:
        source = program if is_textbook else program_of(translation, program.path)
        again = _translated(source, Request(DISCRETE if is_textbook else "dynare", step / unit), console)
        assert again.timing
        aligned = {
            name: again.timing.variables[name if is_textbook else pair.reference] for name, pair in pairs.items()
        }
        run = _twin_run(program, again, unit, console)
        places = matched_shocks(paired.first, run, shock, None, console)
        shocks = {key: (own, paired.trials[0].shocks[key][1]) for key, (_, own) in places.items()}
        finer_pairs = {name: Pair(one.name, pairs[name].reference, one.offset) for name, one in aligned.items()}
        paired.trials.append(Trial(run, finer_pairs, shocks))
    return paired


def beside_continuous_twin(
    program: Program, translation: Translation, subject: Subject, shock: str | None, console: Console, unit: float = 1.0
) -> Paired:
    """Of a discrete file."""
    timing, linear = translation.timing, is_random(_twin_program(program, translation))
    assert timing
    if shock and subject is Subject.TEXTBOOK and not linear:
        hint = "leave out --shock, or end the file with stoch_simul"
        raise UnsupportedError("the textbook twin has the file's path, and not its random shocks", hint=hint)
    if any(is_about(note, Topic.TERMINAL_VALUES) for note in translation.warnings):
        console.warn(warning("the discrete path is solved to the true steady state too, so that only timing differs"))
        run = solve_path(program, DISCRETE, unit, None, console, to_steady_state=True)
    else:
        run = solve(program, DISCRETE, timing.step * unit, linear, shock, console)
    reference = _twin_run(program, translation, unit, console)  # after the source, whose own faults come first
    pairs = {name: Pair(name, there, offset) for name, (there, offset) in timing.variables.items()}
    trial = Trial(run, pairs, matched_shocks(run, reference, shock, None, console))
    repairs = translation.verdict.repairs if translation.verdict else ()
    remarks = [f"The twin keeps further terms for {listed(repairs)}."] * bool(repairs)
    return Paired(subject, reference, [trial], run, bool(translation.rows), remarks)
