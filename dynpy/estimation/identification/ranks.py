"""The groups of parameters that a Jacobian cannot tell apart, whatever the units of its rows and columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from dynpy.estimation.identification.neighbourhood import Jet
from dynpy.numerics.matrices.arrays import Array, Mask

_MARGIN = 10.0  # an effect counts if it is this many times its estimated error
_CLEAR = 1e-4  # far above the usual error of rough slopes


class Tolerances(NamedTuple):
    """Floors, below the estimated errors."""

    rank: float = 1e-9  # the share of a parameter's effect that the others must leave unexplained
    effect: float = 1e-8  # the relative change that a large change in a parameter must bring about


@dataclass(frozen=True)
class Group:
    """Parameters whose effects can offset one another. One that is alone has no effect."""

    members: tuple[int, ...]
    surplus: int = 1  # so many must be fixed for the others to be identified


@dataclass(frozen=True)
class Verdict:
    groups: tuple[Group, ...]
    basis: tuple[int, ...]  # a largest set of parameters that would be identified if the rest were fixed
    count: int

    @property
    def identified(self) -> Mask:
        return ~np.isin(np.arange(self.count), [member for group in self.groups for member in group.members])


@dataclass(frozen=True, eq=False)
class Jacobian:
    """Of r features by q parameters."""

    values: Array
    slopes: Array  # r by q
    errors: Array
    units: Array  # of each feature
    scales: Array  # of each parameter

    @classmethod
    def of(cls, parts: Sequence[tuple[Jet, Array]], scales: Array) -> Jacobian:
        """Each part comes with its units. A complex one gives its real and its imaginary entries."""
        rows = []
        for (value, tangents), units in parts:
            entries = np.vstack([value.reshape(1, -1), tangents.reshape(len(tangents), value.size)])
            for half in (entries.real, entries.imag) if np.iscomplexobj(entries) else (entries,):
                rows.append(np.vstack([np.broadcast_to(units, value.shape).reshape(1, -1), half]))
        table = np.hstack(rows).T
        return cls(table[:, 1], table[:, 2 : 2 + len(scales)], table[:, 2 + len(scales) :], table[:, 0], scales)

    @cached_property
    def elasticities(self) -> Array:
        return self.slopes * self.scales / self.units[:, None]

    def without_noise(self, floors: Tolerances) -> Array:
        """The slopes, with exact zeros for those too small to count."""
        counts = (np.abs(self.elasticities) > floors.effect) & (np.abs(self.slopes) > _MARGIN * np.abs(self.errors))
        return self.slopes * np.outer(counts.any(axis=1), self._effective(floors))

    @property
    def is_clearly_regular(self) -> bool:
        """Whether even rough slopes prove that every parameter is identified."""
        lengths = np.maximum(np.linalg.norm(self.elasticities, axis=0), 1.0)
        singular = np.linalg.svd(self.elasticities / lengths, compute_uv=False)
        return len(singular) == len(lengths) and singular[-1] > max(_CLEAR, _MARGIN * (self._noise / lengths).max())

    def verdict(self, floors: Tolerances) -> Verdict:
        """Columns join a basis one by one, the most distinct first, as in QR with pivoting.

        A column that the basis explains within their errors is tied to the columns that it cannot do without.
        """
        effective, count = self._effective(floors), len(self.scales)
        lengths = np.where(effective, np.linalg.norm(self.elasticities, axis=0), np.inf)
        columns, doubts = compressed(self.elasticities / lengths), _MARGIN * self._noise / lengths
        waiting, basis = np.flatnonzero(effective).tolist(), list[int]()
        groups = [Group((int(index),)) for index in np.flatnonzero(~effective)]
        while waiting:
            weights, gaps, own_shares = _regressions(columns[:, basis], columns[:, waiting])
            limits = floors.rank + doubts[waiting] + doubts[basis] @ np.abs(weights)
            if (gaps > limits).any():
                basis.append(waiting.pop(int(np.argmax(gaps / limits))))
                continue
            for index, needs in zip(waiting, (np.abs(weights) * own_shares[:, None] > limits).T, strict=True):
                groups = _joined(groups, {index, *np.array(basis, dtype=int)[needs].tolist()})
            break
        return Verdict(tuple(sorted(groups, key=lambda group: group.members)), tuple(sorted(basis)), count)

    @cached_property
    def _noise(self) -> Array:
        return np.linalg.norm(self.errors * self.scales / self.units[:, None], axis=0)

    def _effective(self, floors: Tolerances) -> Mask:
        return np.linalg.norm(self.elasticities, axis=0) > np.maximum(floors.effect, _MARGIN * self._noise)


def compressed(matrix: Array) -> Array:
    """A triangle whose columns have the same lengths and angles."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def _regressions(basis: Array, targets: Array) -> tuple[Array, Array, Array]:
    """The coefficients, the length of each residual, and each basis column's distance from the other ones."""
    if not basis.size:
        return np.zeros((0, targets.shape[1])), np.linalg.norm(targets, axis=0), np.zeros(0)
    directions, triangle = np.linalg.qr(basis)
    along = directions.T @ targets
    distances = 1 / np.linalg.norm(solve_triangular(triangle, np.eye(len(triangle))), axis=1)
    return solve_triangular(triangle, along), np.linalg.norm(targets - directions @ along, axis=0), distances


def _joined(groups: list[Group], tied: set[int]) -> list[Group]:
    touched = [group for group in groups if tied.intersection(group.members)]
    members = tuple(sorted(tied.union(*(group.members for group in touched))))
    return [*(it for it in groups if it not in touched), Group(members, 1 + sum(it.surplus for it in touched))]
