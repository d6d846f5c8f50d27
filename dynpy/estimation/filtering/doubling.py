"""Structure-preserving doubling, which solves both a linear rational-expectations model and a Riccati equation.

The pair  s(t) = E s(t-1) + Y f(t+1),  f(t) = X s(t-1) + F f(t+1)  links the two ends of a span of periods. Joining two
spans gives a pair of the same form for a span twice as long (Anderson 1978).
"""

from __future__ import annotations

import numpy as np

from dynpy.estimation.filtering.primitives import (
    flushed,
    identity_plus,
    inverse,
    plus_product,
    product,
    trace_of,
    weighted_size,
)
from dynpy.numerics.matrices.arrays import Array

_MAX_CONDITION = 1e7  # leaves nine digits
_SLIP = 1e-6  # of the diagonal of an inverse times its matrix


def trusted_inverse(matrix: Array) -> tuple[Array, float]:
    """With the logarithm of the determinant's size, or NaN if rounding may have spoilt it. No test depends on units."""
    inverted, logarithm = inverse(matrix)
    slip = abs(trace_of(inverted, matrix) - len(matrix))
    return inverted, logarithm if slip < _SLIP and weighted_size(inverted, matrix) < _MAX_CONDITION else np.nan


def doubled(e: Array, y: Array, x: Array, f: Array) -> tuple[Array, Array, Array, Array]:
    """(E, Y, X, F) for twice the span."""
    joint = inverse(identity_plus(-1.0, product(x, y)))[0]
    on_first, on_last, carried = product(joint, product(x, e)), product(joint, f), product(e, y)
    return (
        flushed(plus_product(product(e, e), 1.0, carried, on_first)),
        plus_product(y, 1.0, carried, on_last),
        plus_product(x, 1.0, f, on_first),
        flushed(product(f, on_last)),
    )
