"""The loss Σ W_ij cov(y_i, y_j) of a first-order solution, and its derivatives by the system's matrices."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dynpy.discrete.perturbation.first_order import FirstOrder
from dynpy.discrete.perturbation.system import Indices, LinearSystem
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.lyapunov import solve_lyapunov
from dynpy.numerics.matrices.sylvester import KroneckerSylvester
from dynpy.numerics.matrices.unit_roots import StationaryPart


@dataclass(frozen=True, eq=False)
class VarianceLoss:
    """The loss Σ W_ij cov(y_i, y_j) over the r variables `rows`. Other variables may have unit roots.

    `weights` is W, symmetric and r by r, and `covariance` is m by m. The derivatives come from the adjoints of the
    Lyapunov equation and of the first-order solution, which are solved once for all parameters. The derivation
    is our own.
    """

    first: FirstOrder
    part: StationaryPart
    rows: Indices
    weights: Array
    covariance: Array  # of the shocks

    @cached_property
    def value(self) -> float:
        """Inf if a weighted variable has a unit root."""
        if not self.part.stationary[self.rows].all():
            return np.inf
        loading, direct = self.part.loading[self.rows], self._ghu[self.rows]
        variance = loading @ self.part.variance(self.covariance) @ loading.T
        return float(np.sum(self.weights * (variance + direct @ self.covariance @ direct.T)))

    def linear_part(self, system: LinearSystem) -> float:
        """The sum of each entry of `system`'s matrices times the loss's derivative by that entry at `first.system`.

        Its derivative by a parameter is the loss's, so a gradient needs new matrices but no new solution.
        """
        lag, now, lead, shock = self._by_matrices
        states, shocks = system.variables.states, len(self.covariance)
        pairs = (lag, system.lag[:, states]), (now, system.now), (lead, system.lead), (shock, system.shock[:, :shocks])
        return float(sum(np.vdot(*pair) for pair in pairs))

    @property
    def _ghu(self) -> Array:
        return self.first.ghu[:, : len(self.covariance)]

    def _by_rule(self) -> tuple[Array, Array]:
        """The derivatives by ghx and ghu."""
        part, rows, states = self.part, self.rows, self.first.system.variables.states
        ghx, ghu, loading = self.first.ghx, self._ghu, self.part.loading[self.rows]
        # The covariance of the states with their stationary part is finite even with unit roots.
        shared = ghu[states] @ self.covariance @ part.impulse.T
        cross = KroneckerSylvester(-ghx[states], part.transition.T).solve(shared)
        costate = part.coordinates.T @ solve_lyapunov(part.transition.T, loading.T @ self.weights @ loading)
        by_ghx, by_ghu = np.zeros(ghx.shape), np.zeros(ghu.shape)
        by_ghx[rows], by_ghu[rows] = self.weights @ loading @ cross.T, self.weights @ ghu[rows] @ self.covariance
        by_ghx[states] += costate @ part.transition @ cross.T
        by_ghu[states] += costate @ part.impulse @ self.covariance
        return 2 * by_ghx, 2 * by_ghu

    @cached_property
    def _by_matrices(self) -> tuple[Array, Array, Array, Array]:
        """The adjoint of  lag + now ghx + lead ghx ghx[states] = 0  and  impact ghu + shock = 0."""
        first, ghx, ghu = self.first, self.first.ghx, self._ghu
        states, jumpers = first.system.variables.states, first.system.variables.jumpers
        inverse, lead = first.factors.solve(np.eye(len(ghx))).T, first.system.lead
        by_ghx, by_ghu = self._by_rule()
        by_shock = -inverse @ by_ghu
        direct = -inverse @ (by_ghx + lead.T @ by_shock @ ghu[states].T)
        ahead, back = lead[:, jumpers].T, inverse[:, jumpers]
        feedback = KroneckerSylvester(ahead @ back, ghx[states].T).solve(ahead @ direct)
        by_lag = direct - back @ feedback @ ghx[states].T
        by_lead = by_lag @ (ghx @ ghx[states]).T + by_shock @ (ghx @ ghu[states]).T
        return by_lag, by_lag @ ghx.T + by_shock @ ghu.T, by_lead, by_shock
