"""The loss that Dynare's `osr(analytic_derivation)` minimises: it weighs raw second moments, not covariances."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dynpy.discrete.rule_loss import RuleLoss
from dynpy.model.failures import Failure
from dynpy.numerics.differences import jacobian_by_differences


@dataclass(frozen=True)
class RawMomentLoss:
    """The centred loss, plus the same weights on the products of the steady values."""

    centred: RuleLoss

    def of_means(self, values: np.ndarray) -> float:
        loss = self.centred
        if isinstance(point := loss.solver.steady_state(loss.all_parameters(values)), Failure):
            return np.inf
        return float(point.y[loss.rows] @ loss.weights @ point.y[loss.rows])

    def with_margin(self, values: np.ndarray) -> tuple[float, float]:
        value, margin = self.centred.with_margin(values)
        return value + self.of_means(values) if np.isfinite(value) else value, margin

    def with_gradient(self, values: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = self.centred.with_gradient(values)
        if not np.isfinite(value):
            return value, gradient
        slopes = jacobian_by_differences(lambda moved: np.array([self.of_means(moved)]), values)[0]
        return value + self.of_means(values), gradient + np.nan_to_num(slopes, posinf=0.0, neginf=0.0)
