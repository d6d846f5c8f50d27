"""Reading and assigning the parts of a `table`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dynpy.matlab.arrays import (
    EMPTY,
    cells,
    describe,
    elements,
    is_cell,
    is_number,
    is_string,
    is_text,
    is_true,
    shape_of,
    text,
    texts,
    vector,
)
from dynpy.matlab.assignment import DELETE, with_part
from dynpy.matlab.concatenation import concatenate
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.indexing import is_colon, pick, subscript
from dynpy.matlab.objects import Path
from dynpy.matlab.value_types import DataTable, FunctionHandle, Object, Value, cell_column
from dynpy.messages.diagnostics import did_you_mean

_DESCRIBING = {"Description": "", "UserData": EMPTY, "DimensionNames": cells(["Row", "Variables"])}
_DESCRIBING |= dict.fromkeys(("VariableUnits", "VariableDescriptions"), cells((), (0, 0)))


def checked(columns: dict[str, Value], row_names: Sequence[str] = (), model: DataTable | None = None) -> DataTable:
    """It takes its descriptions from `model`, if that has the same variables."""
    heights = {shape_of(column)[0] for column in columns.values()}
    if len(heights | ({len(row_names)} if row_names else set())) > 1:
        raise MatlabError("the variables and row names of a table must all have the same number of rows")
    return DataTable(columns, tuple(row_names), model.properties if model and model.shape[1] == len(columns) else None)


def named(names: Sequence[str], columns: Sequence[Value], row_names: Sequence[str] = ()) -> DataTable:
    if len(names) != len(columns):
        raise MatlabError(f"{len(names)} name(s) are given for the {len(columns)} variable(s) of a table")
    for twice in (name for index, name in enumerate(names) if name in names[:index]):
        raise MatlabError(f"two variables of the table would be named '{twice}'", "rename one of them")
    return checked(dict(zip(names, columns, strict=True)), row_names)


def _is_names(index: Value) -> bool:
    return not is_colon(index) and (is_text(index) or is_cell(index))


def _by_position(index: Value, names: Sequence[str]) -> Value:
    if not _is_names(index):
        return index
    for missing in (name for name in texts(index) if name not in names):
        raise MatlabError(f"the table has no row or variable '{missing}'", did_you_mean(missing, names))
    return concatenate([names.index(name) + 1.0 for name in texts(index)], 1)


def variables_at(table: DataTable, index: Value) -> list[str]:
    """The names that positions, a mask, names or a test such as `vartype` stand for."""
    if isinstance(index, FunctionHandle):
        return [name for name, column in table.columns.items() if is_true(index.call([column], 1)[0])]
    return texts(pick(cells(table.columns), [_by_position(index, list(table.columns))]))


def part(table: DataTable, subscripts: Sequence[Value]) -> DataTable:
    """`T(rows, variables)`, each by position or by name."""
    if len(subscripts) != 2:
        raise MatlabError("a table takes two subscripts: rows and variables")
    rows = _by_position(subscripts[0], table.row_names)
    row_names = texts(pick(cells(table.row_names), [rows])) if table.row_names else ()
    columns = {name: pick(table.columns[name], [rows, ":"]) for name in variables_at(table, subscripts[1])}
    return checked(columns, row_names, table if is_colon(subscripts[1]) else None)


def rows_of(table: DataTable, positions: np.ndarray) -> DataTable:
    """`positions` count from 0."""
    return part(table, [positions[:, None] + 1.0, ":"])


def as_matrix(table: DataTable) -> Value:
    return concatenate(list(table.columns.values()), 1)


def columns_of(value: Value) -> list[Value]:
    return [pick(value, [":", index + 1.0]) for index in range(shape_of(value)[1])]


def single_columns(table: DataTable) -> dict[str, Value]:
    """A variable `x` of several columns gives `x_1`, `x_2` and so on."""
    split = {
        name: [cell_column(texts(one))] if is_text(one) else columns_of(one) for name, one in table.columns.items()
    }
    return {
        f"{name}_{index + 1}" if len(columns) > 1 else name: column
        for name, columns in split.items()
        for index, column in enumerate(columns)
    }


def packed(items: Sequence[Value]) -> Value:
    """A column from one value for each row. Numbers, strings and objects are stacked; the rest stays in cells."""
    is_row = all(shape_of(item)[0] == 1 for item in items) and len({shape_of(item) for item in items}) == 1
    kinds = (is_number, is_string, lambda item: isinstance(item, Object))
    return concatenate(items, 0) if is_row and any(all(map(kind, items)) for kind in kinds) else cell_column(items)


def from_cells(value: np.ndarray) -> list[Value]:
    return [packed(elements(column)) for column in columns_of(value)]


def _properties(table: DataTable) -> dict[str, Value]:
    row_names = cell_column(table.row_names) if table.row_names else cells((), (0, 0))
    return {"VariableNames": cells(table.columns), "RowNames": row_names} | _DESCRIBING | table.properties


def index(table: DataTable, kind: str, keys: Sequence[Value]) -> Value:
    if kind != ".":
        return part(table, keys) if kind == "(" else as_matrix(part(table, keys))
    name = variables_at(table, keys[0])[0] if is_number(keys[0]) else text(keys[0])
    if name in table.columns:
        return table.columns[name]
    if name in ("Properties", "Row"):
        return _properties(table) if name == "Properties" else _properties(table)["RowNames"]
    if name != "Variables":
        raise MatlabError(f"the table has no variable '{name}'", did_you_mean(name, table.columns), doubtful=True)
    return as_matrix(table)


def _with_properties(table: DataTable, properties: dict[str, Value]) -> DataTable:
    names, row_names = (texts(properties.pop(key)) for key in ("VariableNames", "RowNames"))
    for unknown in properties.keys() - _DESCRIBING.keys():
        raise unsupported(f"the table property '{unknown}'")
    result = named(names, list(table.columns.values()), list(filter(None, row_names)))
    result.properties = properties
    return result


def _lengthened(column: Value, height: int) -> Value:
    """With zeros, empty cells or missing elements in the new rows."""
    if shape_of(column)[0] >= height:
        return column
    rows, width = shape_of(column)
    filler: Value = np.nan if isinstance(column, Object) else "" if is_string(column) else 0.0
    filler = cells([EMPTY]) if is_cell(column) and not is_string(column) else filler
    block = [np.arange(rows + 1.0, height + 1)[None], np.arange(1.0, max(width, 1) + 1)[None]]
    return with_part(column, [("(", block)], filler)


def _with_columns(table: DataTable, changed: dict[str, Value], new_rows: Sequence[str] = ()) -> DataTable:
    """Every column grows to the height of the tallest."""
    columns = table.columns | changed
    height = max((shape_of(column)[0] for column in columns.values()), default=0)
    names = [*table.row_names, *new_rows]
    names += [f"Row{row + 1}" for row in range(len(names), height)] if names else []
    return checked({name: _lengthened(column, height) for name, column in columns.items()}, names, table)


def _assigned_rows(table: DataTable, index: Value, names: Sequence[str]) -> Value:
    """A colon is spelt out, since a new variable has no rows yet."""
    return (
        np.arange(1.0, table.shape[0] + 1)[None] if is_colon(index) and table.shape[0] else _by_position(index, names)
    )


def _with_variable(table: DataTable, name: str, rest: Path, value: Value) -> DataTable:
    if name == "Properties":
        if rest[:1] == [(".", "VariableNames")] and rest[1:] and _is_names(rest[1][1][0]):  # VariableNames{'old'}
            rest = [rest[0], (rest[1][0], [_by_position(rest[1][1][0], list(table.columns))]), *rest[2:]]
        return _with_properties(table, dict(with_part(_properties(table), rest, value)))
    if name == "Variables" and name not in table.columns:
        return _with_block(table, "{", [":", ":"], with_part(as_matrix(table), rest, value))
    if not rest and shape_of(value) == (0, 0) and name in table.columns:
        return _without(table, [":", name])
    if not rest:
        if table.columns and shape_of(value)[0] != table.shape[0] > 0:
            raise MatlabError(f"'{name}' needs the table's {table.shape[0]} rows, but is {describe(value)}")
        return _with_columns(table, {name: value})
    column, (kind, keys) = table.columns.get(name, EMPTY), rest[0]
    if kind != "." and len(keys) == 1 and shape_of(column)[1] < 2:  # one index into a column counts rows
        rest = [(kind, [_assigned_rows(table, keys[0], table.row_names), 1.0]), *rest[1:]]
    return _with_columns(table, {name: with_part(column, rest, value)})


def _without(table: DataTable, subscripts: Sequence[Value]) -> DataTable:
    if is_colon(subscripts[0]) and not is_colon(subscripts[1]):
        dropped = variables_at(table, subscripts[1])
        return checked({name: one for name, one in table.columns.items() if name not in dropped}, table.row_names)
    if not is_colon(subscripts[1]):
        raise MatlabError("only whole rows or variables of a table can be deleted", "make the other index a colon")
    every = np.arange(table.shape[0], dtype=float)[:, None]
    return rows_of(
        table, vector(with_part(every, [("(", [_by_position(subscripts[0], table.row_names), ":"])], DELETE))
    )


def _assigned_names(table: DataTable, index: Value, value: Value) -> list[str]:
    """Those of the assigned variables, which may be new."""
    if _is_names(index):
        return texts(index)
    if is_colon(index) and isinstance(value, DataTable) and not table.columns:
        return list(value.columns)
    known = list(table.columns)
    positions = subscript(index, len(known) or shape_of(value)[1]).positions.tolist()
    return [known[position] if position < len(known) else f"Var{position + 1}" for position in positions]


def _with_block(table: DataTable, kind: str, subscripts: Sequence[Value], value: Value) -> DataTable:
    rows, names = subscripts[0], _assigned_names(table, subscripts[1], value)
    new_rows = [name for name in texts(rows) if name not in table.row_names] if _is_names(rows) else []
    rows = _assigned_rows(table, rows, [*table.row_names, *new_rows])
    if isinstance(value, DataTable):
        sources = list(value.columns.values())
    elif kind == "(" and is_cell(value) and not is_string(value):
        sources = from_cells(value)
    else:
        sources = [value] if len(names) == 1 else columns_of(value)
    if len(sources) not in (1, len(names)):
        raise MatlabError(f"{describe(value)} cannot be assigned to {len(names)} variable(s) of a table")
    changed = {}
    for name, source in zip(names, sources * len(names), strict=False):
        column = table.columns.get(name, EMPTY)
        changed[name] = with_part(column if shape_of(column)[0] else EMPTY, [("(", [rows, ":"])], source)
    return _with_columns(table, changed, new_rows)


def assign(table: DataTable | None, path: Path, value: Value) -> DataTable:
    table, (kind, key), rest = table or DataTable({}, ()), path[0], list(path[1:])
    if kind == ".":
        return _with_variable(table, key if isinstance(key, str) else variables_at(table, key)[0], rest, value)
    if len(key) != 2:
        raise MatlabError("a table takes two subscripts: rows and variables")
    if rest:
        return _with_block(table, kind, key, with_part(index(table, kind, key), rest, value))
    return _without(table, key) if value is DELETE else _with_block(table, kind, key, value)
