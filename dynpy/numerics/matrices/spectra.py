"""Spectral densities, and moments after a filter, in the frequency domain (Uhlig 1999)."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from dynpy.numerics.matrices.arrays import Array, check_size
from dynpy.numerics.matrices.moments import Moments
from dynpy.numerics.matrices.schur import block_schur
from dynpy.numerics.matrices.state_space import StateSpace
from dynpy.numerics.scipy_parts import blas

Gain = Callable[[Array], Array]  # of a filter, at frequencies from 0 to 2π
_ENTRIES_AT_ONCE = 2**16  # of the responses at several frequencies
GRID = 512  # frequencies; Dynare's default
_ON_EDGE = 1e-12  # a frequency on the edge of a band stays inside it despite rounding


def hp_gain(smoothing: float) -> Gain:
    """Of the cycle that the two-sided Hodrick-Prescott filter leaves."""

    def gain(frequencies: Array) -> Array:
        penalty = 4 * smoothing * (1 - np.cos(frequencies)) ** 2
        return penalty / (1 + penalty)

    return gain


def band_gain(shortest: float, longest: float) -> Gain:
    """Of the ideal filter that keeps cycles of `shortest` to `longest` periods, both included."""

    def gain(frequencies: Array) -> Array:
        folded = np.minimum(frequencies, 2 * np.pi - frequencies) / (2 * np.pi)
        return ((folded * longest > 1 - _ON_EDGE) & (folded * shortest < 1 + _ON_EDGE)).astype(float)

    return gain


def _transfers(space: StateSpace, factor: Array, frequencies: Array) -> Iterator[np.ndarray]:
    """The response H(ω) = direct + loading (exp(iω) - transition)⁻¹ impulse to each column of `factor`."""
    direct = space.direct @ factor
    if not (len(space.transition) and factor.size):
        yield from (direct for _ in frequencies)
        return
    triangle, basis, inverse = block_schur(space.transition)
    loading, impulse = space.loading @ basis, inverse @ space.impulse @ factor
    shifted, roots, diagonal = -triangle, np.diag(triangle), np.diag_indices(len(triangle))
    for frequency in frequencies:
        gaps = np.exp(1j * frequency) - roots
        shifted[diagonal] = np.where(gaps == 0, np.finfo(float).eps, gaps)
        yield direct + loading @ blas.ztrsm(1.0, shifted, impulse)


def filtered_moments(
    space: StateSpace,
    mean: Array,
    lags: int,
    gain: Gain,
    factors: tuple[Array, Array],
    grid: int = GRID,
) -> Moments:
    """The autocovariances up to `lags` of the variables after a filter.

    Autocovariance k is the average of gain(ω)² H(ω) Σ H(ω)* exp(iωk) over `grid` even frequencies ω from 0 to 2π
    (Uhlig 1999). H is the response to the shocks, and Σ their covariance. Frequencies with no gain are left out, so a
    filter that removes frequency 0 also removes a root at 1.

    `factors` are two m by m Cholesky factors of Σ: one for the moments, and one for the split by shock. `mean` has an
    entry for each variable, and is passed on unchanged. `Moments` gives the shapes of the result.
    """
    count, shocks = space.direct.shape
    check_size((lags + 1) * count**2, "the autocorrelations", "lower ar, or list fewer variables")
    steps = np.arange(grid // 2 + 1)
    frequencies = 2 * np.pi * steps / grid
    weights = gain(frequencies) ** 2 * np.where(2 * steps % grid == 0, 1, 2) / grid  # the upper half is a mirror image
    frequencies, weights = frequencies[weights > 0], weights[weights > 0]
    series, by_shock = np.zeros((lags + 1, count, count)), np.zeros((count, shocks))
    transfers = _transfers(space, np.eye(shocks), frequencies)
    at_once = max(1, _ENTRIES_AT_ONCE // max(1, count * shocks))
    for part in (slice(start, start + at_once) for start in range(0, len(frequencies), at_once)):
        stack = np.array([next(transfers) for _ in frequencies[part]]) * np.sqrt(weights[part])[:, None, None]
        responses = np.hstack(list(stack @ factors[0]))  # a block of columns for each frequency
        for lag in range(lags + 1):
            turns = np.repeat(np.exp(1j * lag * frequencies[part]), factors[0].shape[1])
            series[lag] += ((responses * turns) @ responses.conj().T).real
        by_shock += (np.abs(stack @ factors[1]) ** 2).sum(axis=0)
    return Moments(mean, series, by_shock)


def spectral_density(
    space: StateSpace, factor: Array, gain: Gain | None = None, grid: int = GRID
) -> tuple[Array, Array]:
    """`grid` frequencies ω from 0 to π, and the density gain(ω)² |H(ω) factor|² / 2π as [row, frequency].

    H is a variable's response to the shocks, and `factor` is a Cholesky factor of their covariance.
    """
    frequencies = np.linspace(0, np.pi, grid)
    power = np.array([(np.abs(h) ** 2).sum(axis=1) for h in _transfers(space, factor, frequencies)]).T
    return frequencies, power * (gain(frequencies) ** 2 if gain else 1.0) / (2 * np.pi)
