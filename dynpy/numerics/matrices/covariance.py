"""Orthogonal shocks: the Cholesky factor of a covariance matrix that may be singular."""

from __future__ import annotations

import numpy as np

from dynpy.messages.diagnostics import ModelError
from dynpy.numerics.matrices.arrays import Array

_JITTER = 1e-14  # what Dynare adds to the variances
_ROUNDING = 1e-12  # a shock with no more than this share of its variance left is explained in full
_LEFT_OVER = 1e-6  # the correlation that such a shock may still have: the square root of that share


def standard_deviations(covariance: Array) -> Array:
    """For use as sizes: finite, whatever the matrix holds."""
    return np.sqrt(np.abs(np.nan_to_num(np.diag(covariance), posinf=0.0, neginf=0.0)))


def require_finite(covariance: Array) -> None:
    if not np.isfinite(covariance).all():
        raise ModelError("the covariance matrix of the shocks is not finite", hint="give its parameters a value")


def cholesky_factor(covariance: Array) -> Array:
    """The lower triangular L with L L' = covariance. Both are m by m.

    A shock that earlier ones explain in full has a zero column. Raises ModelError unless the matrix is finite and
    positive semidefinite.
    """
    require_finite(covariance)
    scale = np.sqrt(np.abs(np.diag(covariance)))
    factor = np.zeros(covariance.shape)
    for k in range(len(covariance)):
        column = covariance[k:, k] - factor[k:, :k] @ factor[k, :k]
        if column[0] > _ROUNDING * covariance[k, k] > 0:
            factor[k:, k] = column / np.sqrt(column[0])
        elif np.any(np.abs(column) > _LEFT_OVER * scale[k] * scale[k:]):
            message = f"the covariance matrix of the shocks is not positive semidefinite, from shock {k + 1} on"
            raise ModelError(message, hint="variances cannot be negative, and the correlations must fit together")
    return factor


def padded_factor(covariance: Array) -> Array:
    """The factor as Dynare 5 takes it, with 1e-14 added to the variances, unless that would swamp one of them."""
    factor, variances = cholesky_factor(covariance), np.diag(covariance)
    if np.any((variances > 0) & (variances < _JITTER)):
        return factor
    try:
        return np.asarray(np.linalg.cholesky(covariance + _JITTER * np.eye(len(covariance))))
    except np.linalg.LinAlgError:
        return factor  # the padding was lost in rounding
