"""Step rules for poor guesses and singular Jacobians. They minimise |F| where Newton's step is of no use."""

import math

import numpy as np
from numpy.linalg import norm
from scipy.sparse import bmat, csc_matrix, identity

from dynpy.numerics.linear import SingularMatrixError, linear_solver
from dynpy.numerics.scaling import scaled
from dynpy.numerics.steps import Watchdog
from dynpy.numerics.system import NoStep, Point, System, merit, probe

# Damping that leaves the least-squares step of least length, and keeps rounding error out of the null space.
LEAST_DAMPING = 1e-7
TRIALS = 40  # ever shorter steps, tried from one point before the rule gives up
# A step is judged by its ratio, the actual fall in |f| over the predicted one. Above the first it is taken, and above
# the second the next step may be longer.
ACCEPTED_RATIO, GOOD_RATIO = 1e-4, 0.5
_ROUNDING = 1e-14  # a predicted fall below this share of |f| could not be told from rounding error


def regular_newton_step(system: System, point: Point) -> np.ndarray:
    """Newton's step, refused where it would wander along a direction that the equations do not determine."""
    system.require_regular()
    return system.newton_step(point)


class Undamped:
    """Plain Newton, given up at the first sign that the start is not close to a regular root."""

    def __init__(self) -> None:
        self._length = math.inf

    def advance(self, system: System, point: Point) -> Point:
        step = regular_newton_step(system, point)
        trial, length = system.at(point.x + step), float(norm(step / system.units))
        if not (length < self._length and merit(trial, system.scale) < merit(point, system.scale)):
            raise NoStep("stalled")
        self._length = length
        return trial


class _LinearModel:
    """f + J p, with equations divided by `rows` and the step p measured in units of `columns`."""

    def __init__(self, system: System, point: Point, rows: np.ndarray, columns: np.ndarray) -> None:
        self._system, self._point, self._rows, self.columns = system, point, rows, columns
        self.f, self.matrix = point.f / rows, scaled(system.matrix, rows, columns)

    def damped_step(self, damping: float) -> np.ndarray:
        """argmin |f + J p|^2 + damping^2 |p|^2, by the augmented system, which does not square the condition."""
        size = self.f.size
        if isinstance(self.matrix, np.ndarray):
            shift = damping * np.eye(size)
            augmented = np.block([[self.matrix, -shift], [shift, self.matrix.T]])
        else:
            shift = damping * identity(size)
            augmented = csc_matrix(bmat([[self.matrix, -shift], [shift, self.matrix.T]]))
        solver = linear_solver()
        try:
            solver.factor(augmented)
            return solver.solve(np.concatenate([-self.f, np.zeros(size)]))[:size]
        except SingularMatrixError:
            raise NoStep("singular") from None

    def attempt(self, step: np.ndarray) -> tuple[Point, float]:
        """The point that `step` leads to, and the ratio of the actual to the predicted fall in |f|."""
        now = norm(self.f)
        predicted = now - norm(self.f + self.matrix @ step)
        if not predicted > _ROUNDING * now:
            raise NoStep("stalled")
        trial = self._system.at(self._point.x + step * self.columns)
        return trial, float((now - merit(trial, self._rows)) / predicted)


class _Descent:
    """The scaling and the test for slow progress that the least-squares rules share.

    With `relative`, equations are scaled by their derivatives and unknowns by their size. Otherwise equations stay
    as written and unknowns are scaled by their columns. Each has local minima that the other lacks.
    """

    # The rule has stalled, as at a local minimum, after more steps in a row than this that each leave this share.
    SLOW_STEPS, SLOW_SHARE = 15, 0.995
    SMALLEST_UNIT = 0.1  # as a share of its natural unit, so that an unknown at zero can still move

    def __init__(self, *, relative: bool = True) -> None:
        self._relative = relative
        self._largest: np.ndarray | float = 0.0
        self._previous: Point | None = None
        self._slow = 0

    def _model(self, system: System, point: Point) -> _LinearModel:
        if not system.finite:
            raise NoStep("not_finite")
        if self._relative:
            # Old scales fade, so that an equation which was steep at the start is not ignored for ever.
            self._largest = rows = np.maximum(0.5 * self._largest, system.scale)
            columns = np.maximum(np.abs(point.x), self.SMALLEST_UNIT * system.units)
        else:
            self._largest = np.maximum(self._largest, abs(system.matrix).T @ np.ones(point.x.size))
            rows, columns = np.ones(point.x.size), 1.0 / np.where(self._largest > 0, self._largest, 1.0)
        slow = self._previous is not None and merit(point, rows) > self.SLOW_SHARE * merit(self._previous, rows)
        self._previous, self._slow = point, self._slow + 1 if slow else 0
        if self._slow > self.SLOW_STEPS:
            raise NoStep("stalled")
        return _LinearModel(system, point, rows, columns)


