"""The warning that `estimation` gives of parameters that no sample could pin down."""

from __future__ import annotations

import contextlib

import numpy as np

from dynpy.commands.estimation.identification.wording import members, remedy
from dynpy.commands.runtime.session import Session
from dynpy.estimation.identification.analysis import Question, verdict_nearby
from dynpy.estimation.identification.neighbourhood import Stranded
from dynpy.estimation.identification.ranks import Group
from dynpy.estimation.problem import EstimationProblem
from dynpy.messages.diagnostics import DynpyError, locate
from dynpy.report.console import Console


def warn_of_unidentified(session: Session, problem: EstimationProblem, values: np.ndarray) -> None:
    if not len(values) or problem.volatility or session.definition.statements("filter_initial_state"):
        return  # changing variances and a given first state tell what a spectrum cannot
    warned = {doubt.location for doubt in session.console.warnings} - {None}
    for group in _groups(session.console, problem, values):
        first, names = problem.parameters[group.members[0]], members(group, problem.parameters)
        if len(group.members) > 1:
            message = f"the data cannot tell {names} apart"
        elif locate(first.at) not in warned:  # as unused, or as overwritten
            message = f"the data say nothing of {names}"
        else:
            continue
        outcome = "only the prior decides" if problem.bayesian else "the likelihood has no single peak"
        session.warn(f"{message}, so {outcome}", first.at, f"{remedy(group)}; the command identification shows more")


def _groups(console: Console, problem: EstimationProblem, values: np.ndarray) -> tuple[Group, ...]:
    """A check that fails finds none."""
    question = Question(problem.solve, problem.observations.rows, demeaned=problem.observations.demeaned)
    verdict, missed = None, problem.missed_searches
    with console.muted(), contextlib.suppress(DynpyError, Stranded, ArithmeticError, ValueError):
        verdict = verdict_nearby(question, values, problem.lower, problem.upper)
    problem.count(0, missed - problem.missed_searches)
    return verdict.groups if verdict else ()
