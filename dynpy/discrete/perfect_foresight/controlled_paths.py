"""The conditions of `det_cond_forecast`, which may each be known in advance or come as a surprise."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dynpy.discrete.perfect_foresight.controls import Controls
from dynpy.discrete.perfect_foresight.paths import PathOptions, solve_path
from dynpy.discrete.perfect_foresight.stacked import PathProblem
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array
from dynpy.model.scenarios.controls import Control
from dynpy.numerics.newton import NewtonOptions


@dataclass(frozen=True)
class Condition:
    """In one period, counted from 0, x[shock] is `value`; or it is whatever makes y[variable] that."""

    period: int
    shock: int
    variable: int | None
    value: float
    anticipated: bool  # known from the first period on, and otherwise only in its own


class UnreachableError(Exception):
    """No path was found for what is known in `period`; only `share` of it was solved."""

    def __init__(self, period: int, share: float) -> None:
        self.period, self.share = period, share


def follow_conditions(
    model: DiscreteModel,
    rest: SteadyState,
    start: Array,
    conditions: Sequence[Condition],
    lengths: tuple[int, int],
    options: NewtonOptions,
) -> tuple[Array, Array]:
    """Solve f(y(t-1), y(t), y(t+1), x(t)) = 0 with some y(t) given and as many x(t) unknown in their place.

    `start` is y before the first period, of length n. `lengths` holds the number of periods wanted, and the number of
    further periods after which y is at `rest`. An x with no condition stays at `rest`. The stacked system is solved
    again in each period that brings a surprise, by Newton's method and if need be by homotopy from `rest`.

    Returns y as periods by n, and x as periods by m. Raises UnreachableError if no such path is found.
    """
    periods, horizon = lengths
    y, x = np.tile(rest.y, (periods + horizon + 2, 1)), np.tile(rest.x, (periods + horizon, 1))
    y[0] = start
    for today in sorted({0, *(c.period for c in conditions if not c.anticipated)}):
        known = [c for c in conditions if c.period == today or (c.anticipated and c.period > today)]
        problem = PathProblem(y[today:].copy(), np.tile(rest.x, (len(x) - today, 1)), rest.parameters, rest.anchor)
        for c in (c for c in known if c.variable is None):
            problem.exogenous[c.period - today, c.shock] = c.value
        held = (Control(c.period - today + 1, c.variable, c.shock, c.value) for c in known if c.variable is not None)
        problem.path[1:] = rest.y
        solved = solve_path(
            model, replace(problem, controls=Controls.of(held)), PathOptions(options), ((rest.y, rest.x),)
        )
        if not solved.converged or solved.idle_controls():
            raise UnreachableError(today, solved.share * (not solved.converged))
        y[today:], x[today:] = solved.path, solved.problem.exogenous
    return y[1 : periods + 1], x[:periods]
