"""Nonlinear paths on which exogenous variables adjust to hold endogenous ones at given values."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.sparse import csc_matrix

from dynpy.discrete.perfect_foresight.paths import scaled_problem
from dynpy.discrete.perfect_foresight.stacked import PathProblem, path_jacobian, path_residuals, path_terms
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array
from dynpy.numerics.continuation import continuation
from dynpy.numerics.equations import Equations
from dynpy.numerics.newton import NewtonOptions, NewtonResult, newton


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
        for c in known:
            target, place = (problem.exogenous, c.shock) if c.variable is None else (problem.path[1:], c.variable)
            target[c.period - today, place] = c.value
        swaps = [(c.period - today, c.variable, c.shock) for c in known if c.variable is not None]
        solved = _Swapped(model, *np.array(swaps, dtype=np.intp).reshape(-1, 3).T).solve(problem, options, today)
        y[today:], x[today:] = solved.path, solved.exogenous
    return y[1 : periods + 1], x[:periods]


@dataclass(frozen=True, eq=False)
class _Swapped:
    """The stacked system, in which x[periods, shocks] takes the place of y[periods, variables] among the unknowns."""

    model: DiscreteModel
    periods: np.ndarray
    variables: np.ndarray
    shocks: np.ndarray

    def solve(self, problem: PathProblem, options: NewtonOptions, today: int) -> PathProblem:
        rest = problem.anchor_state

        def solve_at(share: float, guess: Array) -> NewtonResult:
            scaled = scaled_problem(problem, (rest.y, rest.x), share)

            def on_path(function: Callable[..., Array], unknowns: Array) -> Array:
                filled = self._filled(scaled, unknowns)
                return function(self.model, filled, filled.path).ravel()

            equations = Equations(
                partial(on_path, path_residuals),
                lambda unknowns: self._jacobian(self._filled(scaled, unknowns)),
                partial(on_path, path_terms),
                self.model.size,
            )
            return newton(equations, guess, options=options)

        start = np.tile(rest.y, (problem.periods, 1))
        start[self.periods, self.variables] = rest.x[self.shocks]
        outcome = continuation(solve_at, start.ravel(), initial_step=1.0)
        if not outcome.complete:
            raise UnreachableError(today, outcome.share)
        return self._filled(problem, outcome.result.x)

    def _filled(self, problem: PathProblem, unknowns: Array) -> PathProblem:
        path, exogenous, held = problem.with_unknowns(unknowns), problem.exogenous.copy(), self.periods + 1
        exogenous[self.periods, self.shocks] = path[held, self.variables]
        path[held, self.variables] = problem.path[held, self.variables]
        return replace(problem, path=path, exogenous=exogenous)

    def _jacobian(self, problem: PathProblem) -> csc_matrix:
        model, path = self.model, problem.path
        whole, places = path_jacobian(model, problem, path).tocoo(), self.periods * model.size + self.variables
        kept = ~np.isin(whole.col, places)
        parts = [(whole.data[kept], whole.row[kept], whole.col[kept])]
        rows, columns = model.shock_jacobian.coordinates
        for t, shock, place in zip(self.periods, self.shocks, places, strict=True):
            slopes = model.shock_jacobian(*path[t : t + 3], problem.exogenous[t], problem.parameters, problem.anchor)
            own = columns == shock
            parts.append((slopes[own], rows[own] + t * model.size, np.full(own.sum(), place)))
        values, *coordinates = map(np.concatenate, zip(*parts, strict=True))
        return csc_matrix((values, tuple(coordinates)), shape=whole.shape)
