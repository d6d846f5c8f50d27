"""Missing elements, order and groups in arrays of any class."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dynpy.matlab import objects
from dynpy.matlab.arrays import elements, is_cell, is_string, is_text, numbers, shape_of, texts
from dynpy.matlab.value_types import DataTable, Object, Value


def missing_in(value: Value) -> np.ndarray:
    """A table gives a column for each variable."""
    if isinstance(value, DataTable):
        gaps = [missing_in(column).any(axis=1) for column in value.columns.values()]
        return np.array(gaps, bool).reshape(value.shape[::-1]).T
    if isinstance(value, Object):
        return np.atleast_2d(objects.operate("ismissing", value))
    if is_string(value) or is_text(value):
        return np.zeros(shape_of(value), bool)
    if is_cell(value):
        return np.array([is_text(one) and not len(one) for one in elements(value)]).reshape(value.shape, order="F")
    return np.isnan(numbers(value))


def column_ranks(column: Value) -> np.ndarray:
    """Whole numbers from 0, in the order in which the rows sort. Equal rows have equal ranks."""
    if is_cell(column) or is_text(column):
        keys = np.array(texts(column), str).reshape(shape_of(column)[0], -1, order="F")
    else:
        keys = numbers(getattr(column, "values", column))
        keys = np.where(np.isnan(keys), np.inf, keys)
    return np.unique(keys, axis=0, return_inverse=True)[1].ravel()


def group_numbers(columns: Sequence[Value]) -> tuple[np.ndarray, np.ndarray]:
    """The group of each row, from 0 in sorted order or -1 if a key is missing, and the first row of each group."""
    is_whole = ~np.any([missing_in(column).any(axis=1) for column in columns], axis=0)
    keys = np.column_stack([column_ranks(column) for column in columns])[is_whole]
    _, firsts, found = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    groups = np.full(len(is_whole), -1)
    groups[is_whole] = found.ravel()
    return groups, np.flatnonzero(is_whole)[firsts]
