"""Steady states that are not unique, because a unit root makes one static equation follow from the others."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dynpy.discrete.steady_state.equations import SteadyState, static_equations
from dynpy.discrete.steady_state.residual_check import check_residuals
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array
from dynpy.numerics.newton import NewtonOptions
from dynpy.numerics.roots import find_root
from dynpy.numerics.scaling import scaled
from dynpy.numerics.structure import null_spaces
from dynpy.numerics.system import linearised_at

_LARGEST = 2000  # the null spaces come from a dense decomposition
_MOVED = 1e-6  # a smaller relative change leaves a variable at its guess
_ROUNDING = 1e-8
_RANK_WEIGHT = 1e3  # each rank of preference outweighs the usual differences in scale


@dataclass(frozen=True)
class Choice:
    """One steady state of many."""

    y: Array
    held: list[int]  # the variables that keep their guess; none if no steady state has those values
    moved: list[int]  # the other variables that differ among the steady states, and that left their guess
    farthest: int  # the one of those that left it most, in its own units


def choose_steady_state(model: DiscreteModel, guess: SteadyState, root: Array, options: NewtonOptions) -> Choice | None:
    """Among the steady states through `root`, the one where the states behind the unit roots keep their guess.

    None if the steady state is isolated, or if the guess already settles which one is meant.
    """
    start = model.complete(guess.y, guess.x, guess.parameters)
    if model.size > _LARGEST or np.array_equal(root, start):
        return None
    system = linearised_at(static_equations(model, guess), root)
    if not system.finite or system.is_regular():
        return None

    def differs(y: Array) -> np.ndarray:
        return np.abs(y - start) > _MOVED * (system.units + np.abs(start))

    relations, directions = null_spaces(scaled(system.matrix, system.scale, system.sizes))
    is_open = directions.any(axis=0)
    if not (differs(root) & is_open).any():
        return None
    held = _pivots(directions * _preference(model, replace(guess, y=root), relations / system.scale, system.sizes))
    y = _solve_holding(model, replace(guess, y=start), held, _pivots(relations), options)
    y, held = (root, held[:0]) if y is None else (y, held)
    moved = differs(y) & is_open
    distances = (moved * np.abs(y - start) / (system.units + np.abs(start)))[: len(model.declared)]
    return Choice(y, held.tolist(), np.flatnonzero(moved).tolist(), int(distances.argmax()))


def _pivots(basis: Array) -> np.ndarray:
    from scipy.linalg import qr

    return np.sort(qr(basis, mode="r", pivoting=True)[1][: len(basis)])


def _preference(model: DiscreteModel, state: SteadyState, relations: Array, sizes: Array) -> Array:
    """Weights that rank the states of the redundant equations first, then other states, then the rest."""
    dynamic = model.dynamic_jacobian.sparse(*model.at_rest(state.y, state.x, state.parameters))
    accumulates = (np.abs(relations @ dynamic[:, : model.size]) * sizes > _ROUNDING).any(axis=0)
    declared = np.arange(model.size) < len(model.declared)
    return _RANK_WEIGHT ** (accumulates.astype(float) + model.incidence[0] + 2 * declared)


def _solve_holding(
    model: DiscreteModel, guess: SteadyState, held: np.ndarray, redundant: np.ndarray, options: NewtonOptions
) -> Array | None:
    equations = static_equations(model, guess).holding(redundant, held, guess.y[held])
    result = find_root(equations, guess.y, options=options)
    result.x[held] = guess.y[held]
    check = check_residuals(model, replace(guess, y=result.x), 0.0)
    return result.x if result.converged and (check.misses <= options.acceptable).all() else None
