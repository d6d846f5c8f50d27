"""A terminal value binds only the variables with a lead. The states should arrive at theirs unforced."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dynpy.discrete.perfect_foresight.controls import NO_CONTROLS
from dynpy.discrete.perfect_foresight.stacked import PathProblem, stacked_equations
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.discrete.steady_state.residual_check import check_residuals
from dynpy.messages.diagnostics import Diagnostic, warning
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array
from dynpy.numerics.scaling import natural_units

_QUIET = 10  # the last periods, in which no shock may come and the state's steps must keep growing
_STILL_MOVING = 1e-3  # the last step, as a share of the distance from the terminal value
_NOTICEABLE = 1e-6  # that distance, as a share of the variable's unit


def escaping_states(model: DiscreteModel, problem: PathProblem, path: Array) -> Iterator[Diagnostic]:
    """A warning if a state ends farther from the terminal steady state than ever, and leaves it ever faster.

    A price level that settles somewhere else does not count, nor does a model with no lead, whose end is free.
    """
    last_shocks = problem.exogenous[-_QUIET:]
    if not model.maximum_lead or len(path) <= _QUIET + 2 or (last_shocks != last_shocks[-1]).any():
        return
    gaps = np.abs(path[:-1] - path[-1])
    steps = np.diff(gaps[-_QUIET:], axis=0)
    escapes = (gaps[-1] == gaps.max(axis=0)) & (np.diff(steps, axis=0) > 0).all(axis=0)
    escapes &= (steps[-1] > _STILL_MOVING * gaps[-1]) & model.incidence[0]
    escapes[len(model.declared) :] = False
    if not escapes.any():
        return
    with np.errstate(all="ignore"):
        units = natural_units(stacked_equations(model, replace(problem, controls=NO_CONTROLS)), path[1:-1].ravel())[
            : model.size
        ]
    escapes &= gaps[-1] > _NOTICEABLE * units
    end = SteadyState(path[-1], last_shocks[-1], problem.parameters)
    if escapes.any() and check_residuals(model, end, 0.0, dynamic=True).holds:
        column = int(escapes.argmax())
        message = f"'{model.declared[column]}' is still moving away from its terminal value when the path ends"
        message += f", at {path[-2, column]:.6g} against {path[-1, column]:.6g}"
        hint = "run 'check': with a unit root the economy ends at another steady state; otherwise raise periods"
        yield warning(message, hint=hint)