class Dogleg(_Descent):
    """Lower |f + J p| over the steps p within a radius, by the dogleg of Powell (1970).

    The step goes along steepest descent and then turns towards Newton's, as far as the radius allows. Where J is
    singular, the shortest least-squares step stands in for Newton's.
    """

    POOR_RATIO = 0.1  # below it the radius shrinks
    REACH = 10.0  # after a poor step the radius is at most this multiple of 1 + |x|, in scaled units
    _radius: float | None = None

    def advance(self, system: System, point: Point) -> Point:
        model = self._model(system, point)
        try:
            newton = regular_newton_step(system, point) / model.columns
        except NoStep:
            newton = model.damped_step(LEAST_DAMPING)
        radius = self._radius or float(norm(newton))
        for _ in range(TRIALS):
            step = _dogleg(model, newton, radius)
            trial, ratio = model.attempt(step)
            length = float(norm(step))
            if ratio < self.POOR_RATIO:
                # The first trial is Newton's step, which may be vast.
                radius = min(0.5 * length, self.REACH * (1.0 + float(norm(point.x / model.columns))))
            elif ratio > GOOD_RATIO:
                radius = max(radius, 2.0 * length)
            if ratio > ACCEPTED_RATIO:
                self._radius = radius
                return trial
        raise NoStep("not_finite" if trial.error == math.inf else "stalled")


def _dogleg(model: _LinearModel, newton: np.ndarray, radius: float) -> np.ndarray:
    if norm(newton) <= radius:
        return newton
    gradient = model.matrix.T @ model.f
    cauchy = -gradient * (norm(gradient) / norm(model.matrix @ gradient)) ** 2
    if norm(cauchy) >= radius:
        return cauchy * (radius / norm(cauchy))
    leg = (newton - cauchy) / norm(newton - cauchy)
    along = cauchy @ leg
    return cauchy + leg * (np.sqrt(along**2 + radius**2 - cauchy @ cauchy) - along)


class PastSingularities(Watchdog):
    """Newton's steps, and the shortest least-squares step wherever the Jacobian is singular.

    With `min` or `max` in the equations, a guess can combine regimes that leave an unknown undetermined.
    """

    def direction(self, system: System, point: Point) -> np.ndarray:
        try:
            return regular_newton_step(system, point)
        except NoStep as stop:
            if stop.failure != "singular":
                raise
        return _LinearModel(system, point, system.scale, system.sizes).damped_step(LEAST_DAMPING) * system.sizes


def open_direction(system: System) -> np.ndarray:
    """A way in which the unknowns can move without changing any equation, in shares of their sizes, or zeros."""
    push = probe(system.sizes.size)
    moved = system.origin._replace(f=system.matrix @ (push * system.sizes))
    return push + _LinearModel(system, moved, system.scale, system.sizes).damped_step(LEAST_DAMPING)


class LevenbergMarquardt(_Descent):
    """Take the step p that minimises |f + J p|^2 + damping^2 |p|^2 (Levenberg 1944; Marquardt 1963).

    It starts cautiously, and so follows valleys that Newton's direction leaves.
    """

    POOR_RATIO = 0.25  # below it the damping rises
    RISE, FALL = 2.5, 2.0  # unequal, so that poor and good steps in turn do not repeat the same two dampings
    FLOOR = 1e-3 * LEAST_DAMPING  # low enough to leave Newton's step, from which the damping can still rise again
    _damping = 0.1

    def advance(self, system: System, point: Point) -> Point:
        model = self._model(system, point)
        for _ in range(TRIALS):
            trial, ratio = model.attempt(model.damped_step(self._damping))
            if ratio < self.POOR_RATIO:
                self._damping *= self.RISE
            elif ratio > GOOD_RATIO:
                self._damping = max(self._damping / self.FALL, self.FLOOR)
            if ratio > ACCEPTED_RATIO:
                return trial
        raise NoStep("not_finite" if trial.error == math.inf else "stalled")
