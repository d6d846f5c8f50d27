"""Bounds on variables, each paired with the equation that gives way while it binds."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csc_matrix

from dynpy.messages.diagnostics import ModelError
from dynpy.model.conditions import Condition, read_conditions
from dynpy.model.discrete import DiscreteModel
from dynpy.model.evaluation import Scope
from dynpy.model.kernel import Array
from dynpy.numerics.complementarity import solve_complementarity
from dynpy.numerics.equations import Equations
from dynpy.numerics.linear import LinearSolver
from dynpy.numerics.newton import NewtonOptions, NewtonResult, newton
from dynpy.numerics.roots import find_nearby_root, find_root

_SLACK = 1e-8  # of the largest value of the variable


@dataclass(frozen=True)
class Bound:
    """In each period F[row] = 0, or y[column] = lower and F[row] >= 0, or y[column] = upper and F[row] <= 0."""

    row: int
    column: int
    lower: float = -np.inf
    upper: float = np.inf
    sign: float = 1.0  # -1 reads the equation with its sides swapped


Bounds = tuple[Bound, ...]  # no two share a row or a column


def steady_conditions(model: DiscreteModel) -> list[Condition]:
    """The complementarity conditions of the static equations."""
    return read_conditions(model.definition.steady_equations(), model.definition.symbols)


def evaluate_bounds(model: DiscreteModel, conditions: Iterable[Condition], parameters: Array) -> Bounds:
    position = model.position
    scope = Scope(lambda name: float(parameters[position[name.name]]))
    bounds: dict[str, Bound] = {}
    for condition in conditions:
        name = condition.variable
        if name in bounds:
            hint = f"give both bounds on one equation: low < {name} < high"
            raise ModelError(f"'{name}' is bounded in two equations", condition.at, hint)
        lower = -np.inf if condition.lower is None else scope.evaluate(condition.lower)
        upper = np.inf if condition.upper is None else scope.evaluate(condition.upper)
        if not lower <= upper or lower == np.inf or upper == -np.inf:
            hint = "give each parameter in the bounds a value, with the lower bound below the upper"
            raise ModelError(f"no value of '{name}' lies between {lower:g} and {upper:g}", condition.at, hint)
        bounds[name] = Bound(condition.row, position[name], lower, upper)
    return tuple(bounds.values())


def is_outside(bound: Bound, y: Array) -> np.ndarray:
    """For each row of y, whether it breaks the bound by more than a solver's error."""
    level = y[..., bound.column]
    slack = _SLACK * np.abs(level).max(initial=0.0)
    return (level < bound.lower - slack) | (level > bound.upper + slack)


def bounded_residuals(bounds: Bounds, y: Array, residuals: Array) -> Array:
    """y - clip(y - F) in the bounded rows, which is zero where a bound rightly binds. Periods are rows."""
    result = residuals.copy()
    for bound in bounds:
        level = y[..., bound.column]
        result[..., bound.row] = np.clip(
            bound.sign * residuals[..., bound.row], level - bound.upper, level - bound.lower
        )
    return result


def sign_rule(name: str, bound: Bound) -> str:
    """The advice that goes with a reversed equation."""
    sign, side = ("positive", "lower") if np.isfinite(bound.lower) else ("negative", "upper")
    return f"swap its two sides: left minus right must be {sign} while {name} is held at its {side} bound"


def solve_bounded(
    equations: Equations,
    start: Array,
    bounds: Bounds,
    options: NewtonOptions,
    solver: LinearSolver | None = None,
    on_iteration: Callable[[int, float], None] | None = None,
) -> NewtonResult:
    """Semismooth Newton from `start`, which has a row for each period. The equations take it as one vector."""
    periods, size = np.atleast_2d(start).shape
    lower, upper, signs = np.full(size, -np.inf), np.full(size, np.inf), np.ones(size)
    partner = np.arange(size)  # the unknown of each equation; swaps leave the other equations with their own
    for bound in bounds:
        lower[bound.row], upper[bound.row], signs[bound.row] = bound.lower, bound.upper, bound.sign
        holder = int(np.flatnonzero(partner == bound.column)[0])
        partner[[bound.row, holder]] = partner[[holder, bound.row]]
    order = (np.arange(periods)[:, None] * size + partner).ravel()
    back, (lower, upper, signs) = np.argsort(order), np.tile([lower, upper, signs], periods)

    def paired_jacobian(unknowns: Array) -> csc_matrix:
        matrix = csc_matrix(equations.matrix_at(unknowns[back]))[:, order]
        matrix.data *= signs[matrix.indices]
        return matrix

    paired = replace(
        equations,
        residual=lambda unknowns: signs * equations.residual(unknowns[back]),
        jacobian=paired_jacobian,
        terms=lambda unknowns: equations.terms_at(unknowns[back]),
    )

    def attempt(guess: Array) -> NewtonResult:
        return solve_complementarity(
            paired, guess, lower, upper, solver=solver, options=options, on_iteration=on_iteration
        )

    guess = start.ravel()[order]
    result = attempt(guess)
    if result.failure == "singular":
        # A variable that matters only in some periods is free in the others, unless it sits at its bound there.
        nearest = np.where(guess - lower <= upper - guess, lower, upper)
        at_bounds = attempt(np.where(np.isfinite(nearest), nearest, guess))
        result = at_bounds if at_bounds.converged else result
    return replace(result, x=result.x[back])


def find_bounded_root(
    equations: Equations,
    start: Array,
    bounds: Bounds,
    options: NewtonOptions,
    budget: int | None = None,
    is_hopeless: Callable[[NewtonResult], bool] | None = None,
) -> NewtonResult:
    """One period, or a steady state. A poor guess is first improved with no bound binding, then with each.

    With a `budget` of iterations the start is taken to be good, and is not improved. `is_hopeless` is `find_root`'s.
    """
    if budget is not None:
        if bounds:
            return solve_bounded(equations, start, bounds, replace(options, max_iterations=budget))
        return find_nearby_root(equations, start, budget, options=options)
    if not bounds:
        return find_root(equations, start, options=options, is_hopeless=is_hopeless)
    first = solve_bounded(equations, start, bounds, options)
    if first.converged:
        return first
    sides = [(bound, level) for bound in bounds for level in (bound.lower, bound.upper) if np.isfinite(level)]
    for side in (None, *sides):
        if side:
            guess = newton(equations.holding(side[0].row, side[0].column, side[1]), start, options=options)
        else:
            guess = find_root(equations, start, options=options)
        if (result := solve_bounded(equations, guess.x, bounds, options)).converged:
            return result
    return first
