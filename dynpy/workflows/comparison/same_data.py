"""`compare --estimate`: a model and its twin, or two files, fitted to the same data."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

from dynpy.commands.data.series import Series
from dynpy.commands.estimation.dataset import observed, read_source
from dynpy.commands.estimation.posterior.by_parameter import labels
from dynpy.commands.estimation.state import Estimation
from dynpy.commands.runtime.program import Program
from dynpy.estimation.filtering.options import Start
from dynpy.estimation.problem import EstimationProblem
from dynpy.messages.diagnostics import DynpyError, ModelError, UnsupportedError, UsageError, warning
from dynpy.messages.wording import listed
from dynpy.report.comparison.fits import Fit, FitComparison
from dynpy.report.console import Console
from dynpy.report.streams import show
from dynpy.translate.shared.result import Notes, Topic, Translation, is_about
from dynpy.workflows.comparison.fitting import Fitting
from dynpy.workflows.comparison.matching import matched_equations
from dynpy.workflows.comparison.pairing import with_parameters
from dynpy.workflows.comparison.question import MIDPOINT, Question
from dynpy.workflows.comparison.runs import CONTINUOUS, DISCRETE
from dynpy.workflows.comparison.sides import require_model
from dynpy.workflows.translation.request import program_of
from dynpy.workflows.translation.targets import Job
from dynpy.workflows.translation.textbook import estimable_twin

# With other values of these, two densities are not those of the same numbers.
_OF_THE_SAMPLE = ("presample", "prefilter", "loglinear", "logdata")
_OF_THE_TWIN = (*_OF_THE_SAMPLE, "lik_init", "diffuse_filter", "kalman_algo", "prior_trunc", "mh_replic", "mh_nblck")
_PRIOR_DRAWS = 300
_UNEVEN = 0.15  # log points


def compare_fits(
    programs: Sequence[Program],
    parameters: Mapping[str, float],
    question: Question,
    console: Console,
    *,
    data: Callable[[Sequence[str]], Series] | None = None,
    shows_progress: bool = False,
) -> FitComparison:
    """Of one program and its twin, or of two. `data` gives the observables' series, in place of the first file's."""
    programs = with_parameters(programs, parameters)
    _check_question(programs, question, console)
    names, twin = dict(question.names), None
    if len(programs) == 1:
        twin = _twin(programs[0], question.flows, console)
        names = dict(twin.renamed)
        programs.append(program_of(twin, programs[0].path.with_name(f"{programs[0].name} (twin).mod")))
    kinds = [CONTINUOUS if program.definition.file.continuous else DISCRETE for program in programs]
    sides = zip(programs, kinds if kinds[0] != kinds[1] else ("first", "second"), strict=True)
    first, second = (Fitting(*side, question.draws, shows_progress=shows_progress) for side in sides)
    if data:
        first.session.states.of(Estimation).given = data(observed(first.session))
        first.session.options.update(dict.fromkeys(("first_obs", "nobs"), math.nan))
    for side, kind in zip((first, second), kinds, strict=True):
        if question.steps and kind == CONTINUOUS:
            side.session.options["interval"] = question.steps[0]
    own = first.problem()
    _share_data(first, second, names, is_twin=twin is not None)
    if own.bayesian != (other := second.problem()).bayesian:
        raise UsageError("one file has priors and the other has none", hint="give priors in both, or in neither")
    to_first = _shared_labels(own, other, names)
    found: list[Fit] = []
    for side in (first, second):
        if shows_progress:
            show(f"Estimating the {side.label} model.\n", sys.stderr)
        try:
            if found and twin:
                side.start_from({label: found[0].estimates[name].mode for label, name in to_first.items()})
            found.append(side.run(to_first if found else {}))
        except DynpyError as failure:
            cause, *others = failure.diagnostics
            raise type(failure).of(
                [replace(cause, message=f"in the {side.label} model, {cause.message}"), *others]
            ) from None
        for note in side.console.warnings:
            if note.message not in {known.message for known in console.warnings}:
                console.warn(replace(note, message=f"in the {side.label} model, {note.message}"))
    if own.options.start is not Start.STATIONARY and not own.options.presample:
        message = "the filter does not start from the stationary state, so each density depends on its states' units"
        console.warn(warning(message, hint="add presample=4, or more, so that the first periods only train the filter"))
    one, two = (program.definition for program in programs)
    in_order = zip_longest(range(len(one.equations)), range(len(two.equations)))
    files = (
        f"{programs[0].path.name} in discrete and continuous time" if twin else listed(p.path.name for p in programs)
    )
    return FitComparison(
        f"{files}, fitted to the same data",
        (found[0], found[1]),
        len(own.observations) - own.options.presample,
        list(in_order) if twin else matched_equations(one, two, names),
        list(_remarks(first, second, twin, own.bayesian)),
        tuple(dict.fromkeys(note.message for note in console.warnings)),
    )


def _check_question(programs: Sequence[Program], question: Question, console: Console) -> None:
    if question.shock or question.limit or question.form == MIDPOINT:
        raise UsageError(
            "an estimation takes every shock, and the textbook twin", hint="leave out shock, limit and form"
        )
    is_mixed = len({program.definition.file.continuous for program in programs}) > 1
    if len(question.steps) > is_mixed:
        hint = "give --step only with a discrete file and a continuous one, as the length of a period in the latter"
        raise UsageError("the data have one length of period", hint=hint)
    if question.names and len(programs) == 1:
        raise UsageError("a map of names is for two files", hint="give the second file, or leave the map out")
    if question.flows and len(programs) > 1:
        raise UsageError("flows are chosen only for a twin", hint="write varobs(flow) in the continuous file")
    for program in programs:
        require_model(program, console)
        definition = program.definition
        if not (definition.statements("varobs") and definition.statements("estimated_params", "prior")):
            hint = "add varobs, an estimated_params block and an estimation command"
            raise ModelError(f"{program.path.name} has nothing to estimate", hint=hint)
    if len(programs) == 1 and programs[0].definition.file.continuous:
        hint = "give a discrete file beside it: translate this one --to discrete, and add varobs and estimated_params"
        raise UnsupportedError("the discrete twin of a continuous file does not carry its estimation", hint=hint)


def _twin(program: Program, flows: Sequence[str], console: Console) -> Translation:
    twin = estimable_twin(Job(program, console, Notes()), flows)
    assert twin.verdict
    for note in (*twin.warnings, *twin.verdict.doubts()):
        if not is_about(note, Topic.TEXT):
            console.warn(note)
    return twin


def _share_data(first: Fitting, second: Fitting, names: Mapping[str, str], *, is_twin: bool) -> None:
    """The second file's own data are not read."""
    own, other = first.session, second.session
    wanted = {names.get(name, name): name for name in observed(own)}
    if differing := sorted(wanted.keys() ^ set(observed(other))):
        hint = "give both the same varobs; pair other names with --map"
        raise UsageError(
            f"only one of the files observes {listed(differing)}, so their densities differ anyway", hint=hint
        )
    if is_twin:
        other.options.update({name: own.options.get(name) for name in _OF_THE_TWIN})
    if differing := [name for name in _OF_THE_SAMPLE if own.options.number(name) != other.options.number(name)]:
        message = f"the files differ in {listed(differing)}, so their densities are not of the same numbers"
        raise UsageError(message, hint="give both estimation commands the same")
    whole = read_source(own, list(wanted.values()), None)
    columns = {name: whole.columns[source] for name, source in wanted.items()}
    other.states.of(Estimation).given = replace(whole, columns=columns)
    other.options.update({name: own.options.get(name) for name in ("first_obs", "nobs")})


