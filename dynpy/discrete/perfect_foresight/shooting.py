"""Shooting, after Fair and Taylor (1983) and Boehl and Hommes (2021): iterate on the expected path itself.

A sweep solves f(y(t-1), y(t), y(t+1), x(t)) = 0 for y(t) alone, with both neighbours held where they stand. Periods of
the same parity do not touch, so all the odd ones are solved at once, then all the even ones: by a formula where the
equations give one, and otherwise as one block-diagonal Newton problem.

That is the Gauss-Seidel iteration with many forward sweeps in flight at once. It converges if the model is a
contraction backwards and forwards, however chaotic its path.

A period is solved again only when a neighbour has moved by more than the tolerance. So the early periods come to rest
and stay there, and rounding errors in them do not keep stirring a chaotic future.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_matrix

from dynpy.discrete.perfect_foresight.paths import Progress, solve_period
from dynpy.discrete.perfect_foresight.stacked import PathProblem, path_residuals, stacked_equations
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array
from dynpy.numerics.equations import Equations
from dynpy.numerics.linear import LinearSolver, linear_solver
from dynpy.numerics.newton import NewtonOptions, newton
from dynpy.numerics.scaling import natural_units

Failure = Literal["period", "diverges", "cycles", "slow"]
Periods = NDArray[np.intp]

_EXPLOSION = 1e12  # a move of this many times the guess's size is divergence
_ROUND_OFF = 1e-10  # sweeps that move nothing further than this may be cycling on rounding errors
_FEWEST_QUIET_SWEEPS = 32  # fewer than this without a change may be a mere pause
_OPENING_SWEEPS = 2  # a period with no solution this early is itself at fault; later, the sweeps have led it astray
_PROGRESS = 0.999  # a loop makes progress if its largest move is below this share of the lowest so far
_IDLE_PART = 4  # the iteration cycles once one in this many of the allowed loops pass in a row without progress
_NEGLIGIBLE = 0.01  # of `tol`; a period whose scaled residuals are smaller needs no first solve
_SMALLEST_BATCH = 8  # periods; smaller batches share this size's analysis
_SWEEPS_PER_REPORT = 100


@dataclass(frozen=True)
class ShootingOptions:
    tol: float = 1e-12  # the move in a variable, relative to the larger of its value and its unit, that counts as none
    max_horizon: int = 200  # how far beyond the first unsettled period a sweep goes
    max_iter: int = 200  # sweeps in a loop
    max_loops: int = 100  # loops that may pass with no further period settled
    newton: NewtonOptions = NewtonOptions()


@dataclass(frozen=True)
class ShootingResult:
    path: Array
    sweeps: int
    failure: Failure | None = None
    period: int = 0  # after a failure, where it is worst
    move: float = 0.0  # and how far the last sweep moved it


def shoot(
    model: DiscreteModel,
    problem: PathProblem,
    options: ShootingOptions,
    wanted: int | None = None,
    progress: Progress = lambda _: None,
) -> ShootingResult:
    """Solve f(y(t-1), y(t), y(t+1), x(t)) = 0 for t = 1..T by sweeps, with y(0) and y(T+1) given.

    `problem.path` and the result's `path` are T + 2 by n, and `problem.exogenous` is T by m. Bounds are not enforced.
    With `wanted`, only that many periods must settle. The later ones are expectations, refined only while they matter.
    A failure is returned, not raised.

    The iteration is that of Boehl and Hommes (2021). Sweeping the odd periods and then the even ones, and skipping
    those that have settled, are our additions.
    """
    sweeper, wanted = _Sweeper(model, problem, options), wanted or problem.periods
    watch = _Watch(options)
    sweeps = last_stirred = 0
    while (first := sweeper.first_stale()) is not None:
        if first <= wanted:
            last_stirred = sweeps
        elif _has_heard_all(sweeps, last_stirred, options):
            break
        sweeps += 1
        if sweeps % _SWEEPS_PER_REPORT == 0:
            progress(f"sweep {sweeps}, settled up to period {first - 1}")
        failure = sweeper.sweep(first) or watch.verdict(first, sweeper.move)
        if failure == "round-off":
            sweeper.stale[: sweeper.reach] = False
        elif failure:
            diverged = failure == "period" and sweeps > _OPENING_SWEEPS
            return ShootingResult(
                sweeper.path, sweeps, "diverges" if diverged else failure, sweeper.worst, sweeper.move
            )
    return ShootingResult(sweeper.path, sweeps)


def _has_heard_all(sweeps: int, last_stirred: int, options: ShootingOptions) -> bool:
    """News travels two periods a sweep, so it needs `max_horizon` sweeps to reach that far and come back.

    After that, Fair and Taylor's test: go on for as long again, and stop if that changes nothing.
    """
    patience = min(max(last_stirred, _FEWEST_QUIET_SWEEPS), options.max_horizon)
    return sweeps >= options.max_horizon and sweeps - last_stirred >= patience


class _Watch:
    """Counts the loops of sweeps since a further period last settled.

    The date of a bust can wander for a thousand sweeps before it settles, so a quarter of the allowed loops must pass
    without progress before the iteration is said to cycle.
    """

    def __init__(self, options: ShootingOptions) -> None:
        self._options, self._front = options, 0
        self._restart()

    def _restart(self) -> None:
        self._sweeps, self._idle_loops, self._lowest, self._largest = 0, 0, np.inf, 0.0

    def verdict(self, first_stale: int, move: float) -> Failure | Literal["round-off"] | None:
        if first_stale > self._front:
            self._front = first_stale
            self._restart()
        self._sweeps, self._largest = self._sweeps + 1, max(self._largest, move)
        loops, rest = divmod(self._sweeps, self._options.max_iter)
        if rest:
            return None
        largest, self._largest = self._largest, 0.0
        self._idle_loops = 0 if largest < _PROGRESS * self._lowest else self._idle_loops + 1
        self._lowest = min(self._lowest, largest)
        if self._idle_loops and largest <= _ROUND_OFF and self._sweeps >= _FEWEST_QUIET_SWEEPS:
            return "round-off"
        if _IDLE_PART * self._idle_loops >= self._options.max_loops:
            return "cycles"
        return "slow" if loops >= self._options.max_loops else None


class _Sweeper:
    def __init__(self, model: DiscreteModel, problem: PathProblem, options: ShootingOptions) -> None:
        self.model, self.problem, self.options = model, problem, options
        self.path = problem.path.copy()
        self._seen = self.path.copy()  # each period as its neighbours last saw it
        self._units = natural_units(stacked_equations(model, problem), self.path[1:-1].ravel())[: model.size]
        self._limit = _EXPLOSION * (1 + np.abs(self.path / self._units).max())
        self.stale = np.zeros(len(self.path), dtype=bool)
        self.stale[1:-1] = self._off_the_guess()
        self.move, self.worst = 0.0, 1
        self.reach = 0  # periods from here on keep their guess for now
        self._blocks: dict[int, _Blocks] = {}
        self._neighbours = np.array([-1] * bool(model.maximum_lead) + [1] * bool(model.maximum_lag), dtype=int)

    def _off_the_guess(self) -> NDArray[np.bool_]:
        """The periods whose residuals are not negligible beside their derivatives."""
        model, problem, path = self.model, self.problem, self.path
        varying = (path[:-2], path[1:-1], path[2:], problem.exogenous)
        slopes = np.abs(model.current_jacobian.each(varying, (problem.parameters, problem.anchor)))
        scale = np.zeros((model.size, problem.periods))
        rows, columns = model.current_jacobian.coordinates
        np.add.at(scale, rows, (slopes * self._units[columns]).T)
        negligible = np.abs(path_residuals(model, problem, path)) <= _NEGLIGIBLE * self.options.tol * scale.T
        return np.asarray(~(negligible & np.isfinite(scale.T)).all(axis=1))

    def first_stale(self) -> int | None:
        return first if self.stale[first := int(self.stale.argmax())] else None

    def sweep(self, first: int) -> Failure | None:
        self.move, self.reach = 0.0, max(self.reach, first + self.options.max_horizon)
        for start in (first, first + 1):
            periods = start + 2 * self.stale[start : self.reach : 2].nonzero()[0]
            if periods.size and not self._solve(periods):
                return "period"
        return None if self.move <= self._limit else "diverges"

    def _solve(self, periods: Periods) -> bool:
        now = self._together(periods)
        if now is not None:
            self.path[periods] = now
        elif all(map(self._alone, periods.tolist())):
            now = self.path[periods]
        else:
            return False
        moves = np.abs(now - self._seen.take(periods, axis=0))
        has_moved = (moves > self.options.tol * np.maximum(np.abs(now), self._units)).any(axis=1)
        moves /= self._units
        if (largest := moves.item(place := int(moves.argmax()))) > self.move:
            self.move, self.worst = largest, int(periods[place // self.model.size])
        moved = periods[has_moved]
        self._seen[moved] = now[has_moved]
        self.stale[periods] = False
        self.stale[moved[:, None] + self._neighbours] = True
        self.stale[0] = self.stale[-1] = False
        return True

    def _together(self, periods: Periods) -> Array | None:
        """Their values, or None if any is not found. Batches are padded to a power of two, so that few sizes arise."""
        model, problem, path = self.model, self.problem, self.path
        wanted, count = len(periods), max(_SMALLEST_BATCH, 1 << (len(periods) - 1).bit_length())
        periods = periods.take(np.arange(count), mode="clip")
        before, shared = periods - 1, (problem.parameters, problem.anchor)
        lag, guess, lead = path.take(before, axis=0), path.take(periods, axis=0), path.take(periods + 1, axis=0)
        x = problem.exogenous.take(before, axis=0)
        if model.explicit_period:
            values = model.explicit_period.each((lag, guess, lead, x), shared)[:wanted]
            if math.isfinite(values.sum()):
                return values
        if count not in self._blocks:
            self._blocks[count] = _Blocks.of(model, count)
        blocks = self._blocks[count]
        equations = Equations(
            lambda y: model.dynamic.each((lag, y, lead, x), shared),
            lambda y: blocks.filled(model.current_jacobian.each((lag, y, lead, x), shared)),
            units=np.tile(self._units, count),
        )
        solved = newton(equations, guess.ravel(), solver=blocks.solver, options=self.options.newton)
        return solved.x.reshape(count, -1)[:wanted] if solved.converged else None

    def _alone(self, t: int) -> bool:
        """The slower and surer root finder, from the period's own guess and then from its predecessor."""
        problem, path = self.problem, self.path
        shared = (problem.exogenous[t - 1], problem.parameters, problem.anchor)
        for guess in (path[t], path[t - 1]):
            solved = solve_period(self.model, path[t - 1], guess, path[t + 1], shared, self.options.newton)
            if solved.converged:
                path[t] = solved.x
                return True
        self.worst = t
        return False


@dataclass(frozen=True)
class _Blocks:
    """The Jacobian of several separate periods."""

    matrix: csc_matrix
    solver: LinearSolver

    @classmethod
    def of(cls, model: DiscreteModel, count: int) -> _Blocks:
        one, copies = model.current_jacobian.pattern, np.arange(count)[:, None]
        indices = (one.indices + copies * model.size).ravel()
        pointers = np.append((one.indptr[:-1] + copies * one.nnz).ravel(), count * one.nnz)
        size = count * model.size
        return cls(csc_matrix((np.ones(len(indices)), indices, pointers), shape=(size, size)), linear_solver())

    def filled(self, derivatives: Array) -> csc_matrix:
        self.matrix.data = derivatives.ravel()
        return self.matrix
