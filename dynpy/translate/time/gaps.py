"""How far a model in continuous time is from one in discrete time: in its responses, its path and its roots."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from dynpy.continuous.stochastic.first_order import EDGE
from dynpy.continuous.stochastic.responses import impulse_responses
from dynpy.continuous.stochastic.rule import Rule
from dynpy.continuous.stochastic.sampling import Sampling
from dynpy.numerics.matrices.arrays import Array, Indices

PERIODS = 22
_AT_REST = 1e-9  # a response below this share of the largest to the same impulse is rounding
_ACROSS = 1e3  # the cost of pairing a stable root with an unstable one
_FINITE = 1e-6, 1e6  # the moduli between which a discrete root has a rate


def relative_gaps(discrete: Array, datings: Sequence[Array]) -> Array:
    """The root mean square of the difference over that of `discrete`, by the best of the `datings`.

    All are deviations, as [..., variable, period]. The gap is NaN for a variable that does not move in `discrete`.
    """
    sizes = np.linalg.norm(discrete, axis=-1)
    moves = sizes > _AT_REST * sizes.max(axis=-1, keepdims=True, initial=0.0)
    gaps = np.min([np.linalg.norm(dating - discrete, axis=-1) for dating in datings], axis=0)
    return np.where(moves, np.nan_to_num(gaps, nan=np.inf) / np.where(moves, sizes, 1.0), np.nan)


def response_gaps(discrete: Array, rule: Rule, impulses: Array, rows: Indices, step: float = 1.0) -> Array:
    """[impulse, variable], with each period read at its start, as its mean, or at its end."""
    periods, count = discrete.shape[-1], len(rows)
    sampling = Sampling(np.tile(rows, 2), np.arange(2 * count) >= count, step)
    found = impulse_responses(rule, impulses, sampling, periods + 1)
    return relative_gaps(discrete, (found[:, :count, :-1], found[:, count:, :-1], found[:, :count, 1:]))


def paired_rates(
    discrete: np.ndarray, continuous: np.ndarray, step: float = 1.0
) -> list[tuple[complex, complex | None]]:
    """Each discrete root as a rate, the slowest first, beside its continuous counterpart. Conjugates are left out."""
    finite = discrete[(np.abs(discrete) > _FINITE[0]) & (np.abs(discrete) < _FINITE[1])]
    rates = np.log(finite.astype(complex)) / step
    rates = rates[np.argsort(np.abs(rates), kind="stable")]
    distances = np.abs(rates[:, None] - continuous) / (np.abs(rates[:, None]) + 1 / (PERIODS * step))
    # The logarithm keeps one root that has no counterpart from displacing all the others.
    across = (rates.real[:, None] < EDGE) != (continuous.real < EDGE)
    pairs = zip(*linear_sum_assignment(np.log(distances + 0.01) + _ACROSS * across), strict=True)
    partners = {row: column for row, column in pairs if not across[row, column]}
    return [
        (complex(rate), complex(continuous[partners[place]]) if place in partners else None)
        for place, rate in enumerate(rates)
        if rate.imag > -1e-9
    ]
