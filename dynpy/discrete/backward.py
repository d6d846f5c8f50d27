"""Paths of a model with no leads: f(y(t-1), y(t), x(t)) = 0 is solved exactly, one period after another."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_matrix, hstack

from dynpy.discrete.equation_faults import invalid_term, unset_parameters, worst_equations
from dynpy.discrete.perfect_foresight.stacked import period_equations
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.messages.diagnostics import Diagnostic, error
from dynpy.messages.wording import listed
from dynpy.model.definition import residual
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array
from dynpy.numerics.equations import Equations
from dynpy.numerics.matrices.arrays import check_size
from dynpy.numerics.newton import NewtonResult
from dynpy.numerics.roots import find_root


class Targets(NamedTuple):
    """Some variables follow `values`, which is [period, variable]. As many exogenous variables adjust to that."""

    variables: Sequence[int]
    values: Array
    instruments: Sequence[int]


class BackwardPath(NamedTuple):
    """Both arrays are [period, variable], from period 1 on. `endogenous` is NaN from a period that failed."""

    endogenous: Array
    exogenous: Array
    failed: int | None = None  # that period, counted from 0
    cause: Diagnostic | None = None


def simulate_backward(
    model: DiscreteModel, start: Array, exogenous: Array, rest: SteadyState, targets: Targets | None = None
) -> BackwardPath:
    """`start` is y in period 0, and may be NaN for a variable with no lag. `exogenous` is [period, variable].

    `rest` holds the parameters, what `STEADY_STATE()` reads, and the first guess where `start` has none. Each period
    comes from a formula if the equations give one, and otherwise from Newton's method, begun at the period before.
    """
    check_size(len(exogenous) * model.size, "the simulation", "use fewer periods")
    path, exogenous = np.full((len(exogenous) + 1, model.size), np.nan), exogenous.copy()
    path[0] = np.where(np.isfinite(start), start, np.nan_to_num(rest.y))
    formula, fixed = None if targets else model.explicit_period, (rest.parameters, rest.anchor)
    for period, (lag, today, x) in enumerate(zip(path, path[1:], exogenous, strict=False)):
        if formula and np.isfinite(values := formula(lag, lag, lag, x, *fixed)).all():
            today[:] = values
            continue
        if targets:
            found = _reach_targets(model, lag, x, fixed, targets, period)
            x[targets.instruments] = found.x[model.size :]
        else:
            found = find_root(period_equations(model, lag, lag, (x, *fixed)), lag)
        if not found.converged:
            history = np.vstack([path[: period + 1], found.x[: model.size]])
            return BackwardPath(path[1:], exogenous, period, _cause(model, found, history, x, rest.parameters))
        today[:] = found.x[: model.size]
    return BackwardPath(path[1:], exogenous)


def _reach_targets(
    model: DiscreteModel, lag: Array, x: Array, fixed: tuple[Array, ...], targets: Targets, period: int
) -> NewtonResult:
    """The unknowns are y and then the instruments. The last equations hold the targets."""
    size, count = model.size, len(targets.variables)

    def arguments(unknowns: Array) -> tuple[Array, ...]:
        moved = x.copy()
        moved[targets.instruments] = unknowns[size:]
        return lag, unknowns[:size], lag, moved, *fixed

    def jacobian(unknowns: Array) -> csc_matrix:
        point = arguments(unknowns)
        by_instruments = model.shock_jacobian.sparse(*point)[:, targets.instruments]
        matrix = csc_matrix(hstack([model.current_jacobian.sparse(*point), by_instruments]))
        matrix.resize(size + count, size + count)
        return matrix

    equations = Equations(
        lambda unknowns: np.pad(model.dynamic(*arguments(unknowns)), (0, count)),
        jacobian,
        lambda unknowns: np.pad(model.dynamic.terms(*arguments(unknowns)), (0, count)),
    )
    held = equations.holding(size + np.arange(count), targets.variables, targets.values[period])
    return find_root(held, np.concatenate([lag, x[targets.instruments]]))


def _cause(model: DiscreteModel, found: NewtonResult, history: Array, x: Array, parameters: Array) -> Diagnostic:
    """`history` is y from period 0 to the best point of the period that failed."""
    if unset := unset_parameters(model, parameters):
        return error(f"these parameters have no value: {listed(unset)}", hint="set them above this line")
    index = worst_equations(found.misses[: model.size], -1.0)[0]
    links = {(link.origin, link.shift - 1): model.position[link.name] for link in model.auxiliaries if link.is_link}

    def value_at(name: str, shift: int) -> float:
        if (name, shift) in links:
            return float(history[-2, links[name, shift]])
        return float((x if name in model.exogenous else history[-1 if shift >= 0 else -2])[model.position[name]])

    equation, where = model.equation(index), model.describe_equation(index)
    if equation and (cause := invalid_term(model, residual(equation), value_at, parameters)):
        return Diagnostic(f"in {where}, {cause.message}", cause.location, cause.hint)
    hint = "check that the equations determine each of today's variables, and that the path has not exploded"
    return error(f"{where} is off by {abs(found.residual[index]):.4g}", equation.at if equation else None, hint)
