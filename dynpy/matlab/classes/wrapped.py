"""What `datetime`, the durations and `categorical` share: each is an array of numbers with a meaning."""

from __future__ import annotations

import copy
import operator
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, TypeVar

import numpy as np

from dynpy.matlab import library
from dynpy.matlab.arrays import as_array, cells, char_matrix, describe, numbers, simplify, text
from dynpy.matlab.assignment import DELETE, with_part
from dynpy.matlab.concatenation import concatenate
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.indexing import pick
from dynpy.matlab.library.registry import Table
from dynpy.matlab.objects import Method, Path
from dynpy.matlab.operators import aligned
from dynpy.matlab.value_types import Object, StringArray, Value

W = TypeVar("W", bound="Wrapped")
_REARRANGING = "transpose ctranspose reshape repmat repelem flip fliplr flipud circshift squeeze sort unique mode"
_ON_PAIRS = "min max union intersect setdiff setxor"


class Wrapped(Object):
    """NaN among the `values` is a missing element."""

    settings: ClassVar[dict[str, str]] = {}  # MATLAB's name of each property, with its attribute

    def __init__(self, values: Value) -> None:
        self.values = as_array(values)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    def holding(self: W, values: Value) -> W:
        """Other elements, with the same settings."""
        result = copy.copy(self)
        result.values = numbers(values)
        return result

    def widened(self: W, other: Value) -> W:
        """With the settings that it needs to hold the elements of `other` too."""
        return self

    def converted(self, other: Value) -> np.ndarray:
        """The numbers that stand for the elements of `other` here."""
        if type(other) is type(self):
            return other.values
        if type(other) is float and np.isnan(other):
            return as_array(other)
        raise MatlabError(f"a {self.class_name} cannot be combined with {describe(other)}", "convert one of them")

    def texts(self, style: str | None = None) -> list[str]:
        """The text of each element, down the columns."""
        raise NotImplementedError

    def part(self, name: str) -> Value:
        return getattr(self, self.settings[name]) if name in self.settings else None

    def with_part(self, name: str, value: Value) -> Wrapped:
        if name not in self.settings:
            raise MatlabError(f"the property '{name}' of a {self.class_name} cannot be set", doubtful=True)
        result = self.holding(self.values)
        setattr(result, self.settings[name], text(value))
        return result


def leader(*operands: Value) -> Any:
    """The first of the operands that is wrapped, made wide enough for all."""
    first = next(operand for operand in operands if isinstance(operand, Wrapped))
    for operand in operands:
        first = first.widened(operand)
    return first


def as_cells(value: Wrapped, style: Value = None) -> np.ndarray:
    return cells(value.texts(None if style is None else text(style)), value.shape)


def _built_in(name: str, paired: bool, wraps: bool) -> Method:
    """A built-in function on the numbers. If `paired`, its second input holds elements too."""

    def call(machine: Any, arguments: list[Value], nargout: int) -> list[Value]:
        count = 2 if paired and len(arguments) > 1 and np.size(arguments[1]) else 1
        first, function = leader(*arguments[:count]), library.find(name)
        assert function
        plain = [simplify(first.converted(one)) for one in arguments[:count]]
        result, *rest = function(machine, plain + arguments[count:], nargout)
        return [first.holding(result) if wraps else result, *rest]

    return call


def _joined(axis: int, *parts: Value) -> Wrapped:
    first = leader(*parts)
    return first.holding(concatenate([first.converted(part) for part in parts], axis))


def _comparison(name: str) -> Callable[[Value, Value], np.ndarray]:
    def compare(left: Value, right: Value) -> np.ndarray:
        first = leader(left, right)
        return getattr(operator, name)(*aligned(first.converted(left), first.converted(right), "a comparison"))

    return compare


def shared_methods(title: str, also_rearranging: str = "") -> Table:
    methods = Table(title)
    for names, paired, wraps in (
        (f"{_REARRANGING} {also_rearranging}", False, True),
        (_ON_PAIRS, True, True),
        ("ismember", True, False),
        ("issorted", False, False),
    ):
        methods.functions |= {name: _built_in(name, paired, wraps) for name in names.split()}
    for name in ("eq", "ne", "lt", "le", "gt", "ge"):
        methods.add(name, _comparison(name))
    methods.add("horzcat", lambda *parts: _joined(1, *parts))
    methods.add("vertcat", lambda *parts: _joined(0, *parts))
    methods.add("ismissing isnat isnan isundefined", lambda value: np.isnan(value.values))
    methods.add("cellstr", as_cells)
    methods.add("string", lambda value, style=None: as_cells(value, style).view(StringArray))
    methods.add("char", lambda value, style=None: char_matrix(as_cells(value, style).ravel(order="F").tolist()))
    return methods


def indexer(methods: Table) -> Callable[[Wrapped, str, list[Value]], Value]:
    def index(value: Wrapped, kind: str, keys: list[Value]) -> Value:
        if kind == "(":
            return value.holding(pick(value.values, keys))
        if kind == "{":
            raise MatlabError(f"braces do not index a {value.class_name}", "use parentheses")
        if (found := value.part(name := text(keys[0]))) is None and name not in methods.functions:
            raise MatlabError(f"a {value.class_name} has no property '{name}'", doubtful=True)
        return found

    return index


def assign(current: Wrapped | None, path: Path, value: Value) -> Wrapped:
    current = current or value.holding(np.zeros((0, 0)))
    (kind, key), rest = path[0], path[1:]
    if kind == "." and not rest:
        return current.with_part(key, value)
    if kind != "(" or rest:
        raise MatlabError(f"this part of a {current.class_name} cannot be assigned", "assign whole elements")
    if value is DELETE:
        return current.holding(with_part(current.values, path, DELETE))
    current = current.widened(value)
    new = current.converted(value)
    is_set = numbers(with_part(np.ones(current.shape), path, simplify(np.ones(new.shape))))
    return current.holding(np.where(is_set, numbers(with_part(current.values, path, simplify(new))), np.nan))


def lines(value: Wrapped, digits: int) -> list[str]:
    rows: Sequence[Sequence[str]] = as_cells(value).reshape(value.shape[0], -1).tolist() if value.values.size else ()
    width = max((len(item) for row in rows for item in row), default=0) + 3
    return ["".join(item.rjust(width) for item in row) for row in rows]
