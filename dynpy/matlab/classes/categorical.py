"""MATLAB's `categorical`: elements that are each one of a list of names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from dynpy.matlab.arrays import cells, is_cell, is_number, is_text, numbers, simplify, texts, vector
from dynpy.matlab.classes import wrapped
from dynpy.matlab.concatenation import as_strings
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.library.arguments import pairs
from dynpy.matlab.objects import Behaviour
from dynpy.matlab.value_types import Value, cell_column

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

METHODS = wrapped.shared_methods("categorical")
_UNDEFINED = "<undefined>"


class Categorical(wrapped.Wrapped):
    """Positions in `categories`, from 1."""

    class_name = module = "categorical"

    def __init__(self, values: Value, categories: Sequence[str]) -> None:
        super().__init__(values)
        self.categories = tuple(categories)

    def widened(self, other: Value) -> Categorical:
        more = other.categories if isinstance(other, Categorical) else texts(other) if _is_words(other) else ()
        return Categorical(self.values, list(dict.fromkeys([*self.categories, *filter(None, more)])))

    def converted(self, other: Value) -> np.ndarray:
        if not (isinstance(other, Categorical) or _is_words(other)):
            return super().converted(other)
        names = wrapped.as_cells(other) if isinstance(other, Categorical) else as_strings(other)
        codes = {name: float(code) for code, name in enumerate(self.categories, 1)}
        return np.vectorize(lambda name: codes.get(name, np.nan), otypes=[float])(names)

    def texts(self, style: str | None = None) -> list[str]:
        return [_UNDEFINED if np.isnan(code) else self.categories[int(code) - 1] for code in vector(self.values)]


def _is_words(value: Value) -> bool:
    return is_text(value) or is_cell(value)


def construct(value: Value, *rest: Value) -> Categorical:
    """`categorical(values, possible_values, their_names, 'Ordinal', true)`."""
    lists = [
        one for index, one in enumerate(rest[:2]) if not any(isinstance(given, str) for given in rest[: index + 1])
    ]
    pairs(rest[len(lists) :], "ordinal", "protected")
    if is_number(value):
        possible = as_strings(np.unique(vector(value)[~np.isnan(vector(value))])[None])
    else:
        value = wrapped.as_cells(value) if isinstance(value, wrapped.Wrapped) else as_strings(value)
        possible = cells(sorted(set(texts(value)) - {""}))
    known = Categorical(0.0, texts(as_strings(lists[0]) if lists else possible))
    names = texts(lists[1]) if len(lists) > 1 else known.categories
    if len(names) != len(known.categories):
        raise MatlabError("categorical needs one name for each possible value")
    return Categorical(known.converted(as_strings(value)), names)


@METHODS("reordercats")
def reordercats(value: Categorical, order: Value = None) -> Categorical:
    if is_number(order):
        order = cells(value.categories[int(position) - 1] for position in vector(order))
    result = Categorical(0.0, sorted(value.categories) if order is None else texts(order))
    if sorted(result.categories) != sorted(value.categories):
        raise MatlabError("the new order must list every category once")
    return result.holding(result.converted(value))


METHODS.add("categories", lambda value: cell_column(value.categories))
METHODS.add("double plotted", lambda value: value.values.copy())


@METHODS("countcats")
def countcats(value: Categorical) -> np.ndarray:
    counts = (vector(value.values)[:, None] == np.arange(len(value.categories)) + 1).sum(axis=0)
    return counts if value.shape[0] == 1 else counts[:, None]


def _chart(name: str, value: Categorical, rest: Sequence[Value], machine: Interpreter) -> Value:
    """The categories label the axis."""
    chart, axis = machine.invoke(name, [simplify(value.values), *rest], 1)[0], "y" if name == "barh" else "x"
    ticks = np.arange(1.0, len(value.categories) + 1)[None]
    machine.invoke(f"{axis}ticks", [ticks], 0)
    machine.invoke(f"{axis}ticklabels", [cells(value.categories)], 0)
    return chart


for _name in ("bar", "barh", "plot", "scatter", "stem", "errorbar"):
    METHODS.add(_name, lambda value, *rest, machine, name=_name: _chart(name, value, rest, machine))


def _restored(fields: Mapping[str, Value]) -> Categorical:
    return Categorical(numbers(fields["codes"]), texts(fields["categories"]))


def _in_python(value: Categorical) -> Any:
    import pandas

    return pandas.Categorical.from_codes(np.nan_to_num(vector(value.values)).astype(int) - 1, list(value.categories))


CLASS = Behaviour(
    METHODS.functions,
    wrapped.indexer(METHODS),
    wrapped.assign,
    wrapped.lines,
    lambda value: {"codes": value.values, "categories": cell_column(value.categories)},
    _restored,
    _in_python,
)
