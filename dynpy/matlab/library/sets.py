"""Set operations on numbers, on text, and on the rows of a matrix."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dynpy.matlab.arrays import as_array, cells, is_blank, is_cell, is_string, is_text, like, texts
from dynpy.matlab.concatenation import concatenate
from dynpy.matlab.library.arguments import flags
from dynpy.matlab.library.registry import Table
from dynpy.matlab.library.searching import ranks
from dynpy.matlab.value_types import StringArray, Value

TABLE = Table("Sets")


class _Members:
    """The members of one or two sets, one a row, with a whole-number key that sorts as the member does."""

    def __init__(self, values: Sequence[Value], options: Sequence[Value]) -> None:
        self.words = flags(options, "rows", "stable", "sorted", "first", "last")
        has_text = any(is_cell(value) or is_string(value) for value in values)
        arrays = [_as_text_cells(value) if has_text else as_array(value) for value in values]
        self.by_rows = "rows" in self.words and not has_text
        self.shapes = [(len(array), 1) if self.by_rows else array.shape for array in arrays]
        if self.by_rows and all(map(is_text, arrays)):
            width = max(array.shape[1] for array in arrays)
            arrays = [np.pad(array, ((0, 0), (0, width - array.shape[1])), constant_values=" ") for array in arrays]
        parts = [array if self.by_rows else array.reshape(-1, 1, order="F") for array in arrays]
        self.items = as_array(concatenate(parts, 0))
        self.items = self.items.view(StringArray) if any(map(is_string, values)) else self.items
        self.split = len(parts[0])
        self.is_row = all(shape[:-1] == (1,) for shape in self.shapes) and not self.by_rows
        self.keys = self._keys()

    def _keys(self) -> np.ndarray:
        if not self.items.size:
            return np.zeros(len(self.items), dtype=int)
        keys = np.unique(ranks(self.items), axis=0, return_inverse=True)[1].ravel()
        if self.items.dtype.kind == "f":  # no NaN equals another
            missing = np.isnan(self.items).any(axis=1)
            keys[missing] = len(keys) + np.arange(missing.sum())
        return keys

    def distinct(self, among: np.ndarray) -> np.ndarray:
        """Of these positions, one for each key, in the order asked for."""
        among = among[::-1] if "last" in self.words else among
        firsts = among[np.unique(self.keys[among], return_index=True)[1]]
        return np.sort(firsts) if "stable" in self.words else firsts

    def place(self, wanted: np.ndarray, among: np.ndarray) -> np.ndarray:
        """For each wanted position, where its key first comes in `among`, from 1; or 0."""
        first = np.zeros(2 * len(self.keys) + 1, dtype=int)
        first[self.keys[among[::-1]]] = np.arange(len(among), 0, -1)
        return first[self.keys[wanted]]

    def sides(self) -> tuple[np.ndarray, np.ndarray]:
        return np.arange(self.split), np.arange(self.split, len(self.keys))

    def values(self, positions: np.ndarray) -> Value:
        chosen = self.items[positions]
        return like(self.items, chosen.T if self.is_row else chosen)


def _as_text_cells(value: Value) -> np.ndarray:
    if is_cell(value):
        return np.asarray(value)
    rows = [] if is_blank(value) else [value] if isinstance(value, str) else [row.rstrip() for row in texts(value)]
    return cells(map(str, rows), (len(rows), min(len(rows), 1)))


@TABLE("unique")
def unique(value: Value, *options: Value) -> tuple:
    members = _Members([value], options)
    everything = members.sides()[0]
    kept = members.distinct(everything)
    return members.values(kept), kept[:, None] + 1, members.place(everything, kept)[:, None]


@TABLE("ismember")
def ismember(value: Value, collection: Value, *options: Value) -> tuple:
    members = _Members([value, collection], options)
    places = members.place(*members.sides()).reshape(members.shapes[0], order="F")
    return places > 0, places


@TABLE("intersect")
def intersect(first: Value, second: Value, *options: Value) -> tuple:
    members = _Members([first, second], options)
    left, right = members.sides()
    kept = members.distinct(left[members.place(left, right) > 0])
    return members.values(kept), kept[:, None] + 1, members.place(kept, right)[:, None]


@TABLE("setdiff")
def setdiff(first: Value, second: Value, *options: Value) -> tuple:
    members = _Members([first, second], options)
    members.is_row = members.shapes[0][:-1] == (1,) and not members.by_rows
    left, right = members.sides()
    kept = members.distinct(left[members.place(left, right) == 0])
    return members.values(kept), kept[:, None] + 1


def _from_both(members: _Members, positions: np.ndarray) -> tuple:
    kept = members.distinct(positions)
    left, right = kept[kept < members.split], kept[kept >= members.split] - members.split
    return members.values(kept), left[:, None] + 1, right[:, None] + 1


@TABLE("union")
def union(first: Value, second: Value, *options: Value) -> tuple:
    members = _Members([first, second], options)
    return _from_both(members, np.concatenate(members.sides()))


@TABLE("setxor")
def setxor(first: Value, second: Value, *options: Value) -> tuple:
    members = _Members([first, second], options)
    left, right = members.sides()
    return _from_both(members, np.flatnonzero(np.append(members.place(left, right), members.place(right, left)) == 0))
