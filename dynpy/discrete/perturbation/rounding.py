"""Tells a derivative that is zero but for rounding from one that is merely small.

Size cannot tell, since any size is possible in some units, and balancing would make such an entry as large as the rest.
But when the steady state moves in its eleventh digit, a true derivative moves in its eleventh digit too, while the
remainder of terms that cancel grows many times over.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array, Kernel
from dynpy.numerics.matrices.balancing import balance
from dynpy.numerics.matrices.factorisation import ScaledFactorisation

_NUDGE = 1e-11
_SUSPECT = 1e-9  # values are examined only if one is below this share of the largest, or of 1
_GROWTH = 10.0
_SINGULAR = 1e-8  # with a smaller reciprocal condition number, the equations do not tell what is zero
_GENERIC_ROOT = 0.7311  # where the equations are regular even with a unit root


def without_rounding(values: Array, kernel: Kernel, model: DiscreteModel, point: SteadyState) -> Array:
    """The `values` of a kernel of derivatives at the steady state, with zero for those that are rounding error."""
    if not _has_suspects(values):
        return values
    values = _cleared(values, kernel, model, point, point.y)
    if _has_suspects(point.y) and _has_suspects(values):  # a steady value may itself be the rounding error of a zero
        values = _cleared(values, kernel, model, point, steady_sizes(model, point))
    return values


def steady_sizes(model: DiscreteModel, point: SteadyState) -> Array:
    """The size of the terms that each steady value comes from. Its rounding error is about 1e-16 of this."""
    arguments = model.at_rest(point.y, point.x, point.parameters)
    lag, now, lead = np.hsplit(np.nan_to_num(model.dynamic_jacobian.dense(*arguments), posinf=0.0, neginf=0.0), 3)
    matrix = lag / _GENERIC_ROOT + now + lead * _GENERIC_ROOT
    factors = ScaledFactorisation(matrix, balance(matrix))
    if factors.rcond < _SINGULAR:
        return np.abs(point.y)
    terms = np.nan_to_num(model.static.terms(point.y, point.x, point.parameters), posinf=0.0)
    return np.maximum(np.abs(point.y), np.abs(factors.solve(np.diag(terms))).max(axis=1))


def _has_suspects(values: Array) -> bool:
    sizes = np.abs(values)
    return bool(np.count_nonzero(sizes[sizes < _SUSPECT * sizes.max(initial=1.0)]))


def _cleared(values: Array, kernel: Kernel, model: DiscreteModel, point: SteadyState, sizes: Array) -> Array:
    # A whole parameter is exact, and may be a switch or an exponent.
    inexact = np.where(point.parameters == np.rint(point.parameters), 0.0, point.parameters)
    steps = _steps(len(sizes) + len(inexact))
    y_step, parameter_step = sizes * steps[: len(sizes)], inexact * steps[len(sizes) :]

    def nudged(times: int) -> Array:
        return np.abs(
            kernel(*model.at_rest(point.y + times * y_step, point.x, point.parameters + times * parameter_step))
        )

    once = nudged(1)
    # At a kink the derivative jumps too, but it does not go on growing.
    return np.where((once > _GROWTH * np.abs(values)) & (nudged(2) > 1.5 * once), 0.0, values)


@cache
def _steps(count: int) -> Array:
    return _NUDGE * np.random.default_rng(0).standard_normal(count)
