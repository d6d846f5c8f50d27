"""The steady state: f(y, y, y, x) = 0."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dynpy.discrete.bounds import Bounds, bounded_residuals, find_bounded_root
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array
from dynpy.numerics.equations import Equations
from dynpy.numerics.newton import NewtonOptions, NewtonResult


@dataclass(frozen=True)
class SteadyState:
    y: Array  # auxiliary variables included
    x: Array
    parameters: Array

    @property
    def anchor(self) -> Array:
        return np.concatenate([self.y, self.x])


def solve_steady(
    model: DiscreteModel,
    guess: SteadyState,
    options: NewtonOptions,
    bounds: Bounds = (),
    budget: int | None = None,
    is_hopeless: Callable[[NewtonResult], bool] | None = None,
) -> NewtonResult:
    """Search for y with f(y, y, y, x) = 0, from `guess.y` and at the guess's x and parameters.

    `budget` limits the Newton iterations. With none, every method of `numerics.roots.find_root` is tried.
    """
    start = model.complete(guess.y, guess.x, guess.parameters)
    return find_bounded_root(static_equations(model, guess), start, bounds, options, budget, is_hopeless)


def static_equations(model: DiscreteModel, state: SteadyState) -> Equations:
    """As functions of y, at the state's x and parameters."""
    others = state.x, state.parameters
    return Equations(
        lambda y: model.static(y, *others),
        lambda y: model.static_jacobian.sparse(y, *others),
        lambda y: model.static.terms(y, *others),
    )


def static_residuals(model: DiscreteModel, state: SteadyState, bounds: Bounds = ()) -> Array:
    return bounded_residuals(bounds, state.y, model.static(state.y, state.x, state.parameters))
