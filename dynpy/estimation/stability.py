"""Which draws of the parameters have a unique stable solution, and which parameters decide it (Ratto 2008)."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy import stats

from dynpy.model.failures import Failure, Info
from dynpy.numerics.matrices.arrays import Array, Mask


class Outcome(IntEnum):
    UNIQUE = 0
    INDETERMINATE = 1
    EXPLOSIVE = 2
    NO_STEADY_STATE = 3
    OTHER_FAILURE = 4

    @classmethod
    def of(cls, failure: Failure) -> Outcome:
        """Where the count of roots is right and the rank condition fails, some states have no stable path."""
        if failure.info in (Info.NO_STABLE_SOLUTION, Info.RANK_FAILURE):
            return cls.EXPLOSIVE
        if Info.WRONG_STEADY_STATE <= failure.info <= Info.NO_LOGARITHM:
            return cls.NO_STEADY_STATE
        return cls.INDETERMINATE if failure.info is Info.INDETERMINATE else cls.OTHER_FAILURE


class Tests(NamedTuple):
    statistics: Array
    p_values: Array


def even_shares(count: int, size: int, random: np.random.Generator | None = None) -> Array:
    """`count` rows of numbers inside (0, 1): Sobol's sequence, or with `random` a Latin hypercube."""
    if random:
        return (random.permuted(np.tile(np.arange(count), (size, 1)), axis=1).T + 0.5) / count
    return stats.qmc.Sobol(size, scramble=False).random_base2(count.bit_length())[1 : count + 1]


def smirnov(inside: Array, outside: Array) -> Tests:
    """For each column, the widest gap between its distribution functions in two sets of draws."""
    with np.errstate(all="ignore"):
        found = stats.ks_2samp(inside, outside, axis=0, method="asymp")
    return Tests(found.statistic, np.nan_to_num(found.pvalue, nan=1.0))


def correlations(draws: Array) -> Tests:
    """Between each two columns, with Student's test that there is none. It takes three draws or more."""
    with np.errstate(all="ignore"):
        values, freedom = np.nan_to_num(np.atleast_2d(np.corrcoef(draws.T))), len(draws) - 2
        return Tests(values, 2 * stats.t.sf(np.abs(values) * np.sqrt(freedom / (1 - values**2)), freedom))


def share_below(draws: Array, marked: Mask, points: Array) -> Array:
    """The distribution function of the marked draws of one parameter."""
    return np.searchsorted(np.sort(draws[marked]), points, side="right") / marked.sum()
