"""`identification`: which parameters the observables can tell apart, and how precisely."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.checks import solved_or_explained
from dynpy.commands.estimation.dataset import observed
from dynpy.commands.estimation.identification import inputs, reports, stored
from dynpy.commands.estimation.identification.findings import Draw, Findings, Request
from dynpy.commands.estimation.parameter_list import declared_parameters
from dynpy.commands.estimation.parameter_sets import CALIBRATION, starting_at
from dynpy.commands.estimation.parameter_uses import check_parameter_uses
from dynpy.commands.runtime.session import Session
from dynpy.commands.stochastic.solving import effective_order
from dynpy.estimation.identification.analysis import Analysis, Criterion, Question, analyse, verdict_nearby
from dynpy.estimation.identification.neighbourhood import Solve, Stranded
from dynpy.estimation.identification.ranks import Tolerances
from dynpy.estimation.identification.strength import information
from dynpy.estimation.parameters import EstimatedParameter
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.solution import Solution
from dynpy.messages.diagnostics import ModelError, Place, SolveError, UnsupportedError
from dynpy.messages.wording import listed
from dynpy.model.failures import Failure, or_raise
from dynpy.numerics.matrices.arrays import Array
from dynpy.syntax.statements import Command

_TRIES_PER_DRAW = 50
_PRIOR_MEAN = "prior_mean"


def identification(session: Session, command: Command, options: Options) -> None:
    request, names = Request.of(options), observed(session)
    with inputs.own_options(session, options):
        declared = declared_parameters(session, names)
        if declared:
            check_parameter_uses(session.program, declared, session.warn)
        problem, values, point = _chosen_point(session, names, declared, options.get("parameter_set"))
        question = _question(session, problem, options)
        if point == _PRIOR_MEAN and "parameter_set" not in options:
            values, point = _or_a_draw(session, problem, values, request, command.at)
        solved_or_explained(problem, values, f"at {reports.describe_point(point)}")
        problem.anchor_at(values)
        findings = _findings(session, problem, question, values, request)
        if doubtful := [problem.parameters[k].written for k in findings.analysis.observed.around.doubtful]:
            message = f"the solution is not smooth in {listed(doubtful)} here, so the verdicts may be wrong"
            session.warn(message, command.at, "move off the kink, or tighten the tolerance of the steady state")
        reports.report_point(session.output, findings, point, names)
        draws = _over_the_prior(session, problem, question, findings, command.at) if request.draws > 1 else []
        if draws:
            reports.report_draws(session.output, findings, draws)
        stored.save(session, findings, draws, point, options)


def _chosen_point(
    session: Session, names: Sequence[str], declared: Sequence[EstimatedParameter], chosen: str | None
) -> tuple[EstimationProblem, Array, str]:
    """The last result is Dynare's name for the point."""
    if not declared:
        if chosen not in (None, CALIBRATION, _PRIOR_MEAN):
            starting_at(chosen, declared, session.oo)  # raises, and says what is missing
        if not (declared := inputs.every_parameter(session)):
            raise ModelError("the model has no parameter and no shock to identify", hint="declare some")
        chosen, point = CALIBRATION, "Current_params"
    elif not declared[0].prior and chosen in (None, _PRIOR_MEAN):
        point = "ML_Starting_value"
    else:
        point = chosen = chosen or _PRIOR_MEAN
        declared = declared if chosen == CALIBRATION else starting_at(chosen, declared, session.oo)
    problem = inputs.problem_without_data(session, names, declared, needs_starts=chosen != CALIBRATION)
    values = problem.model.calibrated() if chosen == CALIBRATION else problem.start
    if unset := [one for one, value in zip(declared, values, strict=True) if np.isnan(value)]:
        message = f"parameter_set=calibration needs a value for {listed(one.written for one in unset)}"
        raise ModelError(message, unset[0].at, "assign it above, or choose another parameter_set")
    return problem, values, point


