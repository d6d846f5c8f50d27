"""Making and writing a `table`, and working by groups. A table's own methods are in `matlab.classes`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab import objects
from dynpy.matlab.arrays import (
    EMPTY,
    cells,
    class_of,
    fields_of,
    filled,
    integer,
    is_cell,
    is_true,
    like,
    shape_of,
    simplify,
    text,
    texts,
    vector,
)
from dynpy.matlab.classes import categorical
from dynpy.matlab.concatenation import concatenate
from dynpy.matlab.data_tables import as_matrix, checked, columns_of, from_cells, named, packed, single_columns
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.groups import group_numbers
from dynpy.matlab.indexing import field, pick
from dynpy.matlab.library.arguments import flags, pairs, shape_from
from dynpy.matlab.library.data_files import writematrix
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import DataTable, Object, String, StringArray, Value, cell_column

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Tables and groups")
_NAMING = ("variablenames", "rownames")


def _built(columns: Sequence[Value], options: Sequence[Value], names: Sequence[str] = ()) -> DataTable:
    settings = pairs(options, *_NAMING)
    names = texts(settings.get("variablenames", cells(names or (f"Var{n + 1}" for n in range(len(columns))))))
    return named(names, columns, texts(settings.get("rownames", cells(()))))


def _variable_name(value: Value, machine: Interpreter) -> str | None:
    """That of the caller's one variable that is this very value."""
    found = [name for name in machine.frame.names() if machine.frame.get(name) is value and name != "ans"]
    return found[0] if len(found) == 1 else None


def _blank_column(kind: str, height: int, machine: Interpreter) -> Value:
    shape, word = (height, 1), flags([kind], "double", "logical", "string", "cell", "cellstr", "datetime").pop()
    if word in ("double", "logical"):
        return simplify(np.zeros(shape, float if word == "double" else bool))
    if word == "datetime":
        return machine.invoke("NaT", [float(height), 1.0], 1)[0]
    blank = filled(shape, np.dtype(object), EMPTY if word == "cell" else "")
    return simplify(blank.view(StringArray)) if word == "string" else blank


@TABLE("table")
def table(*arguments: Value, machine: Interpreter) -> DataTable:
    """A column that is a whole variable takes that variable's name."""
    known = (*_NAMING, "size", "variabletypes")
    is_option = [type(one) is str or (type(one) is String and one.lower() in known) for one in arguments]
    count = is_option.index(True) if any(is_option) else len(arguments)
    columns, settings = list(arguments[:count]), pairs(arguments[count:], *known)
    names = [_variable_name(column, machine) or f"Var{index + 1}" for index, column in enumerate(columns)]
    if "size" in settings:
        height = shape_from([settings.pop("size")])[0]
        columns = [_blank_column(kind, height, machine) for kind in texts(settings.pop("variabletypes"))]
    return _built(columns, [item for pair in settings.items() for item in pair], names)


def _from_matrix(columns: Sequence[Value], value: Value, options: Sequence[Value], machine: Interpreter) -> DataTable:
    """The columns of a variable `x` are named `x1`, `x2` and so on."""
    stem = _variable_name(value, machine)
    names = [stem] if stem and len(columns) == 1 else [f"{stem or 'Var'}{n + 1}" for n in range(len(columns))]
    return _built(columns, options, names)


TABLE.add("array2table", lambda value, *options, machine: _from_matrix(columns_of(value), value, options, machine))
TABLE.add("cell2table", lambda value, *options, machine: _from_matrix(from_cells(value), value, options, machine))
TABLE.add("table2array", as_matrix)
TABLE.add("vartype", lambda kind, *, machine: machine.handle(f"is{text(kind)}"))
TABLE.add("categorical", categorical.construct)
TABLE.add("iscategorical", lambda value: class_of(value) == "categorical")


@TABLE("struct2table")
def struct2table(value: Value, *options: Value) -> DataTable:
    settings = pairs(options, "asarray", "rownames")
    is_whole = isinstance(value, dict) and not is_true(settings.get("asarray", False))
    columns = value if is_whole else {one: packed(field(value, one)) for one in fields_of(value)}
    return checked(dict(columns), texts(settings.get("rownames", cells(()))))


