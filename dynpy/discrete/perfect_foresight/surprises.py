"""Perfect foresight with expectation errors: agents plan anew in each period in which they learn something."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from dynpy.discrete.perfect_foresight.controls import NO_CONTROLS, Controls
from dynpy.discrete.perfect_foresight.paths import PathResult
from dynpy.discrete.perfect_foresight.stacked import PathProblem
from dynpy.model.beliefs import Segment, Span, solve_in_turn, spans_between, splice
from dynpy.model.kernel import Array
from dynpy.numerics.newton import NewtonResult


@dataclass(frozen=True)
class Belief:
    """What agents expect of the exogenous variables."""

    path: Array  # T by m, from period 1
    terminal: Array  # from period T + 1 on
    controls: Controls = NO_CONTROLS

    def during(self, periods: np.ndarray) -> Array:
        return np.vstack([self.path, self.terminal])[np.minimum(periods - 1, len(self.path))]

    def is_news(self, before: Belief, period: int) -> bool:
        same_path = np.array_equal(self.path[period - 1 :], before.path[period - 1 :])
        same_controls = self.controls.between(period).asks_the_same(before.controls.between(period))
        return not (same_path and same_controls and np.array_equal(self.terminal, before.terminal))


Beliefs = Mapping[int, Belief]  # by the period in which each is adopted; the first is 1


class _Unsolved(Exception):
    def __init__(self, result: PathResult) -> None:
        self.result = result


def realised_exogenous(beliefs: Beliefs, periods: int) -> Array:
    """What comes to pass in periods 1 to `periods`."""
    segments = [Segment(span, beliefs[int(span.start)]) for span in spans_between(beliefs, 1, periods + 1)]
    return splice(segments, np.arange(1, periods + 1), Belief.during)


def solve_surprises(
    problem: PathProblem, beliefs: Beliefs, solve: Callable[[PathProblem], PathResult], *, constant_length: bool
) -> PathResult:
    """The path on which agents follow a perfect-foresight plan until they learn something, and then plan again.

    A plan made in period s starts from the realised y(s-1), and takes x from `beliefs[s]`. It ends in period T, or with
    `constant_length` runs for T periods from s. `solve` solves one plan, and must end it at its anchor's steady state.

    Returns the first plan that failed, or else the realised path. That has T + 2 rows of n, as `problem.path` does.
    With `constant_length` it goes on to the end of the last plan.
    """
    horizon, size = problem.periods, problem.path.shape[1]

    def plan(span: Span, known: PathProblem) -> PathResult:
        first = int(span.start)
        belief, periods = beliefs[first], np.arange(first, first + len(known.path) - 2)
        anchor = np.concatenate([known.anchor[:size], belief.terminal])
        controls = belief.controls.between(first).shifted(1 - first)
        expected = replace(known, exogenous=belief.during(periods), anchor=anchor, controls=controls)
        result = replace(solve(expected), first_period=first)
        if not result.converged:
            raise _Unsolved(result)
        return result

    def carry(segment: Segment[PathResult]) -> PathProblem:
        """The period before the news is now history, and the rest of the old plan is the guess."""
        elapsed, result = int(segment.span.stop - segment.span.start), segment.solution
        added = np.tile(result.path[-1], (elapsed if constant_length else 0, 1))
        return replace(result.problem, path=np.vstack([result.path[elapsed:], added]))

    try:
        return _realised(solve_in_turn(spans_between(beliefs, 1, horizon + 1), problem, plan, carry))
    except _Unsolved as failure:
        return failure.result


def _realised(segments: tuple[Segment[PathResult], ...]) -> PathResult:
    plans = [segment.solution for segment in segments]
    last = plans[-1]
    dates = np.arange(last.first_period + last.problem.periods + 1)

    def by_period(rows: Callable[[PathResult], Array]) -> Array:
        return splice(segments, dates[1:-1], lambda plan, t: rows(plan)[t - plan.first_period])

    path = splice(segments, dates, lambda plan, t: plan.path[t - plan.first_period + 1])
    residuals = by_period(lambda plan: plan.newton.residual.reshape(plan.problem.periods, -1))
    iterations, uncertainty = sum(plan.newton.iterations for plan in plans), by_period(_uncertainty).ravel()
    whole = NewtonResult(path[1:-1].ravel(), residuals.ravel(), True, iterations, uncertainty=uncertainty)
    exogenous, stops = by_period(lambda plan: plan.problem.exogenous), [plan.first_period for plan in plans[1:]]
    kept = (
        plan.problem.controls.shifted(plan.first_period - 1).between(1, stop - 1)
        for plan, stop in zip(plans, [*stops, len(dates)], strict=True)
    )
    controls = Controls.of(control for some in kept for control in some.each)
    problem = replace(last.problem, path=path, exogenous=exogenous, controls=controls)
    return PathResult(problem, path, whole, 1.0, homotopy_steps=sum(plan.homotopy_steps for plan in plans))


def _uncertainty(plan: PathResult) -> Array:
    shape, shares = plan.path[1:-1].shape, plan.newton.uncertainty
    return np.zeros(shape) if shares is None else shares.reshape(shape)
