"""MATLAB values as Python objects.

| MATLAB | Python |
|---|---|
| real, complex or logical scalar | `float`, `complex`, `bool` |
| any other numeric or logical array | `ndarray` of `float64`, `complex128` or `bool`, with two or more dimensions |
| row of characters | `str` |
| any other char array | `ndarray` of `U1` |
| cell array | `ndarray` of `object`, with two or more dimensions |
| 1-by-1 struct | `dict` |
| any other struct array | `StructArray` |
| string scalar, string array | `String` (a `str`), `StringArray` (a cell array of `str`) |
| function handle, `containers.Map`, table | `FunctionHandle`, `Map`, `DataTable` |
| Dynare's `dates` and `dseries` | `Dates`, `TimeSeries` |

MATLAB copies on assignment. Here values are shared instead, so one that anybody else holds is never changed
in place. The exceptions are those of MATLAB: a `Map`, and the attributes, never the arrays, of a `dates` or `dseries`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, ClassVar

import numpy as np

Value = Any
_NUMBERS = (int, float, np.integer, np.floating)


class String(str):
    """A double-quoted string: one element, where a row of characters has many."""


class StringArray(np.ndarray):
    """An array of strings. Code that does not look for it sees a cell array of text."""


class StructArray:
    """Structs with the same fields. `items` is an `object` array of dicts, with two or more dimensions."""

    __slots__ = ("fields", "items")

    def __init__(self, fields: Iterable[str], items: np.ndarray) -> None:
        self.fields = tuple(fields)
        self.items = items


class FunctionHandle:
    """`@name` or `@(x) ...`. `call` takes the arguments and the number of outputs wanted."""

    __slots__ = ("call", "inputs", "text")

    def __init__(self, text: str, call: Callable[[list[Value], int], list[Value]], inputs: int | None = None) -> None:
        self.text = text
        self.call = call
        self.inputs = inputs


class Cleanup(FunctionHandle):
    """An `onCleanup`, with its task."""


class Map:
    """A `containers.Map`. As in MATLAB, every copy is the same map."""

    def __init__(self, entries: dict[str | float, Value]) -> None:
        self.entries = entries


class Object:
    """A value of a class that has methods. `module` names the module of `matlab.classes` that holds them."""

    class_name: ClassVar[str]
    module: ClassVar[str]

    @property
    def shape(self) -> tuple[int, ...]:
        raise NotImplementedError


class DataTable(Object):
    """A `table`: named columns of one height, and perhaps a name for each row."""

    class_name = module = "table"

    def __init__(
        self, columns: dict[str, Value], row_names: tuple[str, ...], properties: dict[str, Value] | None = None
    ) -> None:
        self.columns = columns
        self.row_names = row_names
        self.properties = properties or {}  # those that only describe it, such as `VariableUnits`

    @property
    def shape(self) -> tuple[int, ...]:
        first = next(iter(self.columns.values()), np.zeros((len(self.row_names), 0)))
        first = first.items if isinstance(first, StructArray) else first
        return getattr(first, "shape", (1,))[0], len(self.columns)


class Dates(Object):
    """Dynare's `dates`. `periods` holds whole numbers that count as `time_series.Date` does."""

    class_name = module = "dates"

    def __init__(self, frequency: int, periods: np.ndarray) -> None:
        self.frequency = frequency  # 0 while it has neither dates nor a frequency
        self.periods = periods

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.periods), 1


class TimeSeries(Object):
    """Dynare's `dseries`: `data` has a row for each date and a column for each name.

    `notes` holds, by variable, what differs from the default: "tex", "ops", and ".NAME" for each of `tag_names`.
    """

    class_name = module = "dseries"

    def __init__(self, data: np.ndarray, names: tuple[str, ...], dates: Dates) -> None:
        self.data = data
        self.names = names
        self.dates = dates
        self.notes: dict[str, dict[str, Value]] = {}
        self.tag_names: tuple[str, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        return self.data.shape


class CaughtError(dict):
    """An `MException`: a struct of `identifier`, `message` and `stack`."""


def struct_row(structs: Iterable[dict[str, Value]]) -> Value:
    """A 1-by-n struct array from dicts that have the same keys."""
    items = cell_column(structs).T
    return items[0, 0] if items.size == 1 else StructArray(items[0, 0] if items.size else (), items)


def cell_column(items: Iterable[Value]) -> np.ndarray:
    """An n-by-1 cell array."""
    listed = list(items)
    cells = np.empty((len(listed), 1), dtype=object)
    for row, item in enumerate(listed):
        cells[row, 0] = item
    return cells


def from_python(item: Any) -> Value:
    """The MATLAB value of a Python one. A vector becomes a column, a list or tuple a cell column, None `[]`."""
    if type(item) in (float, bool, str):
        return item
    if isinstance(item, np.bool_):
        return bool(item)
    if isinstance(item, _NUMBERS):
        return float(item)
    if item is None:
        return np.zeros((0, 0))
    if isinstance(item, dict):
        return {key: from_python(entry) for key, entry in item.items()}
    if isinstance(item, (list, tuple)):
        return cell_column(map(from_python, item))
    if isinstance(item, np.ndarray):
        array = item.astype(float) if item.dtype.kind in "iu" else item.copy()
        if array.size == 1 and array.dtype.kind in "fcb":
            return array.item()
        while array.ndim > 2 and array.shape[-1] == 1:  # MATLAB keeps no trailing dimension of one
            array = array[..., 0]
        return array.reshape(-1, 1) if array.ndim < 2 else array
    return item


# Graphics handles are numbers, as in Octave, told from other numbers by their fraction.
GRAPHIC_FRACTION = 2.0**-13 + 2.0**-29


def is_graphic(value: Value) -> bool:
    return type(value) is float and value % 1 == GRAPHIC_FRACTION
