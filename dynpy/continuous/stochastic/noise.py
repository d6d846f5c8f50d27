"""The random exogenous variables: white noises, and Ornstein-Uhlenbeck processes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import logm

from dynpy.messages.diagnostics import ModelError
from dynpy.numerics.matrices.arrays import Array, Indices, Mask
from dynpy.numerics.matrices.covariance import cholesky_factor

_NO_MEMORY = 1e-12  # a smaller root of an autoregression is zero, but for rounding


@dataclass(frozen=True, eq=False)
class Noise:
    """For m exogenous variables e, as deviations from their means, and Brownian motions W.

    One that is `persistent` follows de = drift e dt + dW. Any other is the white noise dW/dt.
    """

    covariance: Array  # m by m: of dW, for each unit of time
    drift: Array  # m by m

    @cached_property
    def persistent(self) -> Indices:
        return np.flatnonzero(self.drift.any(axis=1))

    @cached_property
    def is_white(self) -> Mask:
        """A variable with no variance is a constant, and may stand anywhere."""
        return (np.diag(self.covariance) != 0) & ~self.drift.any(axis=1)


def matching_noise(persistence: Array, variance: Array) -> Noise:
    """The Ornstein-Uhlenbeck process whose values at whole dates have this persistence and unconditional variance.

    Its drift is the logarithm of `persistence`. A variable with no persistence is white noise instead. Raises
    `ModelError`, whose message lacks its subject, if no process in continuous time has such values.
    """
    sizes = np.sqrt(np.where(np.diag(variance) > 0, np.diag(variance), 1.0))
    scaled = persistence * sizes / sizes[:, None]
    remembers = (np.abs(scaled) > _NO_MEMORY).any(axis=0) | (np.abs(scaled) > _NO_MEMORY).any(axis=1)
    covariance, drift, block = variance.copy(), np.zeros(variance.shape), np.ix_(remembers, remembers)
    if not remembers.any():
        return Noise(covariance, drift)
    roots = np.linalg.eigvals(scaled[block])
    if (bad := roots[(roots.imag == 0) & (roots.real <= _NO_MEMORY)].real).size:
        message = f"has the root {bad[0]:zg}, but a process in continuous time has only positive ones at whole dates"
        raise ModelError(message, hint="give it a positive rho, or write it with states and their equations")
    drift[block] = sizes[remembers, None] * logm(scaled[block]).real / sizes[remembers]
    covariance[block] = -(half := drift[block] @ variance[block]) - half.T
    across = np.ix_(remembers, ~remembers)
    if (np.abs(variance / np.outer(sizes, sizes))[across] > _NO_MEMORY).any():
        raise ModelError("correlates a persistent variable with one that is not", hint="give both a positive rho")
    covariance[across], covariance.T[across] = 0.0, 0.0
    try:
        cholesky_factor(covariance)
    except ModelError:
        message = "has values at whole dates that no Ornstein-Uhlenbeck process has"
        hint = "bring its roots nearer together or lower its correlations, or write it with states and their equations"
        raise ModelError(message, hint=hint) from None
    return Noise(covariance, drift)
