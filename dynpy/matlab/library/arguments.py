"""Reading the arguments that many built-ins share: sizes, dimensions, flags and name-value pairs."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dynpy.matlab.arrays import class_of, integer, is_blank, is_text, text, vector
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.limits import check_size
from dynpy.matlab.value_types import Value

_MOST_DIMENSIONS = 32


def shape_from(sizes: Sequence[Value]) -> tuple[int, ...]:
    """The shape meant by `()`, `(n)`, `(m, n, ...)` or `([m, n, ...])`."""
    if len(sizes) > 1 and is_text(sizes[-2]) and class_of(sizes[-1]) == "double":
        flags(sizes[-2:-1], "like")
        sizes = sizes[:-2]
    elif sizes and is_text(sizes[-1]):
        flags(sizes[-1:], "double")
        sizes = sizes[:-1]
    flags(sizes)
    extents = [
        max(integer(float(n.real)), 0) for size in sizes for n in (vector(size) if not is_blank(size) else [0.0])
    ]
    shape = tuple(extents * 2 if len(extents) == 1 else extents or [1, 1])
    check_size(shape)
    return shape


def axis_of(array: np.ndarray, dimension: Value = None) -> tuple[np.ndarray, int]:
    """The axis named, or else the first that is not of length 1, and the array with enough dimensions to have it."""
    if is_blank(dimension):
        return array, next((axis for axis, extent in enumerate(array.shape) if extent != 1), 0)
    axis = integer(dimension) - 1
    if not 0 <= axis < _MOST_DIMENSIONS:
        raise MatlabError(f"a dimension must be from 1 to {_MOST_DIMENSIONS}, not {axis + 1}")
    return array.reshape(array.shape + (1,) * (axis + 1 - array.ndim)), axis


def flags(values: Sequence[Value], *known: str) -> set[str]:
    """The words among the values, in lower case. A word that is not known is refused, never skipped."""
    words = {text(value).lower() for value in values if is_text(value)}
    if unknown := words - set(known):
        raise unsupported(f"the option '{min(unknown)}'", f"use one of: {', '.join(known)}" if known else None)
    return words


def split_flags(values: Sequence[Value], *known: str) -> tuple[list[Value], set[str]]:
    return [value for value in values if not is_text(value)], flags(values, *known)


def split_options(values: Sequence[Value], *known: str) -> tuple[tuple[Value, ...], dict[str, Value]]:
    """The values before the first of these names, and the pairs from there on."""
    start = next((n for n, one in enumerate(values) if isinstance(one, str) and one.lower() in known), len(values))
    return tuple(values[:start]), pairs(values[start:], *known)


def pairs(values: Sequence[Value], *known: str) -> dict[str, Value]:
    """Name-value pairs by lower-case name. A name may be cut short."""
    if len(values) % 2:
        raise MatlabError("options must come in pairs of name and value", doubtful=True)
    found = {}
    for name, value in zip(values[::2], values[1::2], strict=True):
        word = text(name).lower()
        word = word if word in known else next((one for one in known if one.startswith(word)), word)
        flags([word], *known)
        found[word] = value
    return found
