"""The one damped Newton method: x <- x + a d, where J(x) d = -F(x)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dynpy.numerics.equations import Equations
from dynpy.numerics.faint_values import examine_faint_values
from dynpy.numerics.linear import LinearSolver, linear_solver
from dynpy.numerics.scaling import ORDINARY, natural_units
from dynpy.numerics.steps import StepRule, Watchdog
from dynpy.numerics.system import FLOOR, Failure, NoStep, Point, System, merit, probe

# Relative residuals (see System) at which nothing more can be gained, and that rounding alone may leave.
EXACT = 1e-15
ROUND_OFF = 1e-13
# The factors are used again for as long as each step shrinks the residual by this factor.
FAST_CONTRACTION = 0.05
# A step that leaves more than this share of the residual has stopped converging as Newton's method does near a root.
SLOW_CONTRACTION = 0.5
# An unknown may be running off if it moves by the first share although the residuals are below the second,
LONG_STEP, SMALL_RESIDUAL = 1e-2, 1e-8
VAST_GROWTH = 1e8  # or if it grows to this multiple of its size at the start.
_LOWERINGS = 6  # of the units, each of which reaches values some twenty orders of magnitude smaller


@dataclass(frozen=True)
class NewtonOptions:
    tolerance: float = 1e-10  # for each residual as a share of its terms, and the next step as a share of its unknown
    acceptable: float = 1e-6  # for the same shares, where the iteration can get no further
    max_iterations: int = 50
    other_units: bool = True  # whether a failure is tried again in other units
    estimates_error: bool = False  # whether a solution gets its `uncertainty`


DEFAULT_OPTIONS = NewtonOptions()


@dataclass(frozen=True)
class NewtonResult:
    x: np.ndarray  # after a failure, the best point
    residual: np.ndarray
    converged: bool
    iterations: int
    failure: Failure | None = None
    allowance: np.ndarray | float = 1.0  # the size of each equation's terms
    uncertainty: np.ndarray | None = None  # how far rounding could move each unknown, as a share of its largest value

    @property
    def error(self) -> float:
        """max |residual|, which is NaN if any residual is."""
        return float(np.abs(self.residual).max(initial=0.0))

    @property
    def misses(self) -> np.ndarray:
        """Each residual as a share of its equation's terms."""
        with np.errstate(all="ignore"):
            return np.abs(self.residual) / self.allowance


def newton(
    equations: Equations,
    start: np.ndarray,
    *,
    solver: LinearSolver | None = None,
    options: NewtonOptions = DEFAULT_OPTIONS,
    on_iteration: Callable[[int, float], None] | None = None,
    rule: Callable[[], StepRule] = Watchdog,
) -> NewtonResult:
    """Solve the square system F(x) = 0 by Newton's method.

    `start` and the result's `x` and `residual` have length n. `rule` picks each step. `on_iteration` gets the
    iteration's number and its largest residual. A failure is returned, not raised.

    Converged means that each residual is small against the terms of its own equation, and the next step small against
    each unknown. Neither changes when an equation or an unknown is multiplied by a constant. An equation that merely
    fades away, like exp(-x), is not solved, nor is one whose unknown runs off until rounding hides the residual.
    These tests are our own.
    """
    system = System(equations, solver or linear_solver())
    with np.errstate(all="ignore"):
        first = system.at(np.array(start, dtype=float))
        if first.error in (0, np.inf):
            return NewtonResult(first.x, first.f, first.error == 0, 0, "not_finite" if first.error else None)
        iteration = _Iteration(system, rule, options, on_iteration)
        system.begin(first)
        natural, result = system.units, iteration.solve(first)
        if result.converged or equations.terms is None or not options.other_units:
            return result
        # The start may have given a false idea of the units. Try those of the best point, and then the author's own.
        best = system.at(result.x)
        for point, units in ((best, natural_units(equations, best.x)), (first, np.ones(first.x.size))):
            if result.failure != "runs_off" and np.abs(np.log(units / natural)).max() >= math.log(ORDINARY):
                system.begin(point, units)
                if (again := iteration.solve(point)).converged:
                    return again
        return replace(result, iterations=iteration.count)


