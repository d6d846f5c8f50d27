"""Finding, sorting and counting."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import (
    as_array,
    cells,
    integer,
    is_blank,
    is_cell,
    is_text,
    like,
    numbers,
    scalar,
    simplify,
    texts,
    vector,
)
from dynpy.matlab.errors import unsupported
from dynpy.matlab.library.arguments import axis_of, flags, pairs, shape_from, split_flags
from dynpy.matlab.library.registry import Table
from dynpy.matlab.limits import check_size
from dynpy.matlab.value_types import Value

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Searching and sorting")


@TABLE("find")
def find(value: Value, count: Value = None, direction: Value = "first", *, nargout: int) -> Value:
    array, flat = as_array(value), vector(value)
    found = np.flatnonzero(flat)
    if count is not None:
        kept = int(min(scalar(count), len(found)))
        found = found[len(found) - kept :] if "last" in flags([direction], "first", "last") else found[:kept]
    shape = (1, len(found)) if array.shape[:-1] == (1,) else (len(found), 1)
    found = found.reshape((0, 0) if array.shape in ((0, 0), (1, 1)) and not found.size else shape)
    if nargout < 2:
        return found + 1
    return found % max(len(array), 1) + 1, found // max(len(array), 1) + 1, array.ravel(order="F")[found]


TABLE.add("nonzeros", lambda value: vector(value)[vector(value) != 0][:, None])


def ranks(value: Value) -> np.ndarray:
    """Whole numbers in the order that MATLAB sorts the elements: NaN last, complex by modulus and then angle."""
    shape = as_array(value).shape
    keys = np.array(texts(value), dtype=str) if is_cell(value) else vector(value)
    if keys.dtype.kind == "c":
        keys = abs(keys) + 1j * np.angle(keys)
    return np.unique(keys, return_inverse=True)[1].reshape(shape, order="F")


@TABLE("sort")
def sort(value: Value, *options: Value) -> Value:
    dimensions, words = split_flags(options, "ascend", "descend")
    array, axis = axis_of(as_array(value), *dimensions)
    order = np.argsort(ranks(array) * (-1 if "descend" in words else 1), axis, kind="stable")
    return like(value, np.take_along_axis(array, order, axis)), order + 1


@TABLE("sortrows")
def sortrows(value: Value, *options: Value) -> Value:
    chosen, words = split_flags(options, "ascend", "descend")
    array = as_array(value)
    columns = vector(chosen[0]).astype(int) if chosen else np.arange(1, array.shape[1] + 1)
    keys = [np.sign(column) * ranks(_column(array, abs(column) - 1)).ravel() for column in columns[::-1]]
    order = np.lexsort(np.array(keys) * (-1 if "descend" in words else 1)) if keys else np.arange(len(array))
    return like(value, array[order]), order[:, None] + 1


def _column(array: np.ndarray, index: int) -> np.ndarray:
    column = array[:, [index]]
    return column.astype(float) if is_cell(column) and all(type(item) is float for item in column.flat) else column


TABLE.add("issorted", lambda value: bool((np.diff(ranks(value).ravel()) >= 0).all()))


@TABLE("histc")
def histc(value: Value, edges: Value) -> Value:
    array, bounds = numbers(value), vector(edges)
    bins = np.where(array <= bounds[-1], np.searchsorted(bounds, array, side="right"), 0)
    columns = bins.T if len(bins) > 1 else bins
    counts = np.array([np.bincount(column, minlength=len(bounds) + 1)[1:] for column in columns])
    return (counts.T if len(bins) > 1 else counts), bins


@TABLE("histcounts")
def histcounts(value: Value, edges: Value = 0.0, *options: Value) -> tuple:
    if is_text(edges) or len(vector(edges)) < 2:
        raise unsupported("histcounts without the edges of the bins", "give them, as in linspace(min(x), max(x), 11)")
    counts, bounds = np.histogram(vector(value), vector(edges))
    shares = counts / len(vector(value))
    kinds = {"count": counts, "probability": shares, "pdf": shares / np.diff(bounds), "cdf": np.cumsum(shares)}
    return kinds[flags([pairs(options, "normalization").get("normalization", "count")], *kinds).pop()], bounds


def _leading(order: str, value: Value, count: Value) -> tuple:
    sample = numbers(value)
    axis = axis_of(sample)[1]
    places = np.argsort(-sample if order == "descend" else sample, axis, kind="stable")
    places = places.take(range(min(integer(count), sample.shape[axis])), axis)
    return np.take_along_axis(sample, places, axis), places + 1


TABLE.add("maxk", lambda value, count: _leading("descend", value, count))
TABLE.add("mink", lambda value, count: _leading("ascend", value, count))


@TABLE("accumarray")
def accumarray(
    subscripts: Value,
    values: Value,
    size: Value = None,
    reduce: Value = None,
    fill: Value = 0.0,
    *,
    machine: Interpreter,
) -> Value:
    positions = numbers(subscripts).astype(int)
    positions = np.column_stack([positions, np.ones_like(positions)]) if positions.shape[1] == 1 else positions
    shape = shape_from([positions.max(axis=0)[None] * 1.0 if is_blank(size) else size])
    linear = np.ravel_multi_index(tuple(positions.T - 1), shape, order="F")
    data = np.broadcast_to(vector(values), linear.shape)
    groups = [scalar(fill)] * int(np.prod(shape))
    for index in np.unique(linear):
        members = simplify(data[linear == index][:, None])
        groups[index] = scalar(machine.invoke("sum" if is_blank(reduce) else reduce, [members], 1)[0])
    return cells(groups, shape).astype(float)


def _combinations(value: Value, count: Value) -> np.ndarray:
    items, chosen = vector(value), integer(count)
    check_size((math.comb(len(items), chosen), chosen))
    return np.array(list(itertools.combinations(items, chosen))).reshape(-1, chosen)


@TABLE("nchoosek")
def nchoosek(value: Value, count: Value) -> Value:
    from scipy.special import comb

    return np.round(comb(value, integer(count))) if type(value) is float else _combinations(value, count)
