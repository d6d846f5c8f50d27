"""GMM and SMM: a search for each weighting matrix in turn."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dynpy.commands.method_of_moments.moment_inputs import DIAGONAL, OPTIMAL, Matching, Weighting
from dynpy.estimation.matching.distance import LeastSquares, Minimum
from dynpy.estimation.matching.weighting import dependent, inverse_root
from dynpy.estimation.parameters import with_positive_deviations
from dynpy.messages.diagnostics import ModelError
from dynpy.report.console import Console


@dataclass(frozen=True, eq=False)
class Stage:
    weighting: Weighting
    root: np.ndarray  # R with R'R = W, before any scaling
    efficient: np.ndarray | None  # the moments' long-run covariance, if W is its inverse at an earlier estimate
    objective: LeastSquares
    minimum: Minimum
    moments: np.ndarray  # the model's, at the minimum


def objective(matching: Matching, root: np.ndarray, console: Console) -> LeastSquares:
    """With priors, each parameter's distance from its prior's mean, in standard deviations, is one more term."""
    problem = matching.problem
    means, deviations = np.reshape([(prior.mean, prior.std) for prior in problem.priors], (-1, 2)).T

    def residuals(x: np.ndarray) -> np.ndarray:
        console.progress(f"matching the moments: {problem.evaluations:,} evaluations")
        return np.append(root @ (matching.data.mean - matching.moments(x)), (x[: len(means)] - means) / deviations)

    return LeastSquares(residuals, problem.lower, problem.upper, problem.spread)


def run_stages(
    matching: Matching, start: np.ndarray, scale: float, console: Console, *, searches: bool
) -> Iterator[Stage]:
    """The first stage measures the moments' variance about the data's own means, and later ones about the model's."""
    x, centre = start, matching.data.mean
    for number, weighting in enumerate(matching.stages):
        root, covariance = weighting.root, matching.data.long_run_covariance(centre)
        if root is None:
            root = _optimal_root(matching, covariance)
            root = np.diag(np.linalg.norm(root, axis=0)) if weighting.kind == DIAGONAL else root
        distance = objective(matching, np.sqrt(scale) * root, console)
        minimum = _positive(matching, distance, distance.minimum(x)) if searches else Minimum(x, distance(x), True)
        x, centre = minimum.x, matching.moments(minimum.x)
        efficient = covariance if number and weighting.kind == OPTIMAL else None
        yield Stage(weighting, root, efficient, distance, minimum, centre)


def _optimal_root(matching: Matching, covariance: np.ndarray) -> np.ndarray:
    if (marked := dependent(covariance)).any():
        found = "are linearly dependent" if marked.sum() > 1 else "does not vary"
        raise ModelError(
            f"there is no optimal weighting matrix, since in the data {matching.named(marked)} {found}",
            hint="take a moment out, use more data, or write weighting_matrix=['identity_matrix']",
        )
    return inverse_root(covariance)


def _positive(matching: Matching, distance: LeastSquares, minimum: Minimum) -> Minimum:
    x = with_positive_deviations(matching.problem.parameters, minimum.x)
    return Minimum(x, value, minimum.converged) if (value := distance(x)) <= minimum.value else minimum
