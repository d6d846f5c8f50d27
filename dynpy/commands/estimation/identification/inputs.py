"""Reads a session into a problem that has no data, and finds the vector to analyse."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.data.series import UNDATED
from dynpy.commands.estimation.dataset import Dataset
from dynpy.commands.estimation.inputs import build_problem
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.stochastic.solving import effective_order
from dynpy.estimation.filtering.options import Start
from dynpy.estimation.identification.analysis import Criterion, Question
from dynpy.estimation.identification.neighbourhood import Solve
from dynpy.estimation.identification.ranks import Tolerances
from dynpy.estimation.parameters import EstimatedParameter, Target
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.solution import Solution
from dynpy.messages.diagnostics import ModelError, UnsupportedError
from dynpy.messages.wording import listed
from dynpy.model.failures import Failure
from dynpy.model.symbols import Kind
from dynpy.numerics.matrices.arrays import Array
from dynpy.report.console import Console

_IN_OPTIONS = {
    name: name for name in ("graph_format", "diffuse_filter", "prior_trunc", "loglinear", "mode_file", "interval")
}
_WITHOUT_DATA = {
    "order": 1,
    "lik_init": Start.DIFFUSE.value,  # so a unit root counts as stable
    "presample": 0,
    **dict.fromkeys(("prefilter", "endogenous_prior", "heteroskedastic_filter"), False),
    **dict.fromkeys(("conditional_likelihood.status", "occbin.likelihood.status"), False),
}


@contextmanager
def _holding(settings: Struct, values: Mapping[str, Any]) -> Iterator[None]:
    before = {field: settings.value.get(field) for field in (path.partition(".")[0] for path in values)}
    settings.update(values)
    try:
        yield
    finally:
        for field, value in before.items():
            settings.store(field, value)


@contextmanager
def own_options(session: Session, options: Options) -> Iterator[None]:
    """Puts the command's options in `options_` for as long as it runs."""
    fields = _IN_OPTIONS | {"tex": "TeX", "nograph": "nograph", "graph": "nograph"}
    with _holding(session.options, _WITHOUT_DATA | {to: options[it] for it, to in fields.items() if it in options}):
        yield


def every_parameter(session: Session) -> list[EstimatedParameter]:
    """Each shock's standard deviation, and each parameter that has a value."""
    shocks, names = (session.symbols.names(kind) for kind in (Kind.EXOGENOUS, Kind.PARAMETER))
    return [
        *(EstimatedParameter(Target.SHOCK_DEVIATION, (name,), (k,), math.nan) for k, name in enumerate(shocks)),
        *(
            EstimatedParameter(Target.PARAMETER, (name,), (k,), math.nan)
            for k, name in enumerate(names)
            if not math.isnan(session.values.parameters[k])
        ),
    ]


def problem_without_data(
    session: Session, observed: Sequence[str], declared: Sequence[EstimatedParameter], *, needs_starts: bool
) -> EstimationProblem:
    """Call it under `own_options`."""
    if not needs_starts:
        declared = [replace(one, start=0.0) if math.isnan(one.start) and not one.prior else one for one in declared]
    return build_problem(session, Dataset(tuple(observed), np.full((1, len(observed)), np.nan), 1, UNDATED), declared)


def question(session: Session, problem: EstimationProblem, lags: int, options: Options) -> Question:
    defaults, criteria = Tolerances(), [it for it in Criterion if not options.get(f"no_identification_{it.value}")]
    if session.definition.file.continuous:  # a period's surprises outnumber the observables, as that test forbids
        criteria = [it for it in criteria if it is not Criterion.MINIMAL_SYSTEM]
    elif "interval" in options:
        raise ModelError("interval is for a model in continuous time", hint="remove it: a period is the data's spacing")
    return Question(
        solve_at_order(session, problem, options.get("order", 1)),
        problem.observations.rows,
        criteria,
        lags,
        options.get("useautocorr", False),
        floors=Tolerances(options.get("tol_rank", defaults.rank), options.get("tol_deriv", defaults.effect)),
    )


def solve_at_order(session: Session, problem: EstimationProblem, order: int) -> Solve:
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


def calibration(problem: EstimationProblem) -> Array:
    return np.where(np.isnan(values := problem.model.calibrated()), problem.start, values)


def solved_in_turn(
    console: Console, problem: EstimationProblem, vectors: Array, doing: str
) -> Iterator[Solution | Failure]:
    with console.muted():
        if anchored := not isinstance(problem.solve(base := calibration(problem)), Failure):
            problem.anchor_at(base)
    for number, values in enumerate(vectors):
        console.progress(f"{doing}: {number:,} of {len(vectors):,} draws")
        with console.muted():
            solution = problem.solve(values)
            if not anchored and not isinstance(solution, Failure):  # without an anchor, a failure tries every method
                problem.anchor_at(values)
                anchored = True
        yield solution


def from_priors(problem: EstimationProblem, shares: Array) -> Array:
    """A vector for each row of `shares`, which are uniform numbers. Each prior is cut to the problem's bounds."""
    columns = []
    for prior, column, lower, upper in zip(problem.priors, shares.T, problem.lower, problem.upper, strict=True):
        first, last = (_share_below(prior.quantile, end) for end in (lower, upper))
        columns.append(prior.quantile(first + column * (last - first)))
    return np.column_stack(columns)


def _share_below(quantile: Any, value: float) -> float:
    """By bisection, which also stays clear of 0 and 1."""
    share = 0.5
    for power in range(2, 45):
        share += 0.5**power if quantile(share) < value else -(0.5**power)
    return share


def from_ranges(parameters: Sequence[EstimatedParameter], lower: Array, upper: Array, shares: Array) -> Array:
    if endless := [one for one, width in zip(parameters, upper - lower, strict=True) if not math.isfinite(width)]:
        message = f"a uniform sample needs finite bounds, and there are none for {listed(it.written for it in endless)}"
        hint = "write prior_range=0, or raise prior_trunc" if endless[0].prior else "write NAME, START, LOWER, UPPER;"
        raise ModelError(message, endless[0].at, hint)
    return lower + shares * (upper - lower)