class _Iteration:
    def __init__(
        self,
        system: System,
        rule: Callable[[], StepRule],
        options: NewtonOptions,
        on_iteration: Callable[[int, float], None] | None,
    ) -> None:
        self.system, self.options, self.count = system, options, 0
        self._rule, self._on_iteration = rule, on_iteration
        self._tolerance = max(options.tolerance, ROUND_OFF)

    def solve(self, point: Point) -> NewtonResult:
        """From a point at which the system has begun."""
        system, limit = self.system, self.count + self.options.max_iterations
        for _ in range(_LOWERINGS):
            point, failure = self._descend(point, limit)
            if failure:
                return NewtonResult(point.x, point.f, False, self.count, failure, system.allowance)
            point, units = examine_faint_values(system, point, max(self._tolerance, system.relative_error(point)))
            if units is None:
                break
            system.begin(point, units)
        uncertainty = self._uncertainty(point) if self.options.estimates_error else None
        return NewtonResult(point.x, point.f, True, self.count, None, system.allowance, uncertainty)

    def _descend(self, point: Point, limit: int) -> tuple[Point, Failure | None]:
        """A root, or else the best point and what went wrong. The system's scales hold at either."""
        system, rule = self.system, self._rule()
        if (error := system.relative_error(point)) <= EXACT:
            return point, None
        first_scale = system.scale

        def rank(point: Point, error: float) -> tuple[float, float]:
            """Far from a root every residual is about as large as its terms, so that says little."""
            return error if error <= self.options.acceptable else math.inf, merit(point, first_scale)

        best, least = point, rank(point, error)
        reach, nearly = VAST_GROWTH * system.sizes, None  # the first point with small residuals
        failure: Failure | None = "iterations"
        # Near a multiple root progress is slow but sure, so it may go on for as long again.
        while self.count < limit + self.options.max_iterations * (least[0] == error < math.inf):
            previous, previous_error = point, error
            try:
                point = self._reuse_factors(previous, rule.advance(system, point))
            except NoStep as stop:
                failure = stop.failure
                break
            if not system.is_near(point):
                system.linearise(point)
            point, error = self._polished(point)
            self.count += 1
            if self._on_iteration:
                self._on_iteration(self.count, point.error)
            if nearly is None and previous_error <= SMALL_RESIDUAL:
                nearly = previous
            if (ranked := rank(point, error)) < least:
                best, least = point, ranked
            if self._has_converged(point, error, previous_error):
                best, failure = point, None
                break
            if system.origin is not point:
                system.linearise(point)
        if failure:
            system.linearise(best)
            failure = None if self._is_acceptable(best, failure) else failure
        slid = nearly is not None and np.abs((best.x - nearly.x) / system.sizes).max() > LONG_STEP
        # On a path, values may rightly span any range; its `uncertainty` tells whether they are pinned down.
        if system.equations.period is None and (slid or (np.abs(best.x) > reach).any()):
            system.linearise(best)
            failure = failure if system.is_regular() else "runs_off"
        return best, failure

    def _has_converged(self, point: Point, error: float, previous_error: float) -> bool:
        if error <= EXACT or SLOW_CONTRACTION * previous_error < error <= ROUND_OFF:
            return True
        # With old factors that polish no further, one more iteration gains the last digits.
        polished = error <= (self._tolerance if self.system.factored else ROUND_OFF)
        return polished and self._next_step(point) <= self._tolerance

    def _is_acceptable(self, point: Point, failure: Failure) -> bool:
        """A function with noise of its own, or equations that agree only to the digits of their parameters."""
        system, error = self.system, self.system.relative_error(point)
        allowed = self._tolerance if failure == "iterations" else max(self._tolerance, self.options.acceptable)
        if error <= ROUND_OFF or error > allowed:
            return error <= ROUND_OFF
        return not system.is_regular() or self._next_step(point) <= allowed / FLOOR

    def _next_step(self, point: Point) -> float:
        trial = self._chord_step(point)
        return math.inf if trial is None else self.system.relative_length(trial, point)

    def _chord_step(self, point: Point) -> np.ndarray | None:
        try:
            return self.system.solve(-point.f) if self.system.has_factors else None
        except NoStep:
            return None

    def _reuse_factors(self, previous: Point, point: Point) -> Point:
        """The chord method: take further steps with the old Jacobian while they converge fast."""
        scale = self.system.scale
        before, now = merit(previous, scale), merit(point, scale)
        while EXACT < now <= FAST_CONTRACTION * before and (step := self._chord_step(point)) is not None:
            trial = self.system.at(point.x + step)
            before, now = now, merit(trial, scale)
            if now < SLOW_CONTRACTION * before:
                point = trial
        return point

    def _polished(self, point: Point) -> tuple[Point, float]:
        """Chord steps from a point that is nearly a root down to round-off; and its relative error."""
        error = self.system.relative_error(point)
        while EXACT < error <= self._tolerance / FLOOR and (step := self._chord_step(point)) is not None:
            trial = self.system.at(point.x + step)
            trial_error = self.system.relative_error(trial)
            needed = SLOW_CONTRACTION if error <= self._tolerance else FAST_CONTRACTION
            if not (trial_error < needed * error and self.system.is_near(trial)):
                break
            point, error = trial, trial_error
        return point, error

    def _uncertainty(self, point: Point) -> np.ndarray | None:
        """Feeds the residuals that are left, and those that rounding may hide, through the inverse Jacobian."""
        system = self.system
        if not system.has_factors:
            return None
        noise = probe(point.x.size) * (np.abs(point.f) + np.finfo(float).eps * system.terms)
        try:
            return np.abs(system.solve(noise)) / (system.equations.largest(point.x) + FLOOR * system.units)
        except NoStep:
            return np.full(point.x.size, np.inf)
