"""Checks a rule against the equations that define it, and refines it until it passes.

Each residual is judged against the terms of its own equation, so no verdict depends on units. QZ and Schur forms are
accurate only against their largest entries; refinement makes the small coefficients accurate too (Skeel 1980).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dynpy.discrete.perturbation.coefficients import CoefficientEquation
from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.arrays import ROUNDING
from dynpy.numerics.matrices.factorisation import BlockFactorisation
from dynpy.numerics.matrices.polynomials import products_at

_ACCURATE = 1e-10  # a rule with a larger relative residual is refined
_ACCEPTABLE = 1e-8  # and if it stays larger than this, the rule is not reported
_REFINEMENTS = 5
_INHERITED = 1e-3  # the share of other equations' terms that counts too, since their rounding errors spread


class Misfit(NamedTuple):
    """The equation that a rule satisfies least, and its residual as a share of its terms."""

    equation: int
    share: float

    @classmethod
    def of(cls, residuals: Array, terms: Array) -> Misfit:
        """The first axis of both is the equation."""
        if not residuals.size:
            return cls(0, 0.0)
        shares = np.abs(residuals) / (terms + np.finfo(float).tiny)
        worst = int(shares.argmax())
        return cls(worst // (shares.size // len(shares)), float(shares.flat[worst]))


def without_noise(slopes: Array, share: float = ROUNDING) -> Array:
    """In balanced units, with zero for each slope that is below this share of the largest in its column."""
    sizes = np.abs(slopes)
    return np.where(sizes <= share * sizes.max(axis=0), 0.0, slopes)


def checked_slopes(system: LinearSystem, slopes: Array) -> Array | Misfit:
    """The first-order rule (ghx, ghu), from a close guess. What would be zero but for rounding is exactly zero.

    Every coefficient of  lag + now g + lead g g = 0  is tested on its own. So if a small slope was taken for noise,
    the test fails, and Newton's method restores it.
    """
    states, jumpers = system.variables.states, system.variables.jumpers
    matrices = system.forcing, system.now, system.lead[:, jumpers]
    sizes = [np.abs(matrix) for matrix in matrices]

    def total(g: Array, forcing: Array, now: Array, lead: Array) -> Array:
        return forcing + now @ g + lead @ (g[jumpers, : len(states)] @ g[states])

    slopes = without_noise(slopes)
    residuals, terms = total(slopes, *matrices), total(np.abs(slopes), *sizes)
    misfit = Misfit.of(residuals, terms)
    for _ in range(_REFINEMENTS):
        if not _ACCURATE < misfit.share < np.inf:
            break
        factors = BlockFactorisation(system.impact(slopes))
        if not factors.rcond:
            break
        equation = CoefficientEquation(system, slopes, factors)
        # What errors as large as the terms would do to each slope. Rounding does 1e-16 of that.
        exposure = np.abs(equation.solve(terms * _random(terms.shape)))
        slopes = slopes + equation.solve(residuals)
        slopes[np.abs(slopes) <= ROUNDING * exposure] = 0.0
        residuals, terms = total(slopes, *matrices), total(np.abs(slopes), *sizes)
        misfit = Misfit.of(residuals, total(np.abs(slopes) + _INHERITED * exposure, *sizes))
    return slopes if misfit.share <= _ACCEPTABLE else misfit


def checked_coefficients(equation: CoefficientEquation, known: Array, units: Array, degree: int) -> Array | Misfit:
    """The solution of `equation`, tested at a random point whose states and shocks have the typical sizes `units`."""
    g, z, earlier = equation.solve(known, degree), units * _random(units.shape), np.zeros(len(known))
    for remaining in reversed(range(_REFINEMENTS)):
        residuals, terms = equation.along(g, known, z, degree)
        exposure = equation.factors.largest_effect(terms)
        misfit = Misfit.of(residuals, terms + _INHERITED * (np.abs(equation.factors.matrix) @ exposure + earlier))
        if not (remaining and _ACCURATE < misfit.share < np.inf):
            break
        g += equation.solve(equation.residual(g, known, degree), degree)
        earlier = terms
    # A variable with no slopes has nothing else against which rounding error in these terms would look small.
    g[equation.is_flat & (np.abs(g) @ products_at(np.abs(z), degree) < ROUNDING * exposure)] = 0.0
    return g if misfit.share <= _ACCEPTABLE else misfit


def _random(shape: tuple[int, ...]) -> Array:
    """Numbers near 1 or -1, always the same, among which nothing cancels by design."""
    draws = np.random.default_rng(0).uniform(-1.0, 1.0, shape)
    return draws + np.copysign(0.5, draws)
