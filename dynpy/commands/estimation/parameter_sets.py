"""`parameter_set`: the model at the calibration, at the prior's centre, or at an estimate in `oo_`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dynpy.commands.estimation.checks import check_constants, solved_or_explained
from dynpy.commands.estimation.dataset import read_dataset
from dynpy.commands.estimation.inputs import build_problem
from dynpy.commands.estimation.parameter_list import declared_parameters
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.estimation.parameters import EstimatedParameter
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.solution import Solution
from dynpy.messages.diagnostics import ModelError, Place

CALIBRATION = "calibration"
_NEEDS = {
    "prior_mode": "a prior that has a mode",
    "prior_mean": "a prior",
    "posterior_mode": "an estimation with priors that finds or reads the mode",
    "posterior_mean": "an estimation with mh_replic above 0",
    "posterior_median": "an estimation with mh_replic above 0",
    "mle_mode": "an estimation by maximum likelihood",
}


def latest_estimate(oo: Struct) -> str:
    return next((name for name in ("posterior_mean", "mle_mode", "posterior_mode") if oo.get(name)), CALIBRATION)


def solved_at(session: Session, chosen: str, at: Place) -> tuple[EstimationProblem, Solution]:
    """The problem starts at the chosen values. `M_` stays as it is."""
    session.options["order"] = 1
    dataset = read_dataset(session, at)
    declared = [] if chosen == CALIBRATION else declared_parameters(session, dataset.names)
    problem = build_problem(session, dataset, starting_at(chosen, declared, session.oo))
    solution = solved_or_explained(problem, problem.start, f"at parameter_set={chosen}")
    check_constants(problem, solution)
    return problem, solution


def starting_at(chosen: str, declared: Sequence[EstimatedParameter], oo: Struct) -> list[EstimatedParameter]:
    def value(one: EstimatedParameter) -> float:
        if chosen.startswith("prior_"):
            return getattr(one.prior, chosen.removeprefix("prior_"), np.nan)
        path = f"{chosen}.{one.target.value}.{one.field}"
        return np.nan if oo.get(path) is None else oo.number(path)

    started = [replace(one, start=value(one)) for one in declared]
    unknown = [f" for '{one.written}'" for one in started if np.isnan(one.start)]
    if chosen != CALIBRATION and (unknown or not started):
        needs = _NEEDS.get(chosen, "another name")
        message = f"parameter_set={chosen} needs {needs}, and there is none{''.join(unknown[:1])}"
        raise ModelError(message, hint="write parameter_set=calibration for the present values")
    return started
