"""The stationary part of a first-order rule."""

from __future__ import annotations

from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.thresholds import QZ_CRITERIUM
from dynpy.numerics.matrices.unit_roots import LOADING_TOLERANCE, StationaryPart, split_unit_roots

_INSIDE_CIRCLE = 1e-12  # a root this near the unit circle is on it, however tight the criterium


def stationary_part(
    rule: DecisionRule, criterium: float = QZ_CRITERIUM, tolerance: float = LOADING_TOLERANCE
) -> StationaryPart:
    """A root within `criterium - 1` of the unit circle, or beyond it, is a unit root."""
    edge = min(2 - criterium, 1 - _INSIDE_CIRCLE)
    return split_unit_roots(rule.ghx[rule.states], rule.ghu[rule.states], rule.ghx, edge, tolerance=tolerance)
