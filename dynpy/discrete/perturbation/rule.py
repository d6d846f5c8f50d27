"""A decision rule: the Taylor expansion of today's variables in yesterday's states and today's shocks."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dynpy.discrete.perturbation.first_order import FirstOrder
from dynpy.discrete.perturbation.system import Indices, VariableOrder
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.covariance import standard_deviations
from dynpy.numerics.matrices.movements import movements
from dynpy.numerics.matrices.state_space import StateSpace


@dataclass(frozen=True, eq=False)
class DecisionRule:
    """y = steady + g1 z + (g2 [z, z] + risk) / 2 + g3 [z, z, z] / 6 + risk_slope z / 2.

    z holds the deviations of `states` at t-1, then the shocks at t. Rows follow the order of declaration.
    """

    variables: VariableOrder
    steady: Array
    g1: Array
    g2: Array | None = None
    risk: Array | None = None
    g3: Array | None = None
    risk_slope: Array | None = None
    eigenvalues: np.ndarray | None = None

    @classmethod
    def linear(cls, solution: FirstOrder, steady: Array, shocks: int | None = None) -> DecisionRule:
        """From a first-order solution, whose first `shocks` exogenous variables (default: all) are random."""
        slopes = np.hstack([solution.ghx, solution.ghu[:, :shocks]])
        return cls(solution.system.variables, steady, slopes, eigenvalues=solution.eigenvalues)

    @property
    def order(self) -> int:
        return 1 if self.g2 is None else 2 if self.g3 is None else 3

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
        """The rule of second order at most, for z measured in `units`."""
        g2 = None if self.g2 is None else self.g2 * np.outer(units, units)
        return replace(self.truncated(2), g1=self.g1 * units, g2=g2)

    def truncated(self, order: int) -> DecisionRule:
        """The rule without its terms above `order`."""
        rule = replace(self, g3=None, risk_slope=None) if order < 3 else self
        return replace(rule, g2=None, risk=None) if order < 2 else rule

    def in_logs(self, logged: np.ndarray) -> DecisionRule:
        """The first-order rule for the logarithms of the variables marked in `logged`."""
        scale = np.where(logged, self.steady, 1.0)
        slopes = self.g1 * np.concatenate([scale[self.states], np.ones(self.shocks)]) / scale[:, None]
        return replace(self.truncated(1), steady=np.where(logged, np.log(scale), self.steady), g1=slopes)