def _shared_labels(first: EstimationProblem, second: EstimationProblem, names: Mapping[str, str]) -> dict[str, str]:
    """The first model's label, by the second's."""
    there = labels([replace(one, names=tuple(names.get(n, n) for n in one.names)) for one in first.parameters])
    pairs = zip(there, labels(first.parameters), strict=True)
    return {other: own for other, own in pairs if other in labels(second.parameters)}


def _remarks(first: Fitting, second: Fitting, twin: Translation | None, is_bayesian: bool) -> Iterator[str]:
    for side in (first, second):
        if said := side.session.states.of(Estimation).sampling:
            yield f"In the {side.label} model, {said[0].lower()}{said[1:]}"
    if twin and twin.verdict:
        yield "That is part of the timing that is tested. For means over the period, name the series in --flow."
        yield from twin.remarks
        if twin.verdict.repairs:
            yield f"The twin keeps further terms for {listed(twin.verdict.repairs)}."
    shares = [side.solving_share(_PRIOR_DRAWS) for side in (first, second)] if is_bayesian else [0.0]
    if all(shares) and abs(lost := math.log(shares[1] / shares[0])) > _UNEVEN:
        yield (
            f"The {first.label} model solves for about {shares[0]:.0%} of the prior, and the {second.label} one for"
            f" {shares[1]:.0%}. The densities are not scaled up for that, which accounts for {lost:+.1f} of the gap."
        )
