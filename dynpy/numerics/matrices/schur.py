"""Schur forms whose accuracy does not depend on the units of the variables.

Variables that feed back on each other form a block. The relative size of different blocks is arbitrary, and a rotation
that mixed them would drown the small ones. So each block is balanced (Parlett and Reinsch 1969) and rotated on its own.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dynpy.messages.diagnostics import SolveError
from dynpy.numerics.matrices.arrays import Array, Mask
from dynpy.numerics.scipy_parts import lapack
from dynpy.numerics.structure import block_triangular

_WORKSPACE = 64  # LAPACK's, for each column


class SchurForm(NamedTuple):
    """matrix = basis @ form @ inverse, with an upper triangular form. If real, it has 2 by 2 blocks too."""

    form: np.ndarray
    basis: np.ndarray
    inverse: np.ndarray

    @property
    def real_form_roots(self) -> np.ndarray:
        """Along the diagonal. Both roots of a complex pair have the positive imaginary part."""
        pairs = np.sqrt(np.abs(np.diag(self.form, 1) * np.diag(self.form, -1)))
        imaginary = np.zeros(len(self.form))
        imaginary[1:] += pairs
        imaginary[:-1] += pairs
        return np.diag(self.form) + 1j * imaginary

    def with_first(self, chosen: Mask) -> SchurForm:
        """A real form with the `chosen` roots first. This does mix blocks, so their units must be comparable."""
        form, rotation, *_, failed = lapack.dtrsen(chosen, self.form, np.eye(len(chosen)), job="N")
        if failed:
            message = "the unit roots are too close to the stable roots to be told apart"
            raise SolveError(message, hint="raise qz_criterium")
        return SchurForm(form, self.basis @ rotation, rotation.T @ self.inverse)


def block_schur(matrix: Array, *, real: bool = False) -> SchurForm:
    size, stop = len(matrix), len(matrix)
    basis, inverse = np.zeros((2, size, size), dtype=float if real else complex)
    diagonal = []
    for members, _ in block_triangular(matrix, np.arange(size)):
        own, stop = slice(stop - len(members), stop), stop - len(members)
        if len(members) == 1:
            basis[members, own] = inverse[own, members] = 1.0
            continue
        block, _, _, scales, _ = lapack.dgebal(matrix[np.ix_(members, members)], scale=1, permute=0)
        triangle, rotation = _real_schur(block) if real else _triangular(*_real_schur(block))
        basis[members, own], inverse[own, members] = scales[:, None] * rotation, rotation.conj().T / scales
        diagonal.append((own, triangle))
    form = inverse @ matrix @ basis
    for own, triangle in diagonal:
        form[own, own] = triangle
    return SchurForm(form, basis, inverse)


def _real_schur(block: Array) -> tuple[Array, Array]:
    form, *_, rotation, _, failed = lapack.dgees(lambda *_: 0, block, lwork=_WORKSPACE * (len(block) + 64))
    if failed or not np.isfinite(form).all():
        raise SolveError("the roots of the solution cannot be found", hint="look for a parameter of extreme size")
    return form, rotation


def _triangular(form: Array, rotation: Array) -> tuple[np.ndarray, np.ndarray]:
    """The complex Schur form from the real one, which LAPACK finds four times as fast.

    It leaves each 2 by 2 block as [a b; c a] with b c < 0, of which (sqrt|b|, i sqrt|c|) is an eigenvector.
    """
    first = np.flatnonzero(np.diag(form, -1))
    second = first + 1
    above, below = np.sqrt(np.abs(form[first, second])), np.sqrt(np.abs(form[second, first]))
    cosine, sine = above / np.hypot(above, below), 1j * below / np.hypot(above, below)

    def turned(matrix: np.ndarray) -> np.ndarray:
        result, left, right = matrix.astype(complex), matrix[:, first], matrix[:, second]
        result[:, first], result[:, second] = cosine * left + sine * right, sine * left + cosine * right
        return result

    return np.triu(turned(turned(form).conj().T).conj().T), turned(rotation)
