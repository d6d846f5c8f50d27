"""How much each variable of a linear process typically moves, and which variables do not move at all."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from dynpy.numerics.matrices.arrays import Array, Mask
from dynpy.numerics.matrices.balancing import fitted_exponents, logarithms, powers_of_two
from dynpy.numerics.matrices.response_sums import is_large_and_sparse, response_lengths
from dynpy.numerics.matrices.state_space import StateSpace

_SHORTEST_HORIZON = 32  # periods; with more states it is longer, so that a shock has reached all that it can
_CANCELLED = 1e-10  # a variable that moves by less than this share of its terms is constant


class Movements(NamedTuple):
    """All follow any change of units, so each can be the yardstick of a tolerance."""

    units: Array  # of the states, then the shocks: powers of two, near their typical size if they move
    deviations: Array  # of each variable, some periods after a start at rest; exactly 0 for a constant
    terms: Array  # what each variable would move if none of its terms cancelled

    @property
    def moving(self) -> Mask:
        return self.deviations > 0


def movements(space: StateSpace, factor: Array) -> Movements:
    """For shocks whose covariance is factor factor'. Unit roots do no harm."""
    with np.errstate(all="ignore"):  # an explosive process may overflow
        spread, shocks = _spread(space.transition, space.impulse @ factor), _lengths(factor)

        def sizes(loading: Array, direct: Array, states: Array) -> tuple[Array, Array]:
            total = np.hypot(spread(loading * (states > 0)), _lengths(direct @ factor))
            terms = np.abs(loading) @ states + np.abs(direct) @ shocks
            return np.where(total < _CANCELLED * terms, 0.0, total), terms

        states = sizes(space.transition, space.impulse, spread(np.eye(len(space.transition))))[0]
        states *= _reached((space.transition != 0) & (states > 0), np.abs(space.impulse) @ shocks > 0)
        variables = sizes(space.loading, space.direct, states)
    return Movements(_completed(space, np.concatenate([states, shocks])), *variables)


def _lengths(rows: Array) -> Array:
    return np.sqrt((rows * rows).sum(axis=1))


def _spread(transition: Array, impulses: Array) -> Callable[[Array], Array]:
    """From a loading on the states to the standard deviation of each of its rows."""
    horizon = max(_SHORTEST_HORIZON, len(transition) + 1)
    if is_large_and_sparse(transition):
        return partial(response_lengths, transition, impulses, periods=horizon)
    root = _state_root(transition, impulses, horizon)
    return lambda loading: _lengths(loading @ root)


def _state_root(transition: Array, impulses: Array, least_horizon: int) -> Array:
    """A square root of the states' variance. The variance itself would keep only half the digits of what cancels."""
    root, power, horizon = impulses, transition, 1
    while horizon < least_horizon:
        root, power, horizon = np.hstack([root, power @ root]), power @ power, 2 * horizon
        if root.size and root.shape[1] > 2 * len(root):
            root = np.transpose(np.linalg.qr(root.T, mode="r"))
    return root


def _reached(links: Mask, reached: Mask) -> Mask:
    newest = reached
    while (newest := links[:, newest].any(axis=1) & ~reached).any():
        reached = reached | newest
    return reached


def _completed(space: StateSpace, sizes: Array) -> Array:
    """What does not move gets the unit in which its coefficients are most like their neighbours."""
    known = (sizes > 0) & np.isfinite(sizes)
    exponents = np.log2(sizes, out=np.zeros(len(sizes)), where=known)
    if not known.all():
        own = np.abs(space.transition) + np.eye(len(space.transition))
        coefficients = np.block([[own, space.impulse], [space.loading, space.direct]]) * powers_of_two(exponents)
        exponents += fitted_exponents(logarithms(coefficients), coefficients != 0, ~known)
    return powers_of_two(exponents)
