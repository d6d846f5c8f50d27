"""Tells the rounding error of an exact zero from a value that is merely tiny, such as a marginal utility of 1e-30.

An equation like a = 0.9 a can never be small against its own terms at a = 1e-17. But it holds exactly once a is set to
zero, while the equation for a tiny value does not.
"""

from __future__ import annotations

import numpy as np

from dynpy.numerics.equations import Equations
from dynpy.numerics.scaling import FAINT, Slopes
from dynpy.numerics.system import FLOOR, Point, System

_WORTH_LOWERING = 0.01  # a unit is lowered only to below this share of itself
_ROUGH = 1e-8  # values that an author computed may carry noise up to this share
_ROUNDS = 3  # of giving their values back to variables that an equation needs
_ROUND_OFF = 1e-14  # setting noise to zero may leave relative residuals of this size


def examine_faint_values(system: System, point: Point, tolerance: float) -> tuple[Point, np.ndarray | None]:
    """Look again at a root that the iteration accepted with a floor under each unknown.

    Returns the root with its noise set to zero, and None. If an equation passed only because of the floors, returns
    the point as it is, and the smaller units in which it must be solved further.
    """
    equations = system.equations
    sizes = equations.largest(point.x)
    if equations.terms is None or not (sizes < FLOOR * system.units).any():
        return point, None
    misses, terms = _misses(system, point)
    if (faint := (sizes < FAINT * system.units) & (sizes > 0)).any():
        cleaned = system.at(np.where(faint, 0.0, point.x))
        if cleaned.error < np.inf:
            cleaned_misses, cleaned_terms = _misses(system, cleaned)
            allowed = np.clip(misses, _ROUND_OFF, tolerance)
            if (cleaned_misses <= allowed).all():
                return cleaned, None
            if misses.max() > tolerance:  # the equations that fail even at zero hold the true sizes
                misses, terms = np.where(cleaned_misses > allowed, np.inf, 0.0), cleaned_terms
    if misses.max() <= tolerance:
        return point, None
    needed = Slopes(equations, system.matrix).units(np.where(misses > tolerance, terms, 0.0))
    lowered = needed < _WORTH_LOWERING * system.units
    return point, np.where(lowered, needed, system.units) if lowered.any() else None


def misses_beyond_noise(equations: Equations, x: np.ndarray, exact: float, wrong: float) -> np.ndarray:
    """Each residual at a given point as a share of its terms, or what is left of that once noise is set to zero.

    A share below `exact` needs no second look. One above `wrong` shows that a value was no noise.
    """
    if not equations.values_at(x).any():  # as in most linear models, whose terms then need not be worked out
        return np.zeros(x.size)
    misses, terms = _shares(equations, x)
    if (misses <= exact).all():
        return misses
    rows, columns, weights = Slopes(equations, equations.matrix_at(x)).weights(x, terms)
    noise = np.abs(x) < _ROUGH
    noise[columns[weights < _ROUGH]] = True
    for _ in range(_ROUNDS):
        cleaned = _shares(equations, np.where(noise, 0.0, x))[0]
        broken = ~(cleaned <= wrong) & (misses <= wrong)
        needed = columns[broken[rows] & (weights > _ROUGH) & noise[columns]]
        if not needed.size:
            break
        noise[needed] = False
    return np.where(cleaned < misses, cleaned, misses)


def _shares(equations: Equations, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    residuals, terms = np.abs(equations.values_at(x)), equations.terms_at(x)
    return np.where(residuals == 0, 0.0, residuals / np.maximum(terms, residuals)), terms


def _misses(system: System, point: Point) -> tuple[np.ndarray, np.ndarray]:
    """Each equation's largest residual as a share of its largest terms, with no floor; and those terms."""
    equations = system.equations
    terms = equations.largest(equations.terms_at(point.x))
    return equations.largest(point.f) / np.where(terms > 0, terms, np.inf), terms
