"""`identification`: which parameters the observables can tell apart, and how precisely."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.dataset import observed
from dynpy.commands.estimation.identification import inputs, reports, stored
from dynpy.commands.estimation.identification.findings import Draw, Findings, Request
from dynpy.commands.estimation.identification.points import SEE_SENSITIVITY, TRIES_PER_DRAW, chosen_point, prior_draws
from dynpy.commands.estimation.parameter_list import declared_parameters
from dynpy.commands.runtime.session import Session
from dynpy.commands.stochastic.solving import effective_order
from dynpy.estimation.identification.analysis import (
    Analysis,
    Criterion,
    Question,
    analyse,
    verdict_nearby,
    with_enough_moments,
)
from dynpy.estimation.identification.neighbourhood import Solve, Stranded
from dynpy.estimation.identification.ranks import Tolerances
from dynpy.estimation.identification.strength import information
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.solution import Solution
from dynpy.messages.diagnostics import ModelError, Place, SolveError, UnsupportedError
from dynpy.messages.wording import listed
from dynpy.model.failures import Failure, or_raise
from dynpy.numerics.matrices.arrays import Array
from dynpy.syntax.statements import Command

MAX_SETS = 5_000_000


def identification(session: Session, command: Command, options: Options) -> None:
    request, names = Request.of(options), observed(session)
    with inputs.own_options(session, options):
        problem, values, point = chosen_point(session, names, options, command.at)
        question = _question(session, problem, request, options)
        _check_search(len(values), request)
        findings = _findings(session, problem, question, values, request)
        if doubtful := [problem.parameters[k].written for k in findings.analysis.observed.around.doubtful]:
            message = f"the solution is not smooth in {listed(doubtful)} here, so the verdicts may be wrong"
            session.warn(message, command.at, "move off the kink, or tighten the tolerance of the steady state")
        reports.report_point(session.output, findings, point, names)
        draws = _over_the_prior(session, problem, findings, command.at) if request.draws > 1 else []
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


def _question(session: Session, problem: EstimationProblem, request: Request, options: Options) -> Question:
    defaults, criteria = Tolerances(), [it for it in Criterion if not options.get(f"no_identification_{it.value}")]
    if session.definition.file.continuous:  # a period's surprises outnumber the observables, as that test forbids
        criteria = [it for it in criteria if it is not Criterion.MINIMAL_SYSTEM]
    elif "interval" in options:
        raise ModelError("interval is for a model in continuous time", hint="remove it: a period is the data's spacing")
    return Question(
        _solve_at_order(session, problem, options.get("order", 1)),
        problem.observations.rows,
        criteria,
        request.lags,
        options.get("useautocorr", False),
        floors=Tolerances(options.get("tol_rank", defaults.rank), options.get("tol_deriv", defaults.effect)),
    )


def _solve_at_order(session: Session, problem: EstimationProblem, order: int) -> Solve:
    if order > 1 and session.definition.file.continuous:
        raise UnsupportedError("in continuous time, identification is of first order only", hint="write order=1")
    if order == 1 or effective_order(problem.model.solver.model, session.options, order) == 1:
        return problem.solve
    if session.options.flag("loglinear"):
        raise ModelError("loglinear works only at first order", hint="write order=1")

    def solve(values: Array) -> Solution | Failure:
        if isinstance(linear := problem.solve(values), Failure):
            return linear
        solved = problem.model.solver.perturb(linear.point, order, linear.shock_covariance)
        return solved if isinstance(solved, Failure) else replace(linear, rule=solved.rule)

    return solve


def _findings(
    session: Session, problem: EstimationProblem, question: Question, values: Array, request: Request
) -> Findings:
    centre, elsewhere = or_raise(question.solve(values)), None
    try:
        with session.console.muted():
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


def _over_the_prior(session: Session, problem: EstimationProblem, point: Findings, at: Place) -> list[Draw]:
    """`prior_mc` draws that solve."""
    wanted, found, tried = point.request.draws, [], 0
    if not problem.bayesian:
        session.warn("prior_mc needs priors, so no draws are made", at, "give priors in estimated_params")
        return []
    for values in _batches(session, problem, point.request):
        tried += 1
        session.console.progress(f"identification: {len(found):,} of {wanted:,} draws")
        with session.console.muted():
            if analysis := _analysis_at(point.question, values):
                found.append(Draw.of(_with_strength(point, analysis)))
        if len(found) == wanted:
            break
    if len(found) < wanted:
        message = f"only {len(found):,} of {tried:,} draws from the prior solve"
        session.warn(message, at, SEE_SENSITIVITY)
    elif tried > wanted:
        session.output.note(f"{tried - wanted:,} of {tried:,} draws from the prior do not solve, and are left out.")
    return found


def _batches(session: Session, problem: EstimationProblem, request: Request) -> Iterator[Array]:
    for _ in range(TRIES_PER_DRAW):
        yield from prior_draws(session, problem, request.draws, request.uniform)


def _analysis_at(question: Question, values: Array) -> Analysis | None:
    if isinstance(centre := question.solve(values), Failure):
        return None
    try:
        return analyse(question, values, centre, rough_first=True)
    except Stranded:
        return None