@TABLE("table2cell")
def table2cell(value: DataTable) -> np.ndarray:
    rows = [float(row + 1) for row in range(value.shape[0])]
    items = (pick(column, [row, ":"]) for column in value.columns.values() for row in rows)
    return cells((one.item() if is_cell(one) and one.size == 1 else one for one in items), value.shape)


@TABLE("table2struct")
def table2struct(value: DataTable, *options: Value) -> Value:
    if is_true(pairs(options, "toscalar").get("toscalar", False)):
        return dict(value.columns)
    structs = cell_column(dict(zip(value.columns, row, strict=True)) for row in table2cell(value))
    return like(dict.fromkeys(value.columns), structs)


@TABLE("printmat")
def printmat(value: Value, title: Value = "ans", rows: Value = "", heads: Value = "", *, machine: Interpreter) -> None:
    """The labels are words with blanks between them."""
    counts = (map(str, range(1, extent + 1)) for extent in shape_of(value))
    row_names, names = (text(given).split() or list(count) for given, count in zip((rows, heads), counts, strict=True))
    machine.show(text(title), named(names, columns_of(value), row_names))


def _end_rows(value: Value, count: Value, is_head: bool) -> Value:
    rows = np.arange(1.0, shape_of(value)[0] + 1)
    return pick(value, [(rows[: integer(count)] if is_head else rows[max(len(rows) - integer(count), 0) :])[None], ":"])


TABLE.add("head", lambda value, count=8.0: _end_rows(value, count, True))
TABLE.add("tail", lambda value, count=8.0: _end_rows(value, count, False))


@TABLE("findgroups")
def findgroups(first: Value, *more: Value) -> tuple:
    is_table = isinstance(first, DataTable)
    keys = list(first.columns.values()) if is_table else [pick(one, [":"]) for one in (first, *more)]
    groups, firsts = group_numbers(keys)
    numbered, rows = np.where(groups < 0, np.nan, groups + 1.0), firsts[:, None] + 1.0
    if is_table:
        return numbered[:, None], pick(first, [rows, ":"])
    return numbered.reshape(shape_of(first)), *(pick(one, [rows]) for one in (first, *more))


@TABLE("splitapply")
def splitapply(function: Value, first: Value, *rest: Value, machine: Interpreter, nargout: int) -> tuple:
    *data, groups = (first, *rest)
    data = [column for one in data for column in (one.columns.values() if isinstance(one, DataTable) else [one])]
    axis, results = int(shape_of(groups)[0] == 1), []
    for group in np.unique(vector(groups)[~np.isnan(vector(groups))]):
        chosen = (vector(groups) == group)[:, None]
        parts = [pick(one, [":", chosen] if axis else [chosen, ":"]) for one in data]
        results.append(machine.invoke(function, parts, max(nargout, 1)))
    return tuple(concatenate(outputs, axis) for outputs in zip(*results, strict=True))


def _writable(column: Value) -> Value:
    return objects.operate("cellstr", column) if isinstance(column, Object) else column


@TABLE("writetable")
def writetable(value: DataTable, name: Value, *options: Value, machine: Interpreter) -> None:
    known = ("writerownames", "writevariablenames", "delimiter", "sheet", "range", "writemode", "filetype")
    settings = pairs(options, *known)
    if not isinstance(value, DataTable):
        raise MatlabError(f"writetable needs a table, not a {class_of(value)}", "use writematrix or writecell")
    plain = checked({key: _writable(column) for key, column in single_columns(value).items()})
    grid = np.vstack([cells(plain.columns), table2cell(plain)])
    if is_true(settings.pop("writerownames", False)) and value.row_names:
        grid = np.hstack([cell_column(["Row", *value.row_names]), grid])
    grid = grid if is_true(settings.pop("writevariablenames", settings.get("writemode") != "append")) else grid[1:]
    writematrix(grid, name, *(item for pair in settings.items() for item in pair), machine=machine)
