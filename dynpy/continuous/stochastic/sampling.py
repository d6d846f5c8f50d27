"""The exact discrete-time form of a linear rule that is observed at even intervals (Bergstrom 1984)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dynpy.numerics.matrices.arrays import Array, Indices, Mask, check_size
from dynpy.numerics.matrices.state_space import StateSpace

# Six Gauss-Legendre nodes integrate to rounding over a step whose length times the drift's norm is at most this.
_SHORT, _NODES = 0.25, 6
_NO_VARIANCE = 1e-15  # an eigenvalue of a correlation matrix that is below this, for each row, is rounding error


@dataclass(frozen=True, eq=False)
class Sampling:
    """The variables `rows`, every `interval` units of time. Those marked in `flows` are means over the period."""

    rows: Indices
    flows: Mask
    interval: float = 1.0

    @classmethod
    def instants(cls, rows: Indices, interval: float = 1.0) -> Sampling:
        return cls(rows, np.zeros(len(rows), dtype=bool), interval)

    def with_means(self, drift: Array) -> Array:
        """The drift of (x, m), where m gathers the mean of x over one period. With no flow, that of x alone."""
        if not self.flows.any():
            return drift
        return np.block([[drift, np.zeros(drift.shape)], [np.eye(len(drift)) / self.interval, np.zeros(drift.shape)]])

    def reading(self, slopes: Array) -> Array:
        """The variables as a function of (x, m), from the slopes of all variables on x."""
        own, flows = slopes[self.rows], self.flows[:, None]
        return np.hstack([own * ~flows, own * flows]) if flows.any() else own


@dataclass(frozen=True, eq=False)
class ShortStep:
    """A length of time, halved until quadrature is exact. Integrals over the whole then come by doubling.

    Van Loan's block exponential would give the same, but overflows when a root is fast.
    """

    doublings: int
    weights: Array
    at_nodes: Array  # exp(drift s) at each node s; the nodes lie evenly around the middle
    transition: Array  # over the short step
    powers: Array  # of the drift times the short step

    @classmethod
    def of(cls, drift: Array, length: float) -> ShortStep:
        reach = np.abs(drift).sum(axis=0).max(initial=0.0) * length
        doublings = max(0, math.ceil(math.log2(reach / _SHORT))) if reach else 0
        short = math.ldexp(length, -doublings)
        powers = np.empty((_TAYLOR.shape[1], *drift.shape))
        powers[0], powers[1] = np.eye(len(drift)), short * drift
        for known in (1, 2, 4, 8):
            np.matmul(powers[1 : known + 1], powers[known], out=powers[known + 1 : 2 * known + 1])
        sums = (_TAYLOR @ powers.reshape(len(powers), -1)).reshape(len(_TAYLOR), *drift.shape)
        return cls(doublings, _GAUSS[1] * short / 2, sums[:-1], sums[-1], powers)


_GAUSS = np.polynomial.legendre.leggauss(_NODES)
# The terms of exp at each node and at the end of the short step. The first that is left out is below 1e-24.
_TAYLOR = np.vander(np.append((_GAUSS[0] + 1) / 2, 1.0), 17, increasing=True) / [math.factorial(k) for k in range(17)]


def integrate(drift: Array, impulses: Array, length: float) -> tuple[Array, Array]:
    """exp(drift length), and the covariance [shock, q, q] that dx = drift x dt + impulses dW gathers meanwhile."""
    return joint_covariances(drift, columns := impulses.T[:, :, None], columns, length)


def joint_covariances(drift: Array, first: Array, second: Array, length: float) -> tuple[Array, Array]:
    """exp(drift length), and for each pair of q by m impulses in two stacks, the covariance of their effects."""
    check_size(len(first) * drift.size, "the covariances of the shocks' effects", "use fewer states or shocks")
    step, same = ShortStep.of(drift, length), np.eye(len(drift))
    weighted = (np.sqrt(step.weights)[:, None] * step.at_nodes.swapaxes(0, 1)).reshape(_NODES * len(same), len(same))
    left, right = ((weighted @ side).reshape(len(side), len(same), _NODES * side.shape[2]) for side in (first, second))
    covariances = left @ right.swapaxes(1, 2)
    # Doubling the transition less the identity keeps the digits of a slow root beside a fast one.
    change = drift @ np.tensordot(step.weights, step.at_nodes, 1)
    for _ in range(step.doublings):
        transition = same + change
        change, covariances = change + change @ transition, covariances + transition @ covariances @ transition.T
    return same + change, covariances


def by_drift_and_noise(
    drift: Array, noise: Array, length: float, by_transition: Array, by_covariance: Array
) -> tuple[Array, Array]:
    """`integrate` run backwards, where the impulses have the covariance `noise` and `by_covariance` is symmetric."""
    step = ShortStep.of(drift, length)
    nodes = step.weights[:, None, None] * step.at_nodes
    stages = [(step.transition, (nodes @ noise @ step.at_nodes.swapaxes(1, 2)).sum(axis=0))]
    while len(stages) < step.doublings:
        transition, covariance = stages[-1]
        stages.append((transition @ transition, covariance + transition @ covariance @ transition.T))
    for transition, covariance in reversed(stages[: step.doublings]):
        carried = by_covariance @ transition
        by_transition = by_transition @ transition.T + transition.T @ by_transition + 2 * carried @ covariance
        by_covariance = by_covariance + transition.T @ carried
    by_sums = np.concatenate([2 * by_covariance @ nodes @ noise, by_transition[None]])
    by_powers = np.tensordot(_TAYLOR.T, by_sums, 1)
    for k in range(len(by_powers) - 1, 1, -1):
        by_powers[k - 1] += by_powers[k] @ step.powers[1].T
    by_short = (step.powers[:-1].swapaxes(1, 2) @ by_powers[1:]).sum(axis=0)
    return math.ldexp(length, -step.doublings) * by_short, (nodes.swapaxes(1, 2) @ by_covariance @ step.at_nodes).sum(
        axis=0
    )


def symmetric_factor(covariance: Array) -> Array:
    """An L with L L' = covariance, which may be singular. It is unique, so a change of units only scales its rows."""
    sizes = np.sqrt(np.diag(covariance))
    moving = np.flatnonzero(sizes)
    factor = np.zeros(covariance.shape)
    values, vectors = np.linalg.eigh(covariance[np.ix_(moving, moving)] / np.outer(sizes[moving], sizes[moving]))
    roots = np.sqrt(np.where(values > _NO_VARIANCE * len(values), values, 0.0))
    factor[np.ix_(moving, moving)] = sizes[moving, None] * (vectors * roots) @ vectors.T
    return factor


