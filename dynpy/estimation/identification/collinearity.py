"""How nearly the other parameters reproduce each one's effect, as cosines between the columns of a Jacobian."""

from __future__ import annotations

from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from dynpy.estimation.identification.ranks import compressed
from dynpy.numerics.matrices.arrays import Array

_AT_ONCE = 2000  # sets of columns
_ROUNDING = 1e-10


class Pattern(NamedTuple):
    cosine: float
    others: tuple[int, ...]


def by_largest_in_row(slopes: Array) -> Array:
    """Without the rows of zeros."""
    slopes = slopes[slopes.any(axis=1)]
    return slopes / np.abs(slopes).max(axis=1, keepdims=True)


def _directions(slopes: Array) -> Array:
    """Columns of length 1, or 0, with the same angles and at most as many rows as columns."""
    lengths = np.linalg.norm(slopes, axis=0)
    return compressed(slopes / np.where(lengths > 0, lengths, 1.0)) if slopes.size else slopes


def pairwise(slopes: Array) -> Array:
    directions = _directions(slopes)
    return np.abs(directions.T @ directions).clip(max=1.0)


def with_all_others(slopes: Array) -> Array:
    """NaN for a parameter that has no effect."""
    directions, cosines = _directions(slopes), np.full(slopes.shape[1], np.nan)
    for index in np.flatnonzero(directions.any(axis=0)):
        others = np.delete(directions, index, axis=1)
        cosines[index] = np.linalg.norm(others @ np.linalg.lstsq(others, directions[:, index], rcond=_ROUNDING)[0])
    return cosines.clip(max=1.0)


def closest_sets(slopes: Array, size: int) -> list[Pattern]:
    """For each parameter, the `size` others that come closest to its effect, by trying every set."""
    directions = _directions(slopes)
    best = [Pattern(0.0, ())] * slopes.shape[1]
    sets = combinations(np.flatnonzero(directions.any(axis=0)).tolist(), size)
    while batch := list(islice(sets, _AT_ONCE)):
        spans, lengths, _ = np.linalg.svd(directions.T[np.array(batch)].swapaxes(1, 2), full_matrices=False)
        cosines = np.linalg.norm((spans.swapaxes(1, 2) @ directions) * (lengths > _ROUNDING)[:, :, None], axis=1)
        np.put_along_axis(cosines, np.array(batch), 0.0, axis=1)
        for index, row in enumerate(cosines.argmax(axis=0)):
            if cosines[row, index] > best[index].cosine + _ROUNDING:
                best[index] = Pattern(min(cosines[row, index], 1.0), batch[row])
    return best
