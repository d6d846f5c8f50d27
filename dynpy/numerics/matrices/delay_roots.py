"""The eigenvalues of a transition matrix whose rows mostly pass one state on, in time that grows with the square.

With those states put in, det(I - w T) is the determinant of a small matrix of polynomials. Its values on the unit
circle give its coefficients, and the iteration of Aberth (1973) finds all its roots at once.
"""

from __future__ import annotations

import numpy as np

from dynpy.numerics.matrices.arrays import ROUNDING, Array

_MANY_ROWS = 300
_MOST_OTHER_ROWS = 30
_RESOLVED = 1e-6  # the least that the determinant may fall to on the circle, as a share of its largest value there
_SETTLED = 1e-13
_MOST_STEPS = 100
_CHUNK = 64  # roots whose distances to all others are held at once


def eigenvalues(transition: Array) -> np.ndarray:
    """As `numpy.linalg.eigvals`, which takes over for a small or full matrix, and wherever this method is in doubt."""
    polynomial = _characteristic_polynomial(transition) if len(transition) >= _MANY_ROWS else None
    if polynomial is None or (roots := _all_roots(polynomial)) is None:
        return np.linalg.eigvals(transition)
    roots.imag[np.abs(roots.imag) < _SETTLED] = 0.0
    return np.concatenate([roots, np.zeros(len(transition) - len(roots))])


def _characteristic_polynomial(transition: Array) -> Array | None:
    """From the highest power down, without the factors of its zero roots."""
    size, sources = len(transition), np.abs(transition).argmax(axis=1)
    is_delay = np.count_nonzero(transition, axis=1) == 1
    others = np.flatnonzero(~is_delay)
    if not 0 < len(others) <= _MOST_OTHER_ROWS:
        return None
    # State i is gain[i] times state origin[i], depth[i] periods ago. Each round doubles how far back that reaches.
    origin, depth = np.where(is_delay, sources, np.arange(size)), is_delay.astype(int)
    gain = np.where(is_delay, transition[np.arange(size), sources], 1.0)
    for _ in range(size.bit_length()):
        origin, depth, gain = origin[origin], depth + depth[origin], gain * gain[origin]
    if is_delay[origin].any():
        return None
    matrices = np.zeros((2 * size + 2, len(others), len(others)))
    np.subtract.at(matrices, (depth + 1, np.searchsorted(others, origin)), (transition[others] * gain).T)
    matrices[0] = np.eye(len(others))
    values = np.linalg.det(np.fft.rfft(matrices, axis=0))
    if not np.abs(values).min() > _RESOLVED * np.abs(values).max():
        return None
    coefficients = np.fft.irfft(values)[: size + 1]
    return coefficients[: np.flatnonzero(np.abs(coefficients) > ROUNDING * np.abs(values).max())[-1] + 1]


def _all_roots(polynomial: Array) -> np.ndarray | None:
    """None if some do not settle. They start on a circle, turned a little so that none has a conjugate."""
    degree = len(polynomial) - 1
    if not degree:
        return np.zeros(0, complex)
    radius = abs(polynomial[-1] / polynomial[0]) ** (1 / degree)
    roots, moving = radius * np.exp(2j * np.pi * (np.arange(degree) + 0.2) / degree), np.arange(degree)
    for _ in range(_MOST_STEPS):
        with np.errstate(all="ignore"):
            steps = _newton_steps(polynomial, roots[moving])
            steps /= 1 - steps * _repulsion(roots, moving)
        if not np.isfinite(steps).all():
            return None
        roots[moving] -= steps
        if not len(moving := moving[np.abs(steps) > _SETTLED]):
            return roots
    return None


def _newton_steps(polynomial: Array, points: np.ndarray) -> np.ndarray:
    """p / p' at each point. Outside the unit circle it comes from the reversed polynomial, which cannot overflow."""

    def ratio(coefficients: Array, at: np.ndarray) -> np.ndarray:
        return np.polyval(coefficients, at) / np.polyval(np.polyder(coefficients), at) if len(at) else at

    steps, outside = np.empty_like(points), np.abs(points) > 1
    steps[~outside] = ratio(polynomial, points[~outside])
    far, reversed_steps = points[outside], ratio(polynomial[::-1], 1 / points[outside])
    steps[outside] = far * reversed_steps / ((len(polynomial) - 1) * reversed_steps - 1 / far)
    return steps


def _repulsion(roots: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """For each chosen root, the sum of the reciprocals of its distances to the others."""
    sums = []
    for chunk in np.array_split(chosen, 1 + len(chosen) // _CHUNK):
        gaps = roots[chunk, None] - roots
        gaps[np.arange(len(chunk)), chunk] = np.inf
        sums.append(np.reciprocal(gaps, out=gaps).sum(axis=1))
    return np.concatenate(sums)