@dataclass(frozen=True, eq=False)
class Sampled:
    """z(n) = step x(n-1) + η(n) and y(n) = reading z(n), where z starts with the p states x at the end of period n.

    With flows, the means of x over the period follow. The normal η is independent over time, and is a sum over the
    orthogonal shocks.
    """

    step: Array  # q by p
    reading: Array  # r by q
    innovations: Array  # [shock, q, q]: the covariance of each shock's part of η

    @classmethod
    def of(cls, drift: Array, impulses: Array, slopes: Array, sampling: Sampling) -> Sampled:
        """For dx = drift x dt + impulses dW and y = slopes x, with independent standard Brownian motions W."""
        whole = sampling.with_means(drift)
        padded = np.vstack([impulses, np.zeros((len(whole) - len(drift), impulses.shape[1]))])
        transition, innovations = integrate(whole, padded, sampling.interval)
        return cls(transition[:, : len(drift)], sampling.reading(slopes), innovations)

    @property
    def transition(self) -> Array:
        return self.step[: self.step.shape[1]]

    @cached_property
    def loading(self) -> Array:
        """Of y(n) on x(n-1)."""
        return self.reading @ self.step

    @property
    def state_innovations(self) -> Array:
        return self.innovations[:, : self.step.shape[1], : self.step.shape[1]]

    def state_space(self, *, by_shock: bool = False) -> StateSpace:
        """Driven by independent standard normals: q of them, or `by_shock` q for each shock in turn."""
        parts = self.innovations if by_shock and len(self.innovations) else [self.innovations.sum(axis=0)]
        factor = np.hstack([symmetric_factor(part) for part in parts])
        return StateSpace(self.transition, factor[: self.step.shape[1]], self.loading, self.reading @ factor)
