"""Second moments of a large, sparse process, such as one with long lags, as sums over its impulse responses.

A period costs as much as the transition has nonzeros, where a Schur form or a doubling step costs the cube of its size.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix

from dynpy.numerics.matrices.arrays import Array
from dynpy.numerics.matrices.state_space import StateSpace

_MANY_STATES = 300
_SPARSE = 0.02  # the share of nonzeros
_DIED_OUT = 1e-17  # a state's square, as a share of the sum of its squares so far
_LOOK_EVERY = 50  # periods


def is_large_and_sparse(transition: Array) -> bool:
    return len(transition) >= _MANY_STATES and bool(np.count_nonzero(transition) < _SPARSE * transition.size)


def _states(transition: Array, impulses: Array) -> Iterator[Array]:
    sparse = csr_matrix(transition)
    while True:
        yield impulses
        impulses = sparse @ impulses


def response_lengths(transition: Array, impulses: Array, loading: Array, periods: int) -> Array:
    """The root of the sum of squares of each row of `loading` s, over all impulses and the first `periods`."""
    sparse, squares = csr_matrix(loading), np.zeros((len(loading), impulses.shape[1]))
    for _, states in zip(range(periods), _states(transition, impulses), strict=False):
        squares += (sparse @ states) ** 2
    return np.sqrt(squares.sum(axis=1))


def summed_moments(space: StateSpace, factor: Array, lags: int, most_periods: int) -> tuple[Array, Array] | None:
    """The autocovariances, as [lag, row, row], and the variances that each column of `factor` causes.

    None if the responses have not died out after `most_periods`.
    """
    loading, first = csr_matrix(space.loading), space.direct @ factor
    series, by_shock = np.zeros((lags + 1, len(first), len(first))), first**2
    series[0], recent = first @ first.T, deque([first], maxlen=lags + 1)
    squares = np.zeros(space.impulse.shape[:1] + factor.shape[1:])
    for period, states in zip(range(most_periods), _states(space.transition, space.impulse @ factor), strict=False):
        recent.appendleft(response := loading @ states)
        series[: len(recent)] += response @ np.swapaxes(recent, 1, 2)
        by_shock += response**2
        if period % _LOOK_EVERY == 0:
            squares += states**2
            if period > lags and np.all(states**2 <= _DIED_OUT * squares.sum(axis=1, keepdims=True)):
                return series, by_shock
    return None
