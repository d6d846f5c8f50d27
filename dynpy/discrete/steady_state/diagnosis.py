"""Why no steady state was found, in the author's own equations and names."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from dynpy.discrete.bounds import Bounds
from dynpy.discrete.equation_faults import (
    MOST_EQUATIONS,
    invalid_term,
    reversed_signs,
    unset_parameters,
    worst_equations,
)
from dynpy.discrete.steady_state.equations import SteadyState, solve_steady, static_equations, static_residuals
from dynpy.discrete.steady_state.residual_check import ResidualCheck
from dynpy.messages.diagnostics import Diagnostic, error, warning
from dynpy.messages.positions import Position
from dynpy.messages.wording import listed
from dynpy.model.definition import residual
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array
from dynpy.model.steady_faults import StaticModel, SteadyFaults
from dynpy.numerics.newton import DEFAULT_OPTIONS, NewtonResult

_WORTH_NAMING = 1e-3  # a residual's share of the largest


def describe_residuals(model: DiscreteModel, state: SteadyState, residuals: Array, ranks: Array) -> list[Diagnostic]:
    """A message at each of the worst static equations: its residual, or the term that is not a number.

    The worst have the highest `ranks`. An equation whose rank is zero is left out.
    """

    def value_at(name: str, _: int) -> float:
        return float((state.x if name in model.exogenous else state.y)[model.position[name]])

    found = []
    for index in worst_equations(ranks)[:MOST_EQUATIONS]:
        name, equation = model.describe_equation(index), model.equation(index, steady=True)
        cause = None
        if equation and not math.isfinite(residuals[index]):
            cause = invalid_term(model, residual(equation), value_at, state.parameters)
        if cause:
            found.append(Diagnostic(f"in {name}, {cause.message}", cause.location, cause.hint))
        else:
            found.append(error(f"{name} is off by {residuals[index]:.4g}", equation.at if equation else None))
    return found


def describe_doubt(model: DiscreteModel, check: ResidualCheck, message: str) -> Diagnostic:
    row = int(np.where(check.doubtful, check.misses, 0.0).argmax())
    message += f": {model.describe_equation(row)} is off by {check.residuals[row]:.3g}"
    message += f", which is {100 * check.misses[row]:.2g}% of the size of its terms"
    hint = "Dynare's absolute tolerance lets this pass, but all results rest on it: correct the values or the equation"
    return warning(message, _place(model, row), hint)


def steady_faults(model: DiscreteModel, guess: SteadyState, result: NewtonResult) -> SteadyFaults:
    def motion(y: Array) -> Array:
        lag, _, lead = np.hsplit(model.dynamic_jacobian.dense(*model.at_rest(y, guess.x, guess.parameters)), 3)
        return lead - lag

    static = StaticModel(
        lambda x: static_equations(model, replace(guess, x=x)),
        dict(zip(model.exogenous, guess.x.tolist(), strict=True)),
        [model.dated_name(index) for index in range(model.size)],
        model.describe_equation,
        partial(_place, model),
        motion,
        model.incidence[0] & ~model.incidence[2],
        "a period",
        "give the values to start from in steady_state_model, and write steady(nocheck)",
    )
    return SteadyFaults(static, model.complete(guess.y, guess.x, guess.parameters), result)


def explain_steady_failure(
    model: DiscreteModel, guess: SteadyState, result: NewtonResult, bounds: Bounds = ()
) -> list[Diagnostic]:
    if signs := reversed_signs(model, bounds, lambda b: solve_steady(model, guess, DEFAULT_OPTIONS, b).converged, True):
        return [error("no steady state was found"), *signs]
    faults, unset = steady_faults(model, guess, result), unset_parameters(model, guess.parameters)
    if not (bounds or unset) and faults.cause:
        return [faults.cause.diagnostic]
    start = replace(guess, y=faults.start)
    notes, hint = [], "give initval values closer to the solution, or write a steady_state_model block"
    rows, columns = faults.first_block if not bounds else (np.arange(model.size),) * 2
    if (undefined := ~np.isfinite(static_residuals(model, start))).any():
        notes.append("the equations are not defined at the initial guess")
        details = describe_residuals(model, start, np.where(undefined, np.nan, 0.0), undefined * 1.0)
    else:
        ranks = np.zeros(model.size)
        ranks[rows] = np.nan_to_num(result.misses[rows], nan=np.inf)
        ranks[ranks < _WORTH_NAMING * ranks.max()] = 0
        details = describe_residuals(model, replace(guess, y=result.x), result.residual, ranks)
        if 0 < rows.size < model.size:
            names = listed(faults.model.names[column] for column in columns.tolist())
            part = listed(map(model.describe_equation, rows.tolist()))
            notes.append(f"the first part that cannot be solved is {part}, for {names}")
        if runaways := faults.runaways():
            notes.append(f"the search drives {listed(runaways)} towards infinity")
            hint = f"if the model grows without end, detrend it; otherwise check the parameters, or {hint}"
    if unset:
        notes.append(f"no value was given to the parameter(s) {listed(unset)}")
        hint = "set each one above this line"
    else:
        if undefined.any():
            rows = np.flatnonzero(undefined)
            columns = np.flatnonzero(model.static_jacobian.pattern[rows].getnnz(axis=0))
        notes += _zeros(model, guess, rows, columns)
    return [error("; ".join(["no steady state was found", *notes]), hint=hint), *details]


def _zeros(model: DiscreteModel, guess: SteadyState, rows: np.ndarray, columns: np.ndarray) -> Iterator[str]:
    """The zeros among these variables, and among the exogenous ones that these equations use."""
    if zeros := [model.declared[j] for j in columns.tolist() if j < len(model.declared) and guess.y[j] == 0]:
        yield f"left at zero in the guess: {listed(zeros)}"
    used = np.flatnonzero(model.shock_jacobian.pattern[rows].getnnz(axis=0))
    if idle := [model.exogenous[j] for j in used.tolist() if guess.x[j] == 0]:
        yield f"exogenous at zero: {listed(idle)}"


def _place(model: DiscreteModel, row: int) -> Position | None:
    equation = model.equation(row, steady=True)
    return equation.at if equation else None