def _question(session: Session, problem: EstimationProblem, options: Options) -> Question:
    defaults = Tolerances()
    return Question(
        _solve_at_order(session, problem, options.get("order", 1)),
        problem.observations.rows,
        [criterion for criterion in Criterion if not options.get(f"no_identification_{criterion.value}")],
        options.get("ar", 1),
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


def _or_a_draw(
    session: Session, problem: EstimationProblem, values: Array, request: Request, at: Place
) -> tuple[Array, str]:
    """As in Dynare, a draw stands in for a prior mean that does not solve."""
    with session.console.muted():
        if not isinstance(problem.solve(values), Failure):
            return values, _PRIOR_MEAN
        draws = _prior_draws(session, problem, _TRIES_PER_DRAW, request)
        draw = next((one for one in draws if not isinstance(problem.solve(one), Failure)), None)
    if draw is None:
        return values, _PRIOR_MEAN
    message = "the model does not solve at the prior mean, so a draw from the prior is analysed"
    session.warn(message, at, "the command sensitivity shows which parameters are to blame")
    return draw, "Random_prior_params"


def _prior_draws(session: Session, problem: EstimationProblem, count: int, request: Request) -> Array:
    shares = session.host.random.random((count, len(problem.parameters)))
    if request.uniform:
        return inputs.from_ranges(problem.parameters, problem.lower, problem.upper, shares)
    return inputs.from_priors(problem, shares)


def _findings(
    session: Session, problem: EstimationProblem, question: Question, values: Array, request: Request
) -> Findings:
    centre, elsewhere = or_raise(question.solve(values)), None
    try:
        with session.console.muted():
            analysis = analyse(question, values, centre)
            if (verdict := analysis.verdicts.get(Criterion.SPECTRUM)) and verdict.groups:
                elsewhere = verdict_nearby(question, values, problem.lower, problem.upper)
    except Stranded as stranded:
        one = problem.parameters[stranded.index]
        message = f"the model solves at {one.written} = {values[stranded.index]:g}, and at no value beside it"
        hint = "let the steady state follow this parameter, or list the others in an estimated_params block"
        raise SolveError(message, one.at, hint) from None
    return _with_strength(Findings(problem.parameters, question, request, analysis, elsewhere=elsewhere), analysis)


def _with_strength(like: Findings, analysis: Analysis) -> Findings:
    request, pruned = like.request, analysis.observed.around.centre.rule.order > 1
    if pruned and not analysis.observed.part.stationary[like.question.rows].all():
        raise ModelError("above first order, identification needs stationary observables", hint="write order=1")
    found = information(analysis.observed, request.periods, like.question.floors) if request.strength else None
    return replace(like, analysis=analysis, information=found)


def _over_the_prior(
    session: Session, problem: EstimationProblem, question: Question, point: Findings, at: Place
) -> list[Draw]:
    """`prior_mc` draws that solve."""
    wanted, found, tried = point.request.draws, [], 0
    if not problem.bayesian:
        session.warn("prior_mc needs priors, so no draws are made", at, "give priors in estimated_params")
        return []
    for values in _batches(session, problem, point.request):
        tried += 1
        session.console.progress(f"identification: {len(found):,} of {wanted:,} draws")
        with session.console.muted():
            if analysis := _analysis_at(question, values):
                found.append(Draw.of(_with_strength(point, analysis)))
        if len(found) == wanted:
            break
    if len(found) < wanted:
        message = f"only {len(found):,} of {tried:,} draws from the prior solve"
        session.warn(message, at, "the command sensitivity shows which parameters are to blame")
    elif tried > wanted:
        session.output.note(f"{tried - wanted:,} of {tried:,} draws from the prior do not solve, and are left out.")
    return found


def _batches(session: Session, problem: EstimationProblem, request: Request) -> Iterator[Array]:
    for _ in range(_TRIES_PER_DRAW):
        yield from _prior_draws(session, problem, request.draws, request)


def _analysis_at(question: Question, values: Array) -> Analysis | None:
    if isinstance(centre := question.solve(values), Failure):
        return None
    try:
        return analyse(question, values, centre, rough_first=True)
    except Stranded:
        return None
