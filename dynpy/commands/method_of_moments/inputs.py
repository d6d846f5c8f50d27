"""What every method needs: the model as a function of the estimates, and a start at which it solves."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dynpy.commands.estimation.checks import solved_start
from dynpy.commands.estimation.dataset import Dataset
from dynpy.commands.estimation.inputs import build_problem
from dynpy.commands.estimation.parameter_list import bayestopt, declared_parameters
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.state import Shocks
from dynpy.commands.stochastic.solving import effective_order
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.solution import Solution
from dynpy.messages.diagnostics import ModelError, UnsupportedError

_UNIT_ROOT = "add qz_criterium=1.000001 if the model is meant to have one; or move the parameter that makes the root"


def estimated_model(session: Session, dataset: Dataset) -> EstimationProblem:
    if session.states.of(Shocks).processes:
        hint = "write the process as an equation of the model"
        raise UnsupportedError("dynpy does not do method_of_moments with shock processes", hint=hint)
    if not (declared := declared_parameters(session, dataset.names)):
        raise ModelError("there is nothing to estimate", hint="add an estimated_params block above")
    problem = build_problem(session, dataset, declared)
    session.globals["bayestopt_"] = bayestopt(problem.parameters, problem.lower, problem.upper)
    observed = {
        "varobs": dataset.names,
        "varobs_id": problem.observations.rows[None] + 1,
        "obs_nbr": len(dataset.names),
    }
    session.options.update(observed)
    return problem


def order_of(session: Session) -> int:
    return effective_order(session.model, session.options)


def checked_start(session: Session, problem: EstimationProblem, values: np.ndarray) -> Solution:
    return solved_start(session, problem, values, _UNIT_ROOT)


def observed_column(name: str, observed: Sequence[str], block: str) -> int:
    if name not in observed:
        hint = "add it to varobs"
        raise ModelError(f"{block} names '{name}', which is not observed", hint=hint)
    return observed.index(name)


def require_enough(matched: int, problem: EstimationProblem, what: str) -> None:
    if matched < len(problem.names):
        message = f"{len(problem.names)} parameters cannot be estimated from {matched} distinct {what}"
        raise ModelError(message, hint=f"match more {what}, or estimate fewer parameters")
