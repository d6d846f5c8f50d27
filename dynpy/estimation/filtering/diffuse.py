"""Unit roots: the directions in which nothing is known at first, and the observations that reveal them.

The infinite part of the variance is kept as a factor, whose columns are eliminated one by one. An entry is zero if its
own terms cancel, so no decision depends on the units of a variable.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dynpy.estimation.filtering.options import FilterOptions
from dynpy.estimation.filtering.system import Motion, ObservedSystem
from dynpy.numerics.matrices.arrays import Array, Indices, Mask
from dynpy.numerics.matrices.balancing import powers_of_two
from dynpy.numerics.matrices.unit_roots import split_unit_roots

_ROUNDING = 1e-11  # of an entry of a Schur vector
_RIDGE = 1e-9  # fixes the common unit of states that are linked to no others


class UnitRoots(NamedTuple):
    """The states before the sample are an unknown move along the unit roots, and a stationary part orthogonal to it."""

    trends: Array  # a basis of what such moves do in the first period, with a row for each variable of the motion
    variance: Array  # k by k: of the stationary part


class DiffuseSteps(NamedTuple):
    """As [period, observable], until the data have no more to say of the unit roots. Other steps have zeros."""

    gains: Array  # for each variable
    variances: Array  # the coefficient of infinity in the variance of the surprise
    spreads: list[Array]  # for each of these periods, that coefficient in the variance of the variables, as a factor


def unit_roots(system: ObservedSystem, options: FilterOptions) -> UnitRoots:
    transition, impulse = system.transition[system.states], system.impulse[system.states]
    units, edge = _units(transition), 1 - options.unit_root_margin
    part = split_unit_roots(transition * units / units[:, None], impulse / units[:, None], np.diag(units), edge)
    balanced = _echelon(part.trends)
    moves = _echelon(units[:, None] * np.where(np.abs(balanced) < _ROUNDING, 0.0, balanced))
    rest = part.loading - moves @ np.linalg.solve(moves.T @ moves, moves.T @ part.loading)
    trends = _echelon(_product(system.motion.transition, moves, options.diffuse_tolerance), system.states)
    return UnitRoots(trends, rest @ part.variance(system.covariances[-1]) @ rest.T)


def diffuse_steps(motion: Motion, trends: Array, seen: Mask, tolerance: float) -> DiffuseSteps:
    """`seen` marks the data that are not missing.

    The infinite part of the variance is  trends metric⁻¹ trends'. As in Dynare, its block for the states starts as an
    orthogonal projection. That choice adds a term to the likelihood which does not depend on the data.
    """
    metric, gains, variances, spreads = trends[motion.states].T @ trends[motion.states], [], [], []
    patience, quiet = trends.shape[1], 0
    for present in seen:
        # Directions that no observable has shown for as many periods as there are unit roots will never show.
        quiet = 0 if trends[motion.observed].any() else quiet + 1
        if not trends.size or quiet > patience:
            break
        spreads.append(trends @ np.linalg.inv(np.linalg.cholesky(metric)).T)
        gains.append(np.zeros((len(present), len(trends))))
        variances.append(np.zeros(len(present)))
        for i in np.flatnonzero(present):
            if (loading := trends[motion.observed[i]]).any():
                weights = np.linalg.solve(metric, loading)
                variances[-1][i] = loading @ weights
                gains[-1][i] = trends @ weights / variances[-1][i]
                unseen = _eliminating(loading)
                trends, metric = _product(trends, unseen, tolerance), unseen.T @ metric @ unseen
        trends = _product(motion.transition, trends[motion.states], tolerance)
    count = max((t + 1 for t, row in enumerate(variances) if row.any()), default=0)
    shape = count, len(motion.observed), len(trends)
    return DiffuseSteps(np.reshape(gains[:count], shape), np.reshape(variances[:count], shape[:2]), spreads[:count])


def _units(transition: Array) -> Array:
    """Of the states, in which the logarithms of the links between them have the least sum of squares."""
    linked = transition != 0
    logs = np.log2(np.abs(transition), out=np.zeros(transition.shape), where=linked)
    links = linked.astype(float) + linked.T
    laplacian = np.diag(links.sum(axis=1) + _RIDGE) - links
    return powers_of_two(np.linalg.solve(laplacian, logs.sum(axis=1) - logs.sum(axis=0)))


def _product(left: Array, right: Array, tolerance: float) -> Array:
    """With zero for each entry that is below this share of its terms."""
    product = left @ right
    product[np.abs(product) <= tolerance * (np.abs(left) @ np.abs(right))] = 0.0
    return product


def _eliminating(row: Array) -> Array:
    """The column operations that make `row` zero, without the column of its largest entry."""
    pivot, operations = int(np.abs(row).argmax()), np.eye(len(row))
    operations[pivot] = -row / row[pivot]
    return np.delete(operations, pivot, axis=1)


def _echelon(columns: Array, rows: Indices | slice = slice(None)) -> Array:
    """A basis of the same space that is well conditioned on `rows`, by elimination with complete pivoting."""
    basis = []
    while (part := columns[rows]).any():
        row, column = np.unravel_index(np.abs(part).argmax(), part.shape)
        basis.append(columns[:, column] / part[row, column])
        columns = _product(columns, _eliminating(part[row]), _ROUNDING)
    return np.reshape(basis, (len(basis), len(columns))).T
