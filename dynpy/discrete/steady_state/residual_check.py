"""Whether given values are a steady state, by Dynare's absolute test and against each equation's own terms."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dynpy.discrete.bounds import Bounds, bounded_residuals
from dynpy.discrete.steady_state.equations import SteadyState, static_equations
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array
from dynpy.numerics.equations import Equations
from dynpy.numerics.faint_values import misses_beyond_noise

ROUNDING = 1e-10  # a residual below this share of its terms passes, however large the units make it
DOUBTFUL = 1e-4  # and one above this share does not pass in silence, however small


@dataclass(frozen=True)
class ResidualCheck:
    residuals: Array
    misses: Array  # each as a share of its equation's terms
    tolerance: float

    @property
    def wrong(self) -> np.ndarray:
        return ~((np.abs(self.residuals) <= self.tolerance) | (self.misses <= ROUNDING))

    @property
    def doubtful(self) -> np.ndarray:
        """The equations that pass only because their units are small."""
        return ~self.wrong & (self.misses > DOUBTFUL)

    @property
    def holds(self) -> bool:
        return not (self.wrong | self.doubtful).any()

    def of_rows(self, rows: slice) -> ResidualCheck:
        return replace(self, residuals=self.residuals[rows], misses=self.misses[rows])


def check_residuals(
    model: DiscreteModel, state: SteadyState, tolerance: float, bounds: Bounds = (), *, dynamic: bool = False
) -> ResidualCheck:
    """Of the static equations, or of the `dynamic` ones at rest. `tolerance` is Dynare's absolute one."""
    equations = static_equations(model, state)
    if dynamic:
        equations = replace(
            equations,
            residual=lambda y: model.dynamic(*model.at_rest(y, state.x, state.parameters)),
            terms=lambda y: model.dynamic.terms(*model.at_rest(y, state.x, state.parameters)),
        )
    with np.errstate(all="ignore"):
        residuals = equations.values_at(state.y)
        misses = misses_beyond_noise(equations, state.y, ROUNDING, DOUBTFUL)
        return ResidualCheck(
            bounded_residuals(bounds, state.y, residuals), _within(bounds, equations, state.y, misses), tolerance
        )


def _within(bounds: Bounds, equations: Equations, y: Array, misses: Array) -> Array:
    """An equation may give way while its variable is at the bound, and that variable may not pass it."""
    for bound in bounds:
        level, signed = y[bound.column], bound.sign * np.sign(equations.values_at(y)[bound.row]) * misses[bound.row]
        above, below = (_share(level - edge, level, edge) for edge in (bound.lower, bound.upper))
        misses[bound.row] = abs(np.clip(signed, below, above))
    return misses


def _share(gap: float, level: float, edge: float) -> float:
    return gap / (abs(level) + abs(edge)) if gap and np.isfinite(gap) else gap
