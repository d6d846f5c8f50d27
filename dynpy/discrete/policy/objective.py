"""The planner's objective in one period, and its derivatives."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import casadi
import numpy as np

from dynpy.discrete.perturbation.rounding import steady_sizes
from dynpy.discrete.policy.planner import planner_of
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.messages.diagnostics import Diagnostic, ModelError, warning
from dynpy.messages.wording import listed
from dynpy.model.discrete import DiscreteModel, Planner
from dynpy.model.kernel import Array, Kernel
from dynpy.model.planner import planner_objective

_FLAT = 1e-9  # a slope is rounding error if this share of the steady state's size accounts for it


def objective_along(planner: Planner, path: Array, point: SteadyState) -> Array:
    """One value for each row of the path."""
    return planner.objective.each((path,), (point.parameters, point.anchor))[:, 0]


def objective_derivatives(planner: Planner, point: SteadyState, order: int) -> tuple[np.ndarray, list[Array]]:
    """The places of the variables that the objective holds, and its derivatives by them of order 0 to `order`."""
    function = planner.objective.function
    y = function.sx_in(0)
    # With the parameters as numbers, a high derivative of x^p is 0 and not 0 * Inf at x = 0 for a whole p.
    terms = [function(y, casadi.SX(casadi.DM(point.parameters)), casadi.SX(casadi.DM(point.anchor)))]
    held = np.flatnonzero(casadi.which_depends(terms[0], y, 1, False))
    for _ in range(order):
        terms.append(casadi.vec(casadi.jacobian(terms[-1], casadi.vertcat(casadi.SX(0, 1), *(y[i] for i in held)))))
    values = (Kernel(casadi.Function("derivative", [y], [casadi.densify(term)]))(point.y) for term in terms)
    return held, [value.reshape((len(held),) * degree) for degree, value in enumerate(values)]


def quadratic_weights(model: DiscreteModel, point: SteadyState, warn: Callable[[Diagnostic], None] | None) -> Array:
    """The n by n second derivatives. The first ones must vanish, or the steady state is not the planner's."""
    planner, objective = planner_of(model), planner_objective(model.definition)
    at = objective.at if objective else None
    held, (_, slopes, curvature) = objective_derivatives(planner, point, 2)
    if not (np.isfinite(slopes).all() and np.isfinite(curvature).all()):
        raise ModelError("planner_objective has no finite derivatives at the steady state", at, "use a quadratic loss")
    noise = _FLAT * np.abs(curvature) @ steady_sizes(model, point)[held] if slopes.any() else 0.0
    if (sloping := held[np.abs(slopes) > noise]).size:
        names = listed(model.endogenous[index] for index in sloping)
        _, (_, at_zero, same) = objective_derivatives(planner, replace(point, y=np.zeros_like(point.y)), 2)
        hint = "write it as a quadratic in the deviations from the steady state, or use ramsey_model"
        if not ((np.abs(at_zero) <= noise).all() and np.allclose(same, curvature, atol=0.0)):
            raise ModelError(
                f"under discretion the objective must be flat at the steady state, but not in {names}", at, hint
            )
        if warn:
            message = f"as in Dynare, the policy reads {names} in the objective as deviations from the steady state"
            warn(warning(message, at))
    weights = np.zeros((model.size, model.size))
    weights[np.ix_(held, held)] = curvature
    return weights
