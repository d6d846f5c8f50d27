"""The verdict of each criterion at one vector, and the quick check that an estimation makes."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np

from dynpy.estimation.identification import criteria
from dynpy.estimation.identification.neighbourhood import Solve, neighbourhood, rough_neighbourhood
from dynpy.estimation.identification.observed import Observed, autocovariances
from dynpy.estimation.identification.ranks import Jacobian, Tolerances, Verdict
from dynpy.estimation.solution import Solution
from dynpy.model.failures import Failure
from dynpy.numerics.matrices.arrays import Array, Indices

_MOST_ADDED_LAGS = 10
_NEARLY_EXACT = Tolerances(1e-6, 1e-6)
_NUDGES = (0.1, -0.1, 0.01, -0.01)  # of each value


class Criterion(Enum):
    """Each value is Dynare's word in the names of options and results."""

    REDUCED_FORM = "reducedform"
    MINIMAL_SYSTEM = "minimal"
    SPECTRUM = "spectrum"
    MOMENTS = "moments"


@dataclass(frozen=True, eq=False)
class Question:
    solve: Solve
    rows: Indices  # of the observables, in the rule
    criteria: Collection[Criterion] = (Criterion.SPECTRUM,)
    lags: int = 1
    correlations: bool = False
    demeaned: bool = False
    floors: Tolerances = field(default_factory=Tolerances)


@dataclass(frozen=True, eq=False)
class Analysis:
    """A criterion that does not apply is left out."""

    values: Array
    observed: Observed
    jacobians: dict[Criterion, Jacobian]
    verdicts: dict[Criterion, Verdict]


@np.errstate(all="ignore")
def analyse(question: Question, values: Array, centre: Solution, *, rough_first: bool = False) -> Analysis:
    """With `rough_first`, one solve for each parameter is enough where all are clearly identified."""
    if rough_first and (rough := rough_neighbourhood(question.solve, values, centre)):
        observed = Observed(rough, question.rows, question.demeaned)
        jacobians = _jacobians(question, observed)
        if all(jacobian.is_clearly_regular for jacobian in jacobians.values()):
            regular = Verdict((), tuple(range(len(values))), len(values))
            return Analysis(values, observed, jacobians, dict.fromkeys(jacobians, regular))

    def log_variances(solution: Solution) -> Array:
        """Near a unit root, or at a higher order, they need other steps than the linear terms do."""
        return np.log(autocovariances(solution, question.rows, 0)[0].diagonal().clip(floor))

    watches = Criterion.MOMENTS in question.criteria or centre.rule.order > 1
    floor = 1e-6 * (np.abs(centre.rule.g1[question.rows]) @ centre.rule.typical_sizes(centre.shock_covariance)) ** 2
    around = neighbourhood(question.solve, values, centre, log_variances if watches else None)
    observed = Observed(around, question.rows, question.demeaned)
    jacobians = _jacobians(question, observed)
    return Analysis(values, observed, jacobians, {key: it.verdict(question.floors) for key, it in jacobians.items()})


def _jacobians(question: Question, observed: Observed) -> dict[Criterion, Jacobian]:
    makers = {
        Criterion.REDUCED_FORM: lambda: criteria.reduced_form(observed),
        Criterion.MINIMAL_SYSTEM: lambda: criteria.minimal_system(observed),
        Criterion.SPECTRUM: lambda: criteria.spectrum(observed),
        Criterion.MOMENTS: lambda: criteria.moments(observed, question.lags, question.correlations),
    }
    made = {criterion: make() for criterion, make in makers.items() if criterion in question.criteria}
    return {
        criterion: jacobian
        for criterion, jacobian in made.items()
        if jacobian and np.isfinite(jacobian.elasticities).all()
    }


def with_enough_moments(question: Question, found: Analysis) -> tuple[Question, Analysis]:
    """As in Dynare, lags are added while fewer moments move than there are parameters, if ten lags are enough."""

    def are_enough(moments: Jacobian) -> bool:
        return int(moments.without_noise(question.floors).any(axis=1).sum()) >= len(found.values)

    if Criterion.MOMENTS in found.jacobians and not are_enough(found.jacobians[Criterion.MOMENTS]):
        for lags in range(question.lags + 1, _MOST_ADDED_LAGS + 1):
            if are_enough(moments := criteria.moments(found.observed, lags, question.correlations)):
                jacobians = found.jacobians | {Criterion.MOMENTS: moments}
                verdicts = found.verdicts | {Criterion.MOMENTS: moments.verdict(question.floors)}
                return replace(question, lags=lags), replace(found, jacobians=jacobians, verdicts=verdicts)
    return question, found


def verdict_nearby(question: Question, values: Array, lower: Array, upper: Array) -> Verdict | None:
    """That of the spectrum at a vector with no special values, such as a zero, or two roots that cancel.

    None if no such vector solves, or if the slopes there are in doubt.
    """
    shares = np.random.default_rng(0).uniform(0.3, 1.0, len(values))
    for nudge in _NUDGES:
        shifts = nudge * shares * np.where(values != 0, -values, 1.0)  # towards zero first, away from unit roots
        moved = np.where((values + shifts > lower) & (values + shifts < upper), values + shifts, values - shifts)
        moved = np.where((moved > lower) & (moved < upper), moved, lower + (upper - lower) * shares / 2)
        if not isinstance(centre := question.solve(moved), Failure):
            found = analyse(replace(question, criteria=(Criterion.SPECTRUM,)), moved, centre, rough_first=True)
            return proven_verdict(found)
    return None


def proven_verdict(found: Analysis) -> Verdict | None:
    """That of the spectrum, less each group that may only be weak, but lost in the noise of a loose steady state."""
    if not (verdict := found.verdicts.get(Criterion.SPECTRUM)) or found.observed.around.doubtful:
        return None
    if not verdict.groups:
        return verdict
    jacobian = found.jacobians[Criterion.SPECTRUM]
    nearly_exact = replace(jacobian, errors=0 * jacobian.errors).verdict(_NEARLY_EXACT).groups
    proven = {member for group in nearly_exact for member in group.members}
    return replace(verdict, groups=tuple(group for group in verdict.groups if proven.issuperset(group.members)))
