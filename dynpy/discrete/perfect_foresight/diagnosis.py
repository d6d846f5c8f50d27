"""Why no path was found, in the author's own equations and names."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from dynpy.discrete.bounds import Bounds
from dynpy.discrete.equation_faults import invalid_term, reversed_signs, unset_parameters, worst_equations
from dynpy.discrete.perfect_foresight.paths import PathOptions, PathResult, solve_path, solve_period
from dynpy.discrete.perfect_foresight.stacked import path_jacobian
from dynpy.messages.diagnostics import Diagnostic, error
from dynpy.messages.wording import listed
from dynpy.model.definition import residual
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array
from dynpy.numerics.newton import DEFAULT_OPTIONS
from dynpy.numerics.structure import dulmage_mendelsohn


def explain_path_failure(
    model: DiscreteModel, result: PathResult, homotopy: bool, options: PathOptions | None = None
) -> list[Diagnostic]:
    """The share of the shock that was solved, and the worst equation and period."""
    problem, (period, path, residuals, index) = result.problem, _worst(model, result)
    size, equation = residuals[index], model.equation(index)

    def value_at(name: str, shift: int) -> float:
        series, first = (problem.exogenous, 0) if name in model.exogenous else (path, 1)
        return float(series[np.clip(period + first + shift, 0, len(series) - 1), model.position[name]])

    where = f"{model.describe_equation(index)} in period {period + result.first_period}"
    detail = error(f"the worst is {where}, off by {size:.4g}", equation.at if equation else None)
    if equation and (cause := invalid_term(model, residual(equation), value_at, problem.parameters)):
        detail = Diagnostic(f"in {where}, {cause.message}", cause.location, cause.hint)
    solved = f"{result.share:.1%} of the shock was solved" + ("" if homotopy else " (homotopy is off)")
    plan = f" after the surprise in period {result.first_period}" if result.first_period > 1 else ""
    headline = f"no perfect-foresight path was found{plan}; {solved}"

    def solves(bounds: Bounds) -> bool:
        return solve_path(model, replace(problem, bounds=bounds), options or PathOptions()).converged

    if math.isfinite(size) and (signs := reversed_signs(model, problem.bounds, solves)):
        return [error(headline), *signs]
    hint = "try a smaller shock or more periods, and run 'steady; check;' to see that the model has one stable path"
    if unset := unset_parameters(model, problem.parameters):
        hint = f"give a value to the parameter(s) {listed(unset)}"
    elif problem.bounds and math.isfinite(size):
        hint = f"check that each bound is on the equation that gives way when it binds; or {hint}"
    elif result.newton.failure == "singular":
        hint = _undetermined(model, result) or f"the Jacobian is singular there; {hint}"
    return [error(headline, hint=hint), detail]


def _worst(model: DiscreteModel, result: PathResult) -> tuple[int, Array, Array, int]:
    """The worst period, counted from 0; the path; that period's residuals; and the equation to blame.

    If the period has no solution even with its neighbours given, the blame goes to what is left once its other
    equations are solved.
    """
    problem, path = result.problem, result.path
    period, index = divmod(worst_equations(result.newton.misses, -1.0)[0], model.size)
    residuals = result.newton.residual.reshape(-1, model.size)[period]
    if np.isfinite(residuals).all() and not problem.bounds:
        lag, guess, lead = path[period : period + 3]
        shared = problem.exogenous[period], problem.parameters, problem.anchor
        if not (alone := solve_period(model, lag, guess, lead, shared, DEFAULT_OPTIONS)).converged:
            path = path.copy()
            path[period + 1], residuals, index = alone.x, alone.residual, worst_equations(alone.misses, -1.0)[0]
    return period, path, residuals, index


def _undetermined(model: DiscreteModel, result: PathResult) -> str | None:
    jacobian = path_jacobian(model, result.problem, result.path).copy()
    jacobian.eliminate_zeros()
    mismatch = dulmage_mendelsohn(jacobian)
    if not len(mismatch.underdetermined.columns):
        return None
    period, column = divmod(int(min(mismatch.underdetermined.columns)), model.size)
    spare_period, row = divmod(int(max(mismatch.overdetermined.rows)), model.size)
    return (
        f"no equation is left to determine {model.dated_name(column)} in period {period + result.first_period}, and "
        f"{model.describe_equation(row)} has nothing to determine in period {spare_period + result.first_period}; "
        "check their timing, since an equation needs a variable of its own period"
    )
