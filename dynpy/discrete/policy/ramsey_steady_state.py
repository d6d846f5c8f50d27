"""The steady state under commitment.

The static conditions are linear in the multipliers, so at every trial point these are set by least squares (variable
projection, Golub and Pereyra 1973). Where they are not unique, the smallest are taken.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import casadi
import numpy as np
from scipy.linalg import lstsq
from scipy.sparse import csc_matrix

from dynpy.discrete.steady_state.equations import SteadyState, static_residuals
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array, Kernel
from dynpy.numerics.differences import jacobian_by_differences
from dynpy.numerics.equations import Equations
from dynpy.numerics.newton import NewtonOptions, NewtonResult, newton
from dynpy.numerics.roots import find_root
from dynpy.numerics.scaling import natural_units, row_sizes, unless_ordinary
from dynpy.numerics.steps import Watchdog
from dynpy.numerics.trust_region import Dogleg, LevenbergMarquardt

Conditional = Callable[[SteadyState], SteadyState]  # the private sector's steady state, given the instruments
_RANK_TOLERANCE = 1e-13  # a combination of multipliers with a smaller relative effect is left at zero
_PROJECTIONS = 4  # how often the combinations of equations that the instruments move are chosen anew


class RamseySteadyState:
    """The constraints and the conditions, in the declared variables and the multipliers."""

    def __init__(self, model: DiscreteModel, options: NewtonOptions) -> None:
        assert model.planner
        self._model, self._options = model, options
        self._constraints, self._declared = len(model.definition.equations), len(model.declared)
        y, *others = inputs = model.static.function.sx_in()
        residuals = model.static.function(model.complete.function(*inputs), *others)
        conditions, self._multipliers = _without_definitions(model, residuals, y)
        self._rows, self._columns = (
            [*range(self._constraints), *conditions],
            [*range(self._declared), *self._multipliers],
        )
        self._varied = np.array(conditions, dtype=int) - model.planner.conditions.start
        slopes = casadi.jacobian(residuals[self._rows], y[self._columns])
        self._jacobian = Kernel(casadi.Function("slopes", inputs, [slopes]))
        self._units, self._sizes = np.ones(self._declared), np.ones(len(self._rows))

    def measure(self, guess: SteadyState) -> None:
        """Take the units of the variables, and the sizes of the equations, from this guess.

        Each condition, times its variable's unit, is in the units of the objective. So all share one size, which also
        serves a condition whose own terms vanish, as they do where the multipliers are zero.
        """
        count, state = self._constraints, self._moved(guess, self._model.multipliers, 0.0)
        y = state.y[: self._declared]
        self._units = natural_units(self._private_sector(state), y)
        spans = self._units + np.abs(y)
        sizes = self._terms(state) + row_sizes(self._slopes(state)[:, : self._declared], spans)
        spans = np.append(spans, np.ones(self._model.size))[self._varied]  # the others are logarithms
        objective = np.nan_to_num(sizes[count:] * spans, posinf=0.0).max(initial=0.0)
        self._sizes = unless_ordinary(np.append(sizes[:count], objective / spans))

    def relative_residuals(self, state: SteadyState) -> Array:
        """Of all the static equations, in the sizes that `measure` took."""
        residuals = static_residuals(self._model, state)
        residuals[self._rows] /= self._sizes
        return residuals

    def with_multipliers(self, state: SteadyState) -> SteadyState:
        """With the multipliers that leave the smallest residuals."""
        state = self._moved(state, self._model.multipliers, 0.0)
        slopes = self._slopes(state)[self._constraints :, self._declared :].toarray()
        sizes = self._sizes[self._constraints :]
        slopes, gap = slopes / sizes[:, None], self._residuals(state)[self._constraints :] / sizes
        if not (slopes.size and np.isfinite(slopes).all() and np.isfinite(gap).all()):
            return state
        reach = unless_ordinary(np.abs(slopes).max(axis=0))
        multipliers = lstsq(slopes / reach, -gap, _RANK_TOLERANCE, lapack_driver="gelsy", check_finite=False)[0]
        effects = np.abs(slopes / reach * multipliers).max(axis=0)
        multipliers[effects < _RANK_TOLERANCE * effects.max()] = 0.0  # rounding error, which a rule would take for real
        return self._moved(state, self._multipliers, multipliers / reach + 0.0)

    def from_guess(self, guess: SteadyState, budget: int | None = None) -> NewtonResult:
        """Methods that stay near the guess go first, since a planner's conditions often have other roots.

        With a `budget` of iterations only the first is tried.
        """
        if (first := self._projected(guess, budget)).converged or budget is not None:
            return first
        feasible = self._feasible(guess)
        others = (method(feasible) for method in (self._projected, self._joint))
        return next((result for result in others if result.converged), first)

    def _projected(self, guess: SteadyState, budget: int | None = None) -> NewtonResult:
        """Newton's step for variables and multipliers together, of which only the first part is kept."""

        def state_at(values: Array) -> SteadyState:
            return self.with_multipliers(self._moved(guess, self._columns, values))

        return self._solved(partial(newton, rule=Dogleg, options=self._within(budget)), state_at, guess)

    def _joint(self, guess: SteadyState) -> NewtonResult:
        method = partial(find_root, options=self._options)
        return self._solved(method, partial(self._moved, self.with_multipliers(guess), self._columns), guess)

    def _solved(
        self, method: Callable[..., NewtonResult], state_at: Callable[[Array], SteadyState], guess: SteadyState
    ) -> NewtonResult:
        """The result is in the model's own variables and equations."""
        start = self.with_multipliers(guess).y[self._columns]
        shared = np.where(np.arange(self._sizes.size) < self._constraints, 0.0, self._sizes)
        equations = Equations(
            lambda values: self._residuals(state_at(values)),
            lambda values: self._slopes(state_at(values)),
            lambda values: self._terms(state_at(values)) + shared,
        )
        result = method(equations, start)
        state, allowance = state_at(result.x), np.ones(self._model.size)
        allowance[self._rows] = result.allowance
        return replace(result, x=state.y, residual=static_residuals(self._model, state), allowance=allowance)

    def _private_sector(self, guess: SteadyState) -> Equations:
        """Its equations in the declared variables, made square by rows of zeros."""
        count, padding = self._declared, (0, self._declared - self._constraints)

        def rows_of(function: Callable[[SteadyState], Array], y: Array) -> Array:
            return np.pad(function(self._moved(guess, range(count), y))[: self._constraints], padding)

        def slopes(y: Array) -> Array:
            block = self._slopes(self._moved(guess, range(count), y))[: self._constraints, :count]
            return np.pad(block.toarray(), (padding, (0, 0)))

        return Equations(partial(rows_of, self._residuals), slopes, partial(rows_of, self._terms))

    def _feasible(self, guess: SteadyState) -> SteadyState:
        """A point near the guess that satisfies the private sector's equations."""
        result = find_root(self._private_sector(guess), guess.y[: self._declared], options=self._options)
        return self._moved(guess, range(self._declared), result.x) if result.converged else guess

    def from_instruments(
        self, guess: SteadyState, given: Conditional, instruments: Sequence[int], budget: int | None = None
    ) -> SteadyState:
        """The best point found by moving the instruments alone. The caller checks its residuals.

        With a `budget`, one step rule is tried, and its projections share that many iterations.
        """
        units = self._units[list(instruments)]

        def state_at(values: Array) -> SteadyState:
            return self.with_multipliers(given(self._moved(guess, instruments, units * values)))

        def residuals(values: Array) -> Array:
            return self._residuals(state_at(values)) / self._sizes

        start = best = guess.y[list(instruments)] / units
        rules = (Watchdog, Dogleg, LevenbergMarquardt) if budget is None else (Watchdog,)
        options = self._within(budget and max(budget // _PROJECTIONS, 1))
        for rule in rules if len(start) else ():
            values = start
            for _ in range(_PROJECTIONS):
                if _largest(residuals(best)) <= (
                    self._options.tolerance if best is start else self._options.acceptable
                ):
                    return state_at(best)
                # There are more equations than instruments, so solve the combinations that the instruments move.
                with np.errstate(all="ignore"):
                    slopes = jacobian_by_differences(residuals, values)
                if not np.isfinite(slopes).all():
                    break
                square = _combined(residuals, np.linalg.qr(slopes)[0].T)
                result = newton(
                    Equations(square, partial(jacobian_by_differences, square)), values, options=options, rule=rule
                )
                best = min(best, result.x, key=lambda v: _largest(residuals(v)))
                if not (result.converged and result.iterations):
                    break
                values = result.x
        return state_at(best)

    def _within(self, budget: int | None) -> NewtonOptions:
        return self._options if budget is None else replace(self._options, max_iterations=budget)

    def _moved(self, state: SteadyState, places: Sequence[int], values: Array | float) -> SteadyState:
        y = state.y.copy()
        y[list(places)] = values
        return replace(state, y=self._model.complete(y, state.x, state.parameters))

    def _residuals(self, state: SteadyState) -> Array:
        return static_residuals(self._model, state)[self._rows]

    def _terms(self, state: SteadyState) -> Array:
        return self._model.static.terms(state.y, state.x, state.parameters)[self._rows]

    def _slopes(self, state: SteadyState) -> csc_matrix:
        return self._jacobian.sparse(state.y, state.x, state.parameters)


def _without_definitions(model: DiscreteModel, residuals: Any, y: Any) -> tuple[list[int], list[int]]:
    """The conditions and multipliers that are left once those of mere definitions, which are zero, are set aside.

    A definition gives a variable that matters nowhere else, is not lagged, and has a constant coefficient. The
    multiplier of W = U + β W(+1) could otherwise cancel the objective, and then every point would meet the conditions.
    """
    assert model.planner
    conditions, multipliers = list(model.planner.conditions), model.multipliers
    slopes = casadi.jacobian(residuals[conditions], y[multipliers])
    holds = casadi.DM(slopes.sparsity(), 1).full() != 0
    valued = casadi.DM(model.planner.objective.function.jac_sparsity(0, 0), 1).full().ravel()[: len(conditions)] != 0
    lagged = model.dynamic_jacobian.pattern[conditions, 2 * model.size :].getnnz(axis=1) > 0  # so its condition leads
    untried, rows, columns = ~valued & ~lagged, set(conditions), set(multipliers)
    while (lone := np.flatnonzero(untried & (holds.sum(axis=1) == 1))).size:
        row, column = int(lone[0]), int(holds[lone[0]].argmax())
        untried[row] = False
        if not casadi.depends_on(slopes[row, column], y):
            holds[:, column] = False
            rows.remove(conditions[row])
            columns.remove(multipliers[column])
    return sorted(rows), sorted(columns)


def _combined(residuals: Callable[[Array], Array], weights: Array) -> Callable[[Array], Array]:
    return lambda values: weights @ residuals(values)


def _largest(residuals: Array) -> float:
    return float(np.abs(residuals).max()) if np.isfinite(residuals).all() else np.inf
