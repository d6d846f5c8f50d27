"""What Newton's method knows of a system F(x) = 0 at one point: its Jacobian, its scales and its factors."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from dynpy.numerics.equations import Equations
from dynpy.numerics.linear import LinearSolver, SingularMatrixError, linear_solver
from dynpy.numerics.scaling import ORDINARY, natural_units, row_sizes, scaled

Failure = Literal["not_finite", "singular", "stalled", "iterations", "runs_off"]

# An unknown counts as at least this share of its unit, so that one whose root is zero can converge.
FLOOR = 1e-4
# An equation whose slopes are below this share of its terms does not depend on the unknowns, but for rounding error.
FLAT = 1e-14
# A scaled Jacobian that magnifies a vector by more than this is singular but for rounding error.
SINGULAR_GAIN = 1e12
_NEARBY = 1e-2  # within this relative distance of the last Jacobian, its scales still hold


class NoStep(Exception):
    """The step rule cannot go on from here."""

    def __init__(self, failure: Failure) -> None:
        self.failure = failure


class Point(NamedTuple):
    x: np.ndarray
    f: np.ndarray
    error: float  # max |f|; infinite where f is not finite


class System:
    """F, and its Jacobian J at `origin`, the point of the last `linearise`.

    Step rules compare residuals in units of `scale`, s_i = sum_j |J_ij| (u_j + |x_j|), where u holds the `units` of
    the unknowns. Convergence compares them with `allowance`, which is the size of each equation's terms.
    """

    units: np.ndarray

    def __init__(self, equations: Equations, solver: LinearSolver) -> None:
        self.equations, self.solver = equations, solver
        self.has_factors = False  # of this Jacobian, or of an earlier one

    def at(self, x: np.ndarray) -> Point:
        f = self.equations.values_at(x)
        error = float(np.abs(f).max(initial=0.0))
        return Point(x, f, error if error < math.inf else math.inf)

    def begin(self, point: Point, units: np.ndarray | None = None) -> None:
        """Linearise, in these units or else in those that are natural at the point."""
        self.origin, self.matrix = point, self.equations.matrix_at(point.x)
        self.units = natural_units(self.equations, point.x, self.matrix) if units is None else units
        self.plain_units = bool((self.units == 1).all())
        self.has_factors = False
        self._measure()

    def linearise(self, point: Point) -> None:
        self.origin, self.matrix = point, self.equations.matrix_at(point.x)
        self._measure()

    def _measure(self) -> None:
        self.factored = False
        self.sizes = self.units + np.abs(self.origin.x)
        self.terms = terms = self.equations.terms_at(self.origin.x)
        scale = row_sizes(self.matrix, self.sizes)
        self.finite = math.isfinite(scale.sum())
        if not (self.finite and (scale > FLAT * terms).all()):
            useless = ~((scale > FLAT * terms) & (scale < np.inf))
            scale[useless] = np.where(terms > 0, terms, 1.0)[useless]
        self.scale = scale
        self.allowance = scale if self.equations.terms is None else terms + FLOOR * scale

    def is_near(self, point: Point) -> bool:
        """Whether the scales at `origin` hold at this point."""
        return self.relative_length(point.x - self.origin.x, point) <= _NEARBY

    def relative_error(self, point: Point) -> float:
        """The largest residual, as a share of its own equation's terms."""
        return math.inf if point.error == math.inf else float(np.abs(point.f / self.allowance).max())

    def relative_length(self, step: np.ndarray, point: Point) -> float:
        """The largest move, as a share of its own unknown."""
        floor = self.units if self.equations.terms is None else FLOOR * self.units
        return float(np.abs(step / (floor + np.abs(point.x))).max())

    def newton_step(self, point: Point) -> np.ndarray:
        """The solution d of J d = -F(point)."""
        self.factor()
        return self.solve(-point.f)

    def factor(self) -> None:
        if self.factored:
            return
        self.has_factors = False
        if not self.finite:
            raise NoStep("not_finite")
        # Pivots are chosen by size, so the back ends need a matrix in comparable units.
        ordinary = self.plain_units and self.scale.max() < ORDINARY**2 * self.scale.min()
        self._scaling = None if ordinary else (self.scale, self.sizes)
        try:
            self.solver.factor(self.matrix if self._scaling is None else scaled(self.matrix, *self._scaling))
        except SingularMatrixError:
            raise NoStep("singular") from None
        self.factored = self.has_factors = True

    def solve(self, rhs: np.ndarray) -> np.ndarray:
        """With the latest factors."""
        try:
            if self._scaling is None:
                step = self.solver.solve(rhs)
            else:
                step = self.solver.solve(rhs / self._scaling[0]) * self._scaling[1]
        except SingularMatrixError:
            step = np.full(rhs.size, np.nan)
        if not math.isfinite(step.sum()):
            self.factored = self.has_factors = False
            raise NoStep("singular")
        return step

    def require_regular(self, rows: np.ndarray | None = None) -> None:
        """Raises NoStep if some direction is not determined by the equations. Its factors are then not used again."""
        self.factor()
        response = self.solve((self.scale if rows is None else rows) * probe(self.scale.size))
        if np.abs(response / self.equations.largest(self.sizes)).max() > SINGULAR_GAIN:
            self.factored = self.has_factors = False
            raise NoStep("singular")

    def is_regular(self) -> bool:
        """Whether rounding in the equations' terms leaves every unknown determined."""
        try:
            self.require_regular(np.maximum(self.scale, self.terms))
        except NoStep:
            return False
        return True


def linearised_at(equations: Equations, x: np.ndarray, solver: LinearSolver | None = None) -> System:
    """In the units that are natural there."""
    system = System(equations, solver or linear_solver())
    with np.errstate(all="ignore"):
        system.begin(system.at(x))
    return system


@lru_cache(maxsize=8)
def probe(size: int) -> np.ndarray:
    """An irregular vector, so that no null vector is orthogonal to it."""
    return np.cos(np.arange(size, dtype=float) ** 2)


def merit(point: Point, scale: np.ndarray) -> float:
    """The Euclidean norm of the scaled residual."""
    if point.error == math.inf:
        return math.inf
    shares = point.f / scale
    return math.sqrt(shares @ shares)
