"""The stationary part of a first-order rule."""

from __future__ import annotations

from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.thresholds import QZ_CRITERIUM
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.unit_roots import LOADING_TOLERANCE, StationaryPart, split_unit_roots

_INSIDE_CIRCLE = 1e-12  # a root this near the unit circle is on it, however tight the criterium


def stationary_part(
    rule: DecisionRule,
    criterium: float = QZ_CRITERIUM,
    tolerance: float = LOADING_TOLERANCE,
    covariance: Array | None = None,
) -> StationaryPart:
    """A root within `criterium - 1` of the unit circle, or beyond it, is a unit root.

    The shocks' `covariance` tells how much each state moves, and so which loadings are negligible.
    """
    edge, (transition, impulse, loading, _) = min(2 - criterium, 1 - _INSIDE_CIRCLE), rule.state_space()
    units = rule.typical_sizes(covariance)[: len(transition)]
    return split_unit_roots(transition, impulse, loading, edge, units=units, tolerance=tolerance)
