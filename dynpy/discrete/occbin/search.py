"""Guess the periods in which each constraint binds, verify the guess on its path, and repeat after every surprise."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from dynpy.discrete.occbin import failures
from dynpy.discrete.occbin.conditions import Conditions, Flags, Verdict
from dynpy.discrete.occbin.rules import PiecewiseRules, SingularRegime
from dynpy.messages.diagnostics import Diagnostic
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.arrays import check_size

MAX_LOOK_AHEAD = 10_000  # how far the horizon grows by itself


@dataclass(frozen=True)
class SearchOptions:
    periods: int = 100
    iterations: int = 30
    look_ahead: int = 200
    max_look_ahead: float = math.inf  # agents take no constraint to bind beyond it
    reset_look_ahead: bool = False  # forget in each period how far the horizon had grown
    reset_regimes: bool = False  # start each period from the baseline, not from yesterday's expectation
    curb_retrench: bool = False  # relax one period at a time
    accept_cycles: bool = False


@dataclass(frozen=True, eq=False)
class Plan:
    """The regimes expected from one period on, and the path in deviations that follows from them."""

    binding: Flags
    path: Array
    verdict: Verdict


@dataclass(eq=False)
class Simulation:
    """Paths are levels, [period, variable]."""

    piecewise: Array
    linear: Array
    binding: Flags  # as it turned out
    expected: list[Flags] = field(default_factory=list)  # after each period's shocks, to the last period that binds
    warnings: list[Diagnostic] = field(default_factory=list)


Observer = Callable[[int, int, Plan], None]  # gets the period, the iteration and its plan


@dataclass(frozen=True, eq=False)
class RegimeSearch:
    rules: PiecewiseRules
    conditions: Conditions
    options: SearchOptions
    observe: Observer = lambda *_: None

    def simulate(self, start: Array, shocks: Array, guess: Flags | None = None) -> Simulation:
        """The piecewise-linear path under surprise shocks, by the method of Guerrieri and Iacoviello (2015).

        After each surprise, guess the periods in which each constraint will bind, and compute that guess's path from
        the equations in `PiecewiseRules`. Switch the periods in which the path contradicts the guess, and repeat until
        there are none. Raises NoRegimeError if that fails.

        `start` holds the n variables in period 0, and `shocks` is [period, shock]; both are deviations from the steady
        state. `guess` is the first guess, as [period, constraint]. The result's paths are levels, with a row for each
        of `options.periods` or of the shocks' periods, whichever are more.
        """
        options, count = self.options, len(self.conditions.constraints)
        periods = max(options.periods, len(shocks))
        check_size((periods + options.look_ahead) * len(start), "the simulation", "lower simul_periods")
        shape = periods, len(start)
        result = Simulation(np.empty(shape), np.empty(shape), np.empty((periods, count), dtype=bool))
        never, horizon = np.zeros((0, count), dtype=bool), 0
        guess, piecewise, linear = never if guess is None else guess, start, start
        for first, stop in pairwise([0, *(np.flatnonzero(shocks[1:].any(axis=1)) + 1).tolist(), periods]):
            length, surprise = stop - first, shocks[first]
            horizon = int(min(max(horizon, options.look_ahead + 1, length), options.max_look_ahead))
            plan = self._plan(first + 1, piecewise, surprise, _padded(guess, horizon), result.warnings)
            guess, horizon = _trimmed(plan.binding), 0 if options.reset_look_ahead else len(plan.binding)
            binding = _padded(guess, length)
            path = plan.path if length <= len(plan.path) else self.rules.path(piecewise, surprise, binding)
            result.piecewise[first:stop], result.binding[first:stop] = path[:length], binding[:length]
            result.linear[first:stop] = self.rules.path(linear, surprise, _padded(never, length))
            result.expected += [guess[gone:] for gone in range(min(stop, len(shocks)) - first)]
            piecewise, linear = result.piecewise[stop - 1], result.linear[stop - 1]
            guess = never if options.reset_regimes else guess[length:]
        result.piecewise += self.rules.point.y
        result.linear += self.rules.point.y
        return result

    def _plan(self, period: int, start: Array, shocks: Array, guess: Flags, warnings: list[Diagnostic]) -> Plan:
        options, constraints = self.options, self.conditions.constraints
        tried: dict[bytes, Flags] = {}
        while True:
            if guess[-1].any() and len(guess) < options.max_look_ahead:
                guess = _padded(guess, self._longer(period, guess))
                tried.clear()  # a guess may fare differently on a longer horizon
            if (key := guess.tobytes()) in tried:
                cycle = list(tried.values())[list(tried).index(key) :]
                plan = self._follow(period, start, shocks, self._settle(period, cycle))
                warnings.append(failures.accepted_cycle(constraints, period, plan.verdict))
                break
            tried[key], plan = guess, self._follow(period, start, shocks, guess)
            self.observe(period, len(tried), plan)
            if not plan.verdict.wrong.any():
                break
            guess = _revised(guess, plan.verdict.wrong, options.curb_retrench)
            if len(tried) >= options.iterations and guess.tobytes() not in tried:
                raise failures.unsettled(constraints, period, plan.verdict.wrong, options.iterations)
        if plan.verdict.undefined.any():
            raise failures.undefined(constraints, period, plan.verdict.undefined)
        if plan.binding[-1].any():
            warnings.append(failures.cut_short(constraints, plan.binding))
        return plan

    def _settle(self, period: int, cycle: list[Flags]) -> Flags:
        """As Dynare does on request: where only one period is in doubt, let the constraint bind in it."""
        changing = np.any(cycle, axis=0) & ~np.all(cycle, axis=0)
        if not self.options.accept_cycles or changing.sum(axis=0).max() > 1:
            raise failures.cycle(self.conditions.constraints, period, changing, self.options.curb_retrench)
        return max(cycle, key=np.count_nonzero)

    def _follow(self, period: int, start: Array, shocks: Array, binding: Flags) -> Plan:
        point, constraints = self.rules.point, self.conditions.constraints
        try:
            path = self.rules.path(start, shocks, binding)
        except SingularRegime as failure:
            raise failures.singular(constraints, period, failure) from None
        if not np.isfinite(path).all():
            raise failures.explosive(constraints, period, binding)
        return Plan(binding, path, self.conditions.verify(point, path + point.y, binding))

    def _longer(self, period: int, guess: Flags) -> int:
        """The next horizon, when a constraint binds at the end of this one."""
        point, constraints = self.rules.point, self.conditions.constraints
        at_rest = self.conditions.verify(point, point.y[None, :], np.zeros_like(guess[:1])).wrong[0]
        if (at_rest & guess[-1]).any():
            raise failures.binds_at_rest(constraints, period, at_rest & guess[-1])
        if len(guess) > MAX_LOOK_AHEAD:
            raise failures.endless(constraints, period, guess)
        return int(min(2 * len(guess), MAX_LOOK_AHEAD + 1, self.options.max_look_ahead))


def _revised(guess: Flags, wrong: Flags, curb_retrench: bool) -> Flags:
    """Switch every period that is wrong; with `curb_retrench`, relax only the last such of each constraint."""
    relaxing = guess & wrong
    if curb_retrench:
        relaxing &= np.cumsum(relaxing[::-1], axis=0)[::-1] == 1
    return (guess | wrong) & ~relaxing


def _padded(binding: Flags, length: int) -> Flags:
    return np.vstack([binding, np.zeros((max(length - len(binding), 0), binding.shape[1]), dtype=bool)])


def _trimmed(binding: Flags) -> Flags:
    return binding[: np.flatnonzero(binding.any(axis=1)).max(initial=-1) + 1].copy()
