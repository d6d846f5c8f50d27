"""The stable subspace of a pencil, by an ordered generalised Schur (QZ) decomposition (Klein 2000).

A pencil (E, D) stands for D w(t+1) = E w(t), or D dw/dt = E w. QZ is accurate only against the largest entries, so
balance the pencil first.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dynpy.numerics.matrices.arrays import Array, Mask
from dynpy.numerics.matrices.factorisation import Factorisation
from dynpy.numerics.scipy_parts import lapack

Pencil = tuple[Array, Array]
Region = Callable[[np.ndarray, Array], Mask]  # whether each root alpha / beta is stable; beta is real and not negative

_RANK_TOLERANCE = 1e-9  # of the rank condition, as a reciprocal condition number
_NEGLIGIBLE_BLOCK = 1e-13  # the largest entry of a block of an orthogonal matrix that is only rounding error
_WORKSPACE = 64  # LAPACK's, for each column


@dataclass(frozen=True, eq=False)
class OrderedQZ:
    """The roots alpha / beta, of which the first `stable` are stable, and the right Schur vectors in that order."""

    vectors: Array
    alpha: np.ndarray
    beta: Array
    stable: int

    @cached_property
    def roots(self) -> np.ndarray:
        """Inf where beta is zero. The array is real if all roots are."""
        infinite = np.full(len(self.beta), np.inf, dtype=complex)
        roots = np.divide(self.alpha, self.beta, out=infinite, where=self.beta != 0)
        return roots if roots.imag.any() else roots.real

    def has_undefined_root(self, threshold: float) -> bool:
        """Whether a root is 0/0, a sign that the equations are dependent."""
        return bool(np.any((np.abs(self.alpha) < threshold) & (np.abs(self.beta) < threshold)))

    def rest_on_first(self) -> Array | None:
        """The X with w[stable:] = X w[:stable] on every stable path. None if the rank condition fails."""
        count, rest = self.stable, len(self.beta) - self.stable
        if not count or not rest:
            return np.zeros((rest, count))
        unstable = self.vectors[:, count:].T  # a stable path has unstable @ w = 0
        on_rest = Factorisation(unstable[:, count:])
        # The rows are orthonormal, so a block that is small throughout is as singular as an ill-conditioned one.
        if on_rest.rcond < _RANK_TOLERANCE or np.abs(unstable[:, count:]).max() < _NEGLIGIBLE_BLOCK:
            return None
        return -on_rest.solve(unstable[:, :count])

    def rough_rest_on_first(self) -> Array:
        """As `rest_on_first`, however near the rank condition is to failing. Only its orders of magnitude count."""
        first, rest = np.vsplit(self.vectors[:, : self.stable], [self.stable])
        left, values, right = np.linalg.svd(first)
        return rest @ right.T / np.maximum(values, np.finfo(float).eps) @ left.T

    def free_direction(self) -> Array:
        """Where the rank condition fails: how much each entry of w[stable:] takes part in the move left free."""
        return np.abs(np.linalg.svd(self.vectors[self.stable :, self.stable :].T)[2][-1])


def ordered_qz(pencil: Pencil, is_stable: Region) -> OrderedQZ | None:
    """The decomposition of a pencil of one row or more, with the stable roots first. None if LAPACK fails."""
    work = _WORKSPACE * (len(pencil[0]) + 8)
    s, t, _, real, imaginary, beta, _, z, _, failed = lapack.dgges(lambda *_: 0, *pencil, jobvsl=0, lwork=work)
    if failed:
        return None
    stable = is_stable(real + 1j * imaginary, beta)
    _, _, real, imaginary, beta, _, z, count, *_, failed = lapack.dtgsen(stable, s, t, z, z, ijob=0, wantq=0)
    return None if failed else OrderedQZ(z, real + 1j * imaginary, beta, count)


def participation(pencil: Pencil) -> tuple[np.ndarray, Array]:
    """The roots, and how much each entry of w takes part in each, as [entry, root]. No change of units moves these."""
    from scipy.linalg import eig

    with np.errstate(all="ignore"):
        roots, left, right = eig(*pencil, left=True)
    return roots, np.abs((pencil[1].T @ left.conj()) * right)
