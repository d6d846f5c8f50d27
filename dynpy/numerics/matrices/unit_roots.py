"""The split of a linear process into its unit roots and a stationary rest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dynpy.numerics.matrices.arrays import Array, Indices, Mask
from dynpy.numerics.matrices.lyapunov import solve_lyapunov, variances_by_column
from dynpy.numerics.matrices.schur import SchurForm, block_schur

LOADING_TOLERANCE = 1e-11  # Dynare's default for a loading on a unit root that counts as none
_ROUNDING = 1e-10  # the least such tolerance. Both are shares of the variable's largest loading, in typical units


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
    units: Array  # the typical sizes of the states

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
    units: Array | None = None,
    continuous: bool = False,
    tolerance: float = LOADING_TOLERANCE,
) -> StationaryPart:
    """Split the states of s(t) = transition s(t-1) + impulse u(t) by an ordered Schur form of the transition.

    `loading` is that of the variables on the states, and `units` are the states' typical sizes. A root of modulus above
    `edge` is a unit root; in continuous time, a root whose real part is above it.
    """
    units = np.ones(len(transition)) if units is None else units
    transition, scaled = transition * units / units[:, None], loading * units
    schur = block_schur(transition, real=True)
    is_trend = (schur.real_form_roots.real if continuous else np.abs(schur.real_form_roots)) > edge
    if count := np.count_nonzero(is_trend):
        schur = schur.with_first(is_trend)
    elif continuous or _stable_without_cancellation(transition):
        schur = SchurForm(transition, *[np.eye(len(transition))] * 2)
    trends, basis = np.hsplit(units[:, None] * schur.basis, [count])
    directions = schur.basis[:, :count] / np.abs(schur.basis[:, :count]).max(axis=0, initial=0.0)
    noise = max(tolerance, _ROUNDING) * np.abs(scaled).max(axis=1, initial=0.0)
    stationary = np.abs(scaled @ directions).max(axis=1, initial=0.0) <= noise
    coordinates, stable = schur.inverse[count:] / units, schur.form[count:, count:]
    return StationaryPart(coordinates, basis, trends, stable, coordinates @ impulse, loading @ basis, stationary, units)


def _stable_without_cancellation(transition: Array) -> bool:
    """Whether |A| is stable. Then the powers of A are accurate entry by entry, and the Schur basis, which otherwise
    keeps them accurate, would only mix the rounding errors of large variables into small ones.
    """
    return bool(np.all(np.abs(np.linalg.eigvals(np.abs(transition))) < 1))
