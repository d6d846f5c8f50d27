"""The loss of a simple rule as a function of its parameters, for `simple_rules.minimise_loss`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dynpy.discrete.perturbation.stationary import stationary_part
from dynpy.discrete.perturbation.system import Indices
from dynpy.discrete.policy.variance_loss import VarianceLoss
from dynpy.discrete.solver import ModelSolver
from dynpy.messages.diagnostics import SolveError
from dynpy.model.failures import Failure
from dynpy.model.kernel import Array
from dynpy.numerics.differences import jacobian_by_differences


@dataclass(frozen=True, eq=False)
class RuleLoss:
    """The sum of weights[i, j] cov(y_i, y_j) at first order, as a function of the parameters at `indices`.

    `weights` is symmetric, over the variables `rows`. The other parameters keep their values in `parameters`.
    """

    solver: ModelSolver
    parameters: Array
    indices: Indices
    rows: Indices
    weights: Array
    covariance: Array  # of the shocks
    schur_tolerance: float
    in_logs: bool

    def all_parameters(self, values: Array) -> Array:
        parameters = self.parameters.copy()
        parameters[self.indices] = values
        return parameters

    def at(self, values: Array, *, exhaustive: bool = False) -> VarianceLoss | Failure:
        solution, weights = self.solver.solve(self.all_parameters(values), exhaustive=exhaustive), self.weights
        if isinstance(solution, Failure):
            return solution
        if self.in_logs:
            levels = self.solver.model.level_scale(solution.rule.steady, loglinear=True)[self.rows]
            weights = weights / np.outer(levels, levels)
        part = stationary_part(solution.rule, self.solver.options.qz_criterium, self.schur_tolerance, self.covariance)
        return VarianceLoss(solution.first, part, self.rows, weights, self.covariance)

    def with_margin(self, values: Array) -> tuple[float, float]:
        if (loss := self._if_finite(values)) is None:
            return np.inf, 1.0
        excess = np.abs(loss.first.eigenvalues) - self.solver.options.qz_criterium
        return loss.value, float(excess[excess > 0].min(initial=np.inf))

    def with_gradient(self, values: Array) -> tuple[float, Array]:
        """One solution gives the derivatives by the system's matrices, so only those are differenced."""
        if (loss := self._if_finite(values)) is None:
            return np.inf, np.zeros(len(values))

        def nearby(moved: Array) -> Array:
            if self.in_logs or self.solver.model.under_discretion:  # there the loss depends on more than the matrices
                return np.array(self.with_margin(moved)[:1])
            try:
                point = self.solver.steady_state(self.all_parameters(moved))
                return np.array(
                    [np.nan if isinstance(point, Failure) else loss.linear_part(self.solver.linearise(point))]
                )
            except SolveError:
                return np.array([np.nan])

        return loss.value, np.nan_to_num(jacobian_by_differences(nearby, values)[0], posinf=0.0, neginf=0.0)

    def _if_finite(self, values: Array) -> VarianceLoss | None:
        try:
            loss = self.at(values) if np.isfinite(values).all() else None
            return loss if isinstance(loss, VarianceLoss) and np.isfinite(loss.value) else None
        except SolveError:  # from the author's own MATLAB code, or from the variances
            return None
