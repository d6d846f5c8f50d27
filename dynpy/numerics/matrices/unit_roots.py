"""The split of a linear process into its unit roots and a stationary rest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import schur

from dynpy.numerics.matrices.arrays import Array, Indices, Mask
from dynpy.numerics.matrices.lyapunov import solve_lyapunov, variances_by_column

LOADING_TOLERANCE = 1e-11  # a variable that loads less than this on every unit root is stationary
_ROUNDING = 1e-10  # of a loading, relative to the variable's other coefficients


@dataclass(frozen=True, eq=False)
class StationaryPart:
    """w(t) = transition w(t-1) + impulse u(t), for the coordinates w = coordinates s that no unit root drives.

    In continuous time it is dw = transition w dt + impulse dW. With p states, q stable roots, m shocks and n variables:
    """

    coordinates: Array  # q by p
    basis: Array  # p by q: the states s are basis w, plus a combination of `trends`
    trends: Array  # p by p - q: the directions of the unit roots
    transition: Array  # q by q
    impulse: Array  # q by m
    loading: Array  # n by q: of every variable on w
    stationary: Mask  # whether each variable is free of unit roots

    def variance(self, covariance: Array) -> Array:
        """Of w in discrete time, for the m by m covariance of the shocks."""
        return solve_lyapunov(self.transition, self.impulse @ covariance @ self.impulse.T)

    def variances_by_shock(self, rows: Indices, factor: Array) -> Array:
        """The variance that each column of `factor`, a factor of the shocks' covariance, gives to loading[rows] w."""
        impulses = self.impulse @ factor
        return variances_by_column(self.transition, impulses, self.loading[rows])


def split_unit_roots(
    transition: Array,
    impulse: Array,
    loading: Array,
    edge: float,
    *,
    continuous: bool = False,
    tolerance: float = LOADING_TOLERANCE,
) -> StationaryPart:
    """Split the states of s(t) = transition s(t-1) + impulse u(t) by an ordered Schur form of the transition.

    `loading` is that of the variables on the states. A root of modulus above `edge` is a unit root; in continuous
    time, a root whose real part is above it.
    """

    def is_trend(real: float, imaginary: float) -> bool:
        return (real if continuous else np.hypot(real, imaginary)) > edge

    form, vectors, count = transition, transition, 0
    if transition.size:
        form, vectors, count = schur(transition, sort=is_trend)
    if not count and (continuous or _stable_without_cancellation(transition)):
        form, vectors = transition, np.eye(len(transition))
    trends, basis = vectors[:, :count], vectors[:, count:]
    noise = np.maximum(tolerance, _ROUNDING * np.abs(loading).max(axis=1, initial=0.0))
    stationary = np.abs(loading @ trends).max(axis=1, initial=0.0) < noise
    stable = form[count:, count:]
    return StationaryPart(basis.T, basis, trends, stable, basis.T @ impulse, loading @ basis, stationary)


def _stable_without_cancellation(transition: Array) -> bool:
    """Whether |A| is stable. Then the powers of A are accurate entry by entry, and the Schur basis, which otherwise
    keeps them accurate, would only mix the rounding errors of large variables into small ones.
    """
    return bool(np.all(np.abs(np.linalg.eigvals(np.abs(transition))) < 1))
