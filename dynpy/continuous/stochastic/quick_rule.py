"""The first-order rule for the thousands of solves of an estimation. It only ever accepts: QZ decides every refusal.

With a shift s, a root r of  rates dy/dt = levels y  is an eigenvalue 1/(r - s) of  (levels - s rates)^-1 rates. Only
the variables with a derivative give that matrix a column, so one small Schur decomposition finds the stable ones.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from dynpy.continuous.stochastic.first_order import FirstOrder
from dynpy.continuous.stochastic.rule import Rule
from dynpy.continuous.stochastic.system import LinearSystem
from dynpy.numerics.matrices.arrays import Array

_SHIFT = 0.7654  # times the median root; an odd number, so that it is no root itself
_FASTEST = 1e4  # times the shift: a faster root counts as infinite
_NOISE = 1e-13  # an entry below this share of its matrix's largest is zero, subject to the check
_ACCURATE = 1e-10  # each residual, as a share of the largest term


class QuickRule:
    """Takes the units, the states and the number of finite roots from a solution at other parameters."""

    def __init__(self, known: FirstOrder, edge: float) -> None:
        self._known, self._edge, self._states = known, edge, known.motion.states
        rows, columns = known.scales.rows, known.scales.columns
        self._scales, self._units = np.outer(rows, columns), columns[self._states]
        self._shift = _SHIFT * (float(np.median(np.abs(known.roots))) if len(known.roots) else 0.0)
        self._is_usable = 0 < len(self._states) == len(known.motion.laws) and self._shift > 1e3 * abs(edge)

    @np.errstate(all="ignore")
    def solve(self, system: LinearSystem, steady: Array, covariance: Array) -> Rule | None:
        """None unless this is plainly the one stable solution."""
        rates, levels = system.rates * self._scales, system.levels * self._scales
        if not self._is_usable or (stable := self._stable_part(rates, levels)) is None:
            return None
        (slopes, drift, roots), known = stable, self._known
        noise, realised = known.scales.rows[:, None] * system.noise, known.motion.realised
        effects = rates @ (slopes * system.is_state[:, None])
        loadings = _cleaned(_solved(effects[known.motion.laws], noise[known.motion.laws]))
        if not (
            _agree(rates @ slopes @ drift, levels @ slopes) and _agree(effects[realised] @ loadings, noise[realised])
        ):
            return None
        units = self._units
        slopes, drift = known.scales.columns[:, None] * slopes / units, units[:, None] * drift / units
        return Rule(steady, self._states, slopes, drift, units[:, None] * loadings, covariance, roots, units)

    def _stable_part(self, rates: Array, levels: Array) -> tuple[Array, Array, np.ndarray] | None:
        dynamic, shift, count = rates.any(axis=0), self._shift, len(self._states)
        shifted = _solved(levels - shift * rates, rates[:, dynamic])
        if not (shifted.size and np.isfinite(shifted).all()):
            return None
        form, _, real, imaginary, basis, _, failed = lapack.dgees(lambda *_: None, shifted[dynamic])
        roots = shift + 1 / (real + 1j * imaginary)
        finite = np.hypot(real, imaginary) * shift * _FASTEST > 1
        stable = finite & (roots.real < self._edge)
        if failed or finite.sum() != len(self._known.roots) or stable.sum() != count:
            return None
        form, basis, *_, failed = lapack.dtrsen(stable, form, basis, job="N")
        paths = shifted @ basis[:, :count]
        inverse = _solved(own := paths[self._states], same := np.eye(count))
        slopes, drift = _cleaned(paths @ inverse), _cleaned(own @ _solved(form[:count, :count], inverse) + shift * same)
        slopes[self._states] = same
        return None if failed else (slopes, drift, np.sort_complex(roots[finite]))


def _solved(matrix: Array, right: Array) -> Array:
    """NaN if the matrix is singular."""
    if not right.size:
        return right
    *_, solution, failed = lapack.dgesv(matrix, right)
    return solution * np.nan if failed else solution


def _cleaned(matrix: Array) -> Array:
    sizes = np.abs(matrix)
    return np.where(sizes < _NOISE * sizes.max(initial=0.0), 0.0, matrix)


def _agree(left: Array, right: Array) -> bool:
    """The units are balanced, so one size serves for all entries."""
    return bool(np.abs(left - right).max(initial=0.0) <= _ACCURATE * np.abs(right).max(initial=0.0))
