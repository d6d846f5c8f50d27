"""A decision rule: the Taylor expansion of today's variables in yesterday's states and today's shocks."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from dynpy.discrete.perturbation.first_order import FirstOrder
from dynpy.discrete.perturbation.system import Indices, VariableOrder
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.covariance import standard_deviations
from dynpy.numerics.matrices.movements import movements
from dynpy.numerics.matrices.polynomials import Grade, derivative_tensor, products_at
from dynpy.numerics.matrices.state_space import StateSpace
from dynpy.numerics.matrices.tensors import product_count

Terms = Mapping[Grade, Array]  # by the degree in z and the power of σ, the coefficients as [row, distinct product of z]


def powers_up_to(order: int) -> list[Grade]:
    """The degree in z and the power of σ of each term of a rule. Each term depends only on earlier ones."""
    return [(total - risk, risk) for total in range(1, order + 1) for risk in range(0, total + 1, 2)]


def stored_size(rows: int, width: int, order: int) -> int:
    """About how many numbers a rule takes, for a z of that width. Up to order 3 it is also kept as whole tensors."""
    return rows * max(width ** min(order, 3), product_count(width, order))


@dataclass(frozen=True, eq=False)
class DecisionRule:
    """y = steady + g1 z + the `higher` terms, at σ = 1. σ scales the shocks still to come, so its terms are for risk.

    z holds the deviations of `states` at t-1, then the shocks at t. Rows follow the order of declaration. In terms of
    derivatives, a rule of order 3 is  steady + g1 z + (g2 [z, z] + risk) / 2 + g3 [z, z, z] / 6 + risk_slope z / 2.
    """

    variables: VariableOrder
    steady: Array
    g1: Array
    higher: Terms = field(default_factory=dict)
    eigenvalues: np.ndarray | None = None

    @classmethod
    def linear(cls, solution: FirstOrder, steady: Array, shocks: int | None = None) -> DecisionRule:
        """From a first-order solution, whose first `shocks` exogenous variables (default: all) are random."""
        slopes = np.hstack([solution.ghx, solution.ghu[:, :shocks]])
        return cls(solution.system.variables, steady, slopes, eigenvalues=solution.eigenvalues)

    @property
    def order(self) -> int:
        return max(map(sum, self.higher), default=1)

    @property
    def terms(self) -> Terms:
        return {(1, 0): self.g1, **self.higher}

    def form(self, degree: int) -> Array:
        """The coefficients of the distinct products of that degree, with their corrections for risk."""
        parts = [term for (own, _), term in self.terms.items() if own == degree]
        return sum(parts[1:], start=parts[0]) if parts else np.zeros((len(self.steady), 1))

    @cached_property
    def g2(self) -> Array | None:
        return derivative_tensor(self.higher[2, 0], self.g1.shape[1], 2) if self.order > 1 else None

    @cached_property
    def g3(self) -> Array | None:
        return derivative_tensor(self.higher[3, 0], self.g1.shape[1], 3) if self.order > 2 else None

    @property
    def risk(self) -> Array | None:
        return 2 * self.higher[0, 2][:, 0] if self.order > 1 else None

    @property
    def risk_slope(self) -> Array | None:
        return 2 * self.higher[1, 2] if self.order > 2 else None

    @property
    def states(self) -> Indices:
        return self.variables.states

    @cached_property
    def ghx(self) -> Array:
        return self.g1[:, : len(self.states)]

    @cached_property
    def ghu(self) -> Array:
        return self.g1[:, len(self.states) :]

    @property
    def shocks(self) -> int:
        return self.ghu.shape[1]

    def state_space(self, rows: Indices | slice = slice(None)) -> StateSpace:
        """The linear terms, for the variables `rows`."""
        return StateSpace(self.ghx[self.states], self.ghu[self.states], self.ghx[rows], self.ghu[rows])

    def typical_sizes(self, covariance: Array | None) -> Array:
        """Of the entries of z. Where the shocks' covariance does not tell, the coefficients do."""
        deviations = np.zeros(self.shocks) if covariance is None else standard_deviations(covariance)
        return movements(self.state_space(), np.diag(deviations)).units

    def in_units(self, units: Array) -> DecisionRule:
        """The rule for z measured in `units`."""
        higher = {powers: term * products_at(units, powers[0]) for powers, term in self.higher.items()}
        return replace(self, g1=self.g1 * units, higher=higher)

    def truncated(self, order: int) -> DecisionRule:
        """The rule without its terms above `order`."""
        return replace(self, higher={powers: term for powers, term in self.higher.items() if sum(powers) <= order})

    def in_logs(self, logged: np.ndarray) -> DecisionRule:
        """The first-order rule for the logarithms of the variables marked in `logged`."""
        scale = np.where(logged, self.steady, 1.0)
        slopes = self.g1 * np.concatenate([scale[self.states], np.ones(self.shocks)]) / scale[:, None]
        return replace(self.truncated(1), steady=np.where(logged, np.log(scale), self.steady), g1=slopes)
