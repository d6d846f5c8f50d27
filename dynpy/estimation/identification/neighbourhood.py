"""The model solved at and around one vector, from which any function of the solution gets its slopes.

Differences serve every kind of model alike: a steady-state file, a planner, continuous time, or a higher order. Each
slope comes with an estimate of its error, so that a rank is never decided by noise.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from dynpy.estimation.solution import Solution
from dynpy.model.failures import Failure
from dynpy.numerics.matrices.arrays import Array

Solve = Callable[[Array], Solution | Failure]
Feature = Callable[[Solution], Array]

_CENTRAL, _ABOVE, _BELOW = (-1, 1, -2, 2, -3, 3), (1, 2, 3, 4, 5, 6), (-1, -2, -3, -4, -5, -6)
_FIRST_STEP = 3e-4  # of a parameter's value
_ROUGH_STEP = 1e-7
_GOOD = 1e-9  # a slope with this relative error needs no other step
_USABLE = 1e-4
_FAINT = 1e-7  # a step that changes nothing by this share is too short to rise far above rounding
_LOST = 1e-10  # and one with this effect shows little but rounding
_RESIZE, _MOST_RESIZES = 8.0, 12
_LEAP, _MOST_LEAPS = 100.0, 4
_JIGGLE = 1e-14  # a change of the parameters that only stirs the rounding errors
_ABOVE_NOISE = 1e12  # no unit is less than this many times the rounding error of what it measures


class Jet(NamedTuple):
    """A value, and along a first axis its slope by each of the q parameters, then the q errors of those slopes."""

    value: Array
    tangents: Array

    @property
    def slopes(self) -> Array:
        return self.tangents[: len(self.tangents) // 2]


class Units(NamedTuple):
    """Typical sizes, which follow any change in the units of the variables."""

    moves: Array  # of each variable around its steady state
    levels: Array  # of each steady state
    causes: Array  # of the states, then the shocks


@dataclass(frozen=True, eq=False)
class _Stencil:
    """The solutions with one parameter moved by each of `offsets` steps."""

    step: float
    offsets: tuple[int, ...]
    solutions: Sequence[Solution]

    def slope_and_error(self, feature: Feature, centre: Array) -> Array:
        changes = np.array([feature(solution) - centre for solution in self.solutions])
        return np.tensordot(_weights(self.offsets), changes, 1) / self.step


@cache
def _weights(offsets: tuple[int, ...]) -> Array:
    """Two rows: the slope of the polynomial through all points, and its gap to that without the two farthest.

    The second is scaled to pick up as much rounding error as the first. A single offset has no such gap.
    """

    def fitted(count: int) -> Array:
        powers = np.array(offsets[:count], dtype=float)[:, None] ** np.arange(1, count + 1)
        return np.pad(np.linalg.inv(powers)[0], (0, len(offsets) - count))

    slope = fitted(len(offsets))
    if len(offsets) == 1:
        return np.array([slope, [0.0]])
    gap = slope - fitted(len(offsets) - 2)
    return np.array([slope, gap * np.linalg.norm(slope) / np.linalg.norm(gap)])


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    centre: Solution
    units: Units
    stencils: Sequence[_Stencil]
    scales: Array  # for each parameter, a change that counts as large. It is mostly the parameter's own size
    doubtful: Sequence[int] = ()  # parameters whose slopes have few correct digits, as at a kink
    across: Sequence[Solution] = ()  # for rough slopes: with all parameters a step below, and all a step above

    def jet(self, feature: Feature) -> Jet:
        value = feature(self.centre)
        pairs = np.array([stencil.slope_and_error(feature, value) for stencil in self.stencils])
        if self.across:  # rough slopes err by about as much as their sum misses the joint change
            steps = np.array([stencil.step for stencil in self.stencils])
            missed = (feature(self.across[1]) - feature(self.across[0])) / 2 - np.tensordot(steps, pairs[:, 0], 1)
            pairs[:, 1] = np.multiply.outer(1 / steps, missed)
        return Jet(value, np.concatenate([pairs[:, 0], pairs[:, 1]]))


class Stranded(Exception):
    """The model solves at the vector, and on neither side of it along the parameter `index`."""

    def __init__(self, index: int) -> None:
        self.index = index


def rough_neighbourhood(solve: Solve, values: Array, centre: Solution) -> Neighbourhood | None:
    """From one solve for each parameter, and two more. Slopes have about five digits. None if any solve fails."""
    steps = _ROUGH_STEP * _scales(values)
    outcomes = [solve(values + shift) for shift in (-steps, steps, *np.diag(steps))]
    if len(solved := [one for one in outcomes if not isinstance(one, Failure)]) < len(outcomes):
        return None
    stencils = [_Stencil(step, (1,), [solution]) for step, solution in zip(steps, solved[2:], strict=True)]
    return Neighbourhood(centre, _units(centre, ()), stencils, _scales(values), across=solved[:2])


def neighbourhood(solve: Solve, values: Array, centre: Solution, watched: Feature | None = None) -> Neighbourhood:
    """Each step is fitted to the rule, and to `watched`, which must be free of units. Raises `Stranded`."""
    stirred = [solve(values * (1 + sign * _JIGGLE)) for sign in (-1, 1)]
    units = _units(centre, [one for one in stirred if not isinstance(one, Failure)])
    shocks, errors = units.causes[len(centre.rule.states) :], _or_one(np.sqrt(centre.error_covariance.diagonal()))

    def summary(solution: Solution) -> Array:
        parts = [
            solution.rule.steady / units.levels,
            solution.rule.g1 * units.causes / units.moves[:, None],
            solution.shock_covariance / np.outer(shocks, shocks),
            solution.error_covariance / np.outer(errors, errors),
            trend_slopes(solution) / _or_one(np.abs(trend_slopes(centre))),
            watched(solution) if watched else np.zeros(0),
        ]
        return np.concatenate([np.ravel(part) for part in parts])

    reference = summary(centre)
    trials = [
        _best_trial(_Line(solve, values, index), step, summary, reference)
        for index, step in enumerate(_FIRST_STEP * _scales(values))
    ]
    doubtful = [index for index, trial in enumerate(trials) if trial.change > _FAINT and trial.error > _USABLE]
    stencils = [trial.stencil for trial in trials if trial.stencil]
    return Neighbourhood(centre, units, stencils, np.array([one.step for one in stencils]) / _FIRST_STEP, doubtful)


def trend_slopes(solution: Solution) -> Array:
    return np.zeros(0) if solution.slopes is None else solution.slopes


def _scales(values: Array) -> Array:
    return _or_one(np.abs(values))


def _or_one(sizes: Array) -> Array:
    return np.where(sizes > 0, sizes, 1.0)


def _units(centre: Solution, stirred: Sequence[Solution]) -> Units:
    """A variable that is constant but for rounding must not have that rounding as its unit."""
    rule = centre.rule
    causes = rule.typical_sizes(centre.shock_covariance)
    coefficients, levels = np.abs(rule.g1), np.abs(rule.steady)
    for other in stirred:
        coefficients = np.maximum(coefficients, _ABOVE_NOISE * np.abs(other.rule.g1 - rule.g1))
        levels = np.maximum(levels, _ABOVE_NOISE * np.abs(other.rule.steady - rule.steady))
    moves = coefficients @ causes
    moves = np.where(moves > 0, moves, _or_one(levels))
    return Units(moves, np.maximum(levels, moves), causes)


class _Line(NamedTuple):
    solve: Solve
    values: Array
    parameter: int

    def stencil(self, step: float, offsets: tuple[int, ...]) -> _Stencil | None:
        solutions = []
        for offset in offsets:
            moved = self.values.copy()
            moved[self.parameter] += offset * step
            if isinstance(solution := self.solve(moved), Failure):
                return None
            solutions.append(solution)
        return _Stencil(step, offsets, solutions)


class _Trial(NamedTuple):
    stencil: _Stencil | None = None  # None if the model does not solve at one of its points
    change: float = 0.0  # the largest effect of one step
    error: float = math.inf  # as a share of that


def _best_trial(line: _Line, step: float, summary: Feature, reference: Array) -> _Trial:
    """Central differences, unless the vector lies on the edge of those that solve."""
    for offsets in (_CENTRAL, _ABOVE, _BELOW):

        def attempt(length: float, offsets: tuple[int, ...] = offsets) -> _Trial:
            if not (stencil := line.stencil(length, offsets)):
                return _Trial()
            slope, error = np.abs(np.nan_to_num(stencil.slope_and_error(summary, reference))).max(axis=1)
            return _Trial(stencil, slope * length, error / slope if slope else math.inf)

        if (trial := _fitted(attempt, step)).stencil:
            return trial
    raise Stranded(line.parameter)


def _fitted(attempt: Callable[[float], _Trial], step: float) -> _Trial:
    best = attempt(step)
    if best.stencil and best.change < _FAINT:  # the parameter does nothing, or its value is far below its natural size
        for count in range(1, _MOST_LEAPS + 1):
            trial = attempt(step * _LEAP**count)
            if not trial.stencil or trial.change >= _FAINT:
                return trial if trial.error < _USABLE else best
        return best
    for factor in (1 / _RESIZE, _RESIZE):
        for count in range(1, _MOST_RESIZES + 1):
            if best.error < _GOOD:
                return best
            trial = attempt(step * factor**count)
            if trial.stencil and trial.change < _LOST:
                break
            if trial.error < best.error:
                best = trial
            elif factor > 1 or best.error < _USABLE:
                break
    return best
