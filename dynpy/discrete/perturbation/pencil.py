"""A linear system as a pencil in its states and jumpers, and that pencil's roots."""

from __future__ import annotations

import numpy as np

from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.numerics.matrices.qz import OrderedQZ, Pencil, ordered_qz
from dynpy.numerics.scipy_parts import lapack

_BLOCK = 64  # LAPACK's workspace for each column


def decompose(system: LinearSystem, criterium: float) -> OrderedQZ | None:
    """Of a system in balanced units. Roots of modulus below `criterium` are stable. None if LAPACK fails."""
    if len(system.variables.static) == len(system.now):
        return OrderedQZ(np.zeros((0, 0)), np.zeros(0, complex), np.zeros(0), 0)
    return ordered_qz(pencil_of(system), lambda alpha, beta: np.abs(alpha) < criterium * beta)


def pencil_of(system: LinearSystem) -> Pencil:
    """(E, D) with D w(t+1) = E w(t) for w(t) = (states at t-1, jumpers at t); static variables are rotated out."""
    order = system.variables
    count, backward, mixed = len(order.states), len(order.backward), len(order.mixed)
    size = count + len(order.jumpers)
    columns = (
        system.now[:, order.states],
        system.lead[:, order.jumpers],
        -system.lag[:, order.states],
        np.zeros((len(system.now), mixed)),
        -system.now[:, order.forward],
    )
    both = np.hstack(columns)
    if static := len(order.static):
        reflectors, scales = lapack.dgeqrf(system.now[:, order.static], lwork=_BLOCK * static)[:2]
        both = lapack.dormqr("L", "T", reflectors, scales, both, _BLOCK * 2 * size)[0][static:]
    # A variable with a lag and a lead is in w twice; these rows tie the copies.
    ties, each = np.zeros((mixed, 2 * size)), np.arange(mixed)
    ties[each, backward + each] = ties[each, size + count + each] = 1.0
    both = np.vstack([both, ties])
    return both[:, size:], both[:, :size]
