"""Solves a translation beside its source, for the targets whose writers do not check their own text."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from dynpy.commands.runtime.program import YAML_EXTENSIONS, Program, define_program, expand_file
from dynpy.commands.runtime.settings import Settings
from dynpy.messages.diagnostics import DynpyError
from dynpy.messages.wording import listed
from dynpy.report.comparison.answer import differing_steady_states, percent
from dynpy.report.comparison.findings import Subject
from dynpy.report.console import Console
from dynpy.translate.shared.result import END, Translation
from dynpy.translate.shared.verdict import Outcome, Verdict
from dynpy.workflows.comparison.concluding import Paired, concluded
from dynpy.workflows.comparison.line_up import Pair, Trial
from dynpy.workflows.comparison.matching import matched_shocks, matched_variables
from dynpy.workflows.comparison.question import Question
from dynpy.workflows.comparison.sides import is_random, solve, with_normal_shocks
from dynpy.workflows.comparison.solve_responses import solve_unit_responses
from dynpy.workflows.comparison.twins import beside_continuous_twin, beside_discrete_twins
from dynpy.workflows.comparison.two_files import two_files
from dynpy.workflows.translation.request import TARGETS, Request, program_of, translate

_EXACT = 1e-3  # the gap that the solvers' own tolerances may leave between two spellings of one model


def verify(program: Program, request: Request, translation: Translation) -> Verdict:
    """A file for another program is read back and solved by dynpy, and not by that program."""
    console, continuous = Console(quiet=True, show_warnings=False), program.definition.file.continuous
    if TARGETS[request.target] in YAML_EXTENSIONS:
        return _of_yaml(program, request, translation, console)
    program = with_normal_shocks(program)

    def paired() -> Paired:
        if not translation.timing:
            return two_files(program, with_normal_shocks(program_of(translation, program.path)), Question(), console)
        if continuous:
            return beside_discrete_twins(program, [translation], Subject.MIDPOINT, None, console)
        return beside_continuous_twin(program, translation, Subject.MIDPOINT, request.shock, console)

    return _judged(paired, lambda: solve(program, "source", 1.0, is_random(program), None, console), console)


def _of_yaml(program: Program, request: Request, translation: Translation, console: Console) -> Verdict:
    """It holds no experiment, so the test is the first-order response to a unit of each exogenous variable."""
    if program.definition.file.continuous:  # the YAML is that of the discrete twin
        twin = translate(program, to_dynare := replace(request, target="dynare"))
        of_text = _of_yaml(program_of(twin, program.path), request, translation, console)
        return of_text if of_text.failed else verify(program, to_dynare, twin)
    source, path = with_normal_shocks(program), program.path.with_suffix(TARGETS[request.target])

    def paired() -> Paired:
        expanded, settings = expand_file(path, Settings(save=False), text=translation.text)
        written = with_normal_shocks(define_program(expanded, path, settings))
        own, other = solve_unit_responses(source, "source", console), solve_unit_responses(written, "result", console)
        pairs = {
            name: Pair(name, there, END) for name, there in matched_variables(source, written, {}, console).items()
        }
        return Paired(Subject.FILE, other, [Trial(own, pairs, matched_shocks(own, other, None, None, console))], own)

    return _judged(paired, lambda: solve_unit_responses(source, "source", console), console)


def _judged(paired: Callable[[], Paired], solve_source: Callable[[], object], console: Console) -> Verdict:
    try:
        found = concluded("", paired(), console)
    except DynpyError as failure:
        try:
            solve_source()
        except DynpyError as own:
            return Verdict(Outcome.UNCHECKED, cause=f"the source itself does not solve: {own.diagnostics[0].message}")
        return Verdict(Outcome.FAILED, cause=failure.diagnostics[0].message)
    if other := differing_steady_states(found):
        return Verdict(Outcome.FAILED, cause=f"the translation has another steady state for {listed(other)}")
    if found.subject is Subject.FILE and (worst := next((one for one in found.differences if one.gap > _EXACT), None)):
        return Verdict(Outcome.FAILED, cause=f"it should be exact, but {worst.name} has a gap of {percent(worst.gap)}")
    return found.verdict
