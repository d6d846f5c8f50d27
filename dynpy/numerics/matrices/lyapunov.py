"""The variance of a stable linear process: Lyapunov equations."""

from __future__ import annotations

import numpy as np

from dynpy.messages.diagnostics import SolveError
from dynpy.numerics.matrices.arrays import Array
from dynpy.numerics.matrices.schur import block_schur
from dynpy.numerics.scipy_parts import blas

_MAX_DOUBLINGS = 64  # that sums 2^64 terms, enough for any root that a float can tell from 1
_DIED_OUT = 1e-12  # once a power of A is below this, the terms left are of the order of its square
_FLUSHED = 1e-100  # smaller entries become zero, before products make them subnormal and a hundred times slower


def solve_lyapunov(transition: Array, innovation: Array) -> Array:
    """Solve X = A X A' + Q, for a stable A = `transition` and a symmetric Q = `innovation`. All three are p by p.

    X is the sum of A^k Q A'^k over k, and each step doubles the number of terms summed (Smith 1968). A stack of Q
    gives a stack of X. The variables must be in comparable units.
    """
    total, power = innovation, transition
    for _ in range(_MAX_DOUBLINGS):
        if np.abs(power).max(initial=0.0) < _DIED_OUT:
            return (total + total.swapaxes(-1, -2)) / 2
        total, power = total + power @ total @ power.T, power @ power
        power[np.abs(power) < _FLUSHED] = 0.0
    raise SolveError("the variance of the states does not converge", hint="raise qz_criterium if a root is near 1")


def variances_by_column(transition: Array, impulses: Array, loading: Array) -> Array:
    """The variance of each row of `loading` w that each column of `impulses` causes, as a sum of squares.

    w(t) = transition w(t-1) + impulses u(t), for independent standard shocks.

    With λ the last eigenvalue of the triangular T, X(b) = T X(b) T* + b b* splits into v v* + X(b'), where
    v = sqrt(1 - |λ|²) (I - conj(λ) T)⁻¹ b and b' = (T - λ)(I - conj(λ) T)⁻¹ b is one entry shorter than b
    (Hammarling 1982). All shocks share each triangular solve.
    """
    variances = np.zeros((len(loading), impulses.shape[1]))
    triangle, basis, inverse = block_schur(transition)
    loading, remaining = loading @ basis, inverse @ impulses
    for size in range(len(triangle), 0, -1):
        block, root = triangle[:size, :size], triangle[size - 1, size - 1]
        shifted = -root.conjugate() * block
        shifted[np.diag_indices(size)] += 1
        solved = blas.ztrsm(1.0, shifted, remaining)
        seen = loading[:, :size] @ solved
        variances += (1 - abs(root) ** 2) * (seen.real**2 + seen.imag**2)
        remaining = block[:-1] @ solved - root * solved[:-1]
    return variances
