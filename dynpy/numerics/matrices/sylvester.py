"""The Sylvester equations of higher-order perturbation, with a Kronecker product or a Kronecker sum."""

from __future__ import annotations

import numpy as np

from dynpy.numerics.matrices.arrays import Array
from dynpy.numerics.matrices.schur import block_schur
from dynpy.numerics.matrices.tensors import transform
from dynpy.numerics.scipy_parts import blas


class KroneckerSylvester:
    """Solves X + K X (C ⊗ ... ⊗ C) = D, for K = `left`, r by r, and C = `right`, p by p.

    It substitutes recursively in the Schur bases of K and C, as Kamenik (2005) does. He keeps to real Schur forms; the
    complex ones used here are triangular, which spares the case of 2 by 2 blocks.
    """

    _START = 1.0  # the empty product

    def __init__(self, left: Array, right: Array) -> None:
        self._empty = not (left.size and right.size)
        if not self._empty:
            self._k, self._k_basis, self._k_inverse = block_schur(left)
            self._c, self._c_basis, self._c_inverse = block_schur(right)
            self._k = np.asfortranarray(self._k)
            self._shifted, self._diagonal = np.empty_like(self._k), np.diag_indices(len(left))

    def solve(self, known: Array) -> Array:
        """X for D = `known`. Both have the shape (r, p, ..., p), with one p for each factor C."""
        if self._empty:
            return known
        power = known.ndim - 1
        rotated = transform(np.moveaxis(known, 0, -1), *[self._c_basis] * power, self._k_inverse.T)
        solution = self._substitute(rotated, self._START)[0]
        back = transform(solution, *[self._c_inverse] * power, self._k_basis.T)
        return np.moveaxis(back.real, -1, 0)

    def _substitute(self, known: np.ndarray, scale: complex) -> tuple[np.ndarray, np.ndarray]:
        """Y with Y + scale K Y (C ⊗ ...) = known, and K Y (C ⊗ ...). The axis of K comes last."""
        if known.ndim == 1:
            np.multiply(self._k, scale, out=self._shifted)[self._diagonal] += 1
            column = blas.ztrsv(self._shifted, known)
            return column, self._k @ column
        solution, images = np.empty_like(known), np.empty((len(known), known[0].size), dtype=complex)
        for index, weights in enumerate(self._c.T):
            earlier = (scale * weights[:index] @ images[:index]).reshape(known.shape[1:])
            solution[index], image = self._substitute(known[index] - earlier, scale * weights[index])
            images[index] = image.ravel()
        return solution, (self._c.T @ images).reshape(known.shape)


class KroneckerSumSylvester(KroneckerSylvester):
    """Solves X + K X (C ⊕ ... ⊕ C) = D, where C ⊕ C = C ⊗ I + I ⊗ C. This is the form of continuous time."""

    _START = 0.0  # the empty sum

    def _substitute(self, known: np.ndarray, scale: complex) -> tuple[np.ndarray, np.ndarray]:
        """Y with Y + K Y (scale + C ⊕ ...) = known, and K Y. The axis of K comes last."""
        if known.ndim == 1:
            return super()._substitute(known, scale)
        solution, images = np.empty_like(known), np.empty_like(known)
        for index, weights in enumerate(self._c.T):
            earlier = np.tensordot(weights[:index], images[:index], 1)
            solution[index], images[index] = self._substitute(known[index] - earlier, scale + weights[index])
        return solution, images
