"""`identification`: which parameters the observables can tell apart, and how precisely."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.dataset import observed
from dynpy.commands.estimation.identification import inputs, reports, stored
from dynpy.commands.estimation.identification.findings import Draw, Findings, Request
from dynpy.commands.estimation.identification.points import SEE_SENSITIVITY, TRIES_PER_DRAW, chosen_point, prior_draws
from dynpy.commands.estimation.parameter_list import declared_parameters
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.estimation.identification.analysis import (
    Analysis,
    Criterion,
    Question,
    analyse,
    proven_verdict,
    verdict_nearby,
    with_enough_moments,
)
from dynpy.estimation.identification.neighbourhood import Stranded
from dynpy.estimation.identification.strength import information
from dynpy.estimation.problem import EstimationProblem
from dynpy.messages.diagnostics import ModelError, Place, SolveError, UnsupportedError
from dynpy.messages.wording import listed
from dynpy.model.failures import Failure, or_raise
from dynpy.numerics.matrices.arrays import Array
from dynpy.report.console import Console
from dynpy.syntax.statements import Command

MAX_SETS = 5_000_000


def identification(session: Session, command: Command, options: Options) -> None:
    request, names = Request.of(options), observed(session)
    with inputs.own_options(session, options):
        problem, values, point = chosen_point(session, names, options, command.at)
        question = inputs.question(session, problem, request.lags, options)
        _check_search(len(values), request)
        findings = _findings(session.console, problem, question, values, request)
        if doubtful := [problem.parameters[k].written for k in findings.analysis.observed.around.doubtful]:
            message = f"the solution is not smooth in {listed(doubtful)} here, so the verdicts may be wrong"
            session.warn(message, command.at, "move off the kink, or tighten the tolerance of the steady state")
        elif proven_verdict(findings.analysis) != findings.analysis.verdicts.get(Criterion.SPECTRUM):
            message = "the solution has few correct digits, so a group may be weakly identified after all"
            session.warn(message, command.at, "tighten the tolerance of the steady state")
        reports.report_point(session.output, findings, point, names)
        draws = _over_the_prior(session.output, session.host.random, problem, findings, command.at)
        if draws:
            reports.report_draws(session.output, findings, draws)
        stored.save(session, findings, draws, point, options)


def inspect(session: Session, command: Command, options: Options) -> None:
    """What `dynpy check` can say without solving."""
    declared_parameters(session, observed(session))


def _check_search(count: int, request: Request) -> None:
    if (sets := math.comb(count, min(request.largest_set, count // 2))) > MAX_SETS:
        message = f"max_dim_cova_group={request.largest_set} means {sets:,} sets to try; the limit is {MAX_SETS:,}"
        raise UnsupportedError(message, hint="lower it; the column 'cosine all' takes all other parameters at once")


def _findings(
    console: Console, problem: EstimationProblem, question: Question, values: Array, request: Request
) -> Findings:
    centre, elsewhere = or_raise(question.solve(values)), None
    try:
        with console.muted():
            question, analysis = with_enough_moments(question, analyse(question, values, centre))
            if (verdict := analysis.verdicts.get(Criterion.SPECTRUM)) and verdict.groups:
                elsewhere = verdict_nearby(question, values, problem.lower, problem.upper)
    except Stranded as stranded:
        one = problem.parameters[stranded.index]
        message = f"the model solves at {one.written} = {values[stranded.index]:g}, and at no value beside it"
        hint = "move it to a value inside the range that solves, or list the others in an estimated_params block"
        raise SolveError(message, one.at, hint) from None
    return _with_strength(Findings(problem.parameters, question, request, analysis, elsewhere=elsewhere), analysis)


def _with_strength(like: Findings, analysis: Analysis) -> Findings:
    request, pruned = like.request, analysis.observed.around.centre.rule.order > 1
    if pruned and not analysis.observed.part.stationary[like.question.rows].all():
        raise ModelError("above first order, identification needs stationary observables", hint="write order=1")
    found = information(analysis.observed, request.periods, like.question.floors) if request.strength else None
    return replace(like, analysis=analysis, information=found)


def _over_the_prior(
    output: Output, random: np.random.Generator, problem: EstimationProblem, point: Findings, at: Place
) -> list[Draw]:
    """`prior_mc` draws that solve."""
    wanted, found, tried = point.request.draws, list[Draw](), 0
    if wanted == 1:
        return []
    if not problem.bayesian:
        output.warn("prior_mc needs priors, so no draws are made", at, "give priors in estimated_params")
        return []
    for values in _batches(random, problem, point.request):
        tried += 1
        output.console.progress(f"identification: {len(found):,} of {wanted:,} draws")
        with output.console.muted():
            if analysis := _analysis_at(point.question, values):
                found.append(Draw.of(_with_strength(point, analysis)))
        if len(found) == wanted:
            break
    if len(found) < wanted:
        message = f"only {len(found):,} of {tried:,} draws from the prior solve"
        output.warn(message, at, SEE_SENSITIVITY)
    elif tried > wanted:
        output.note(f"{tried - wanted:,} of {tried:,} draws from the prior do not solve, and are left out.")
    return found


def _batches(random: np.random.Generator, problem: EstimationProblem, request: Request) -> Iterator[Array]:
    for _ in range(TRIES_PER_DRAW):
        yield from prior_draws(random, problem, request.draws, request.uniform)


def _analysis_at(question: Question, values: Array) -> Analysis | None:
    if isinstance(centre := question.solve(values), Failure):
        return None
    try:
        return analyse(question, values, centre, rough_first=True)
    except Stranded:
        return None
