"""MATLAB's `table`: indexing, assignment and display."""

from __future__ import annotations

from dynpy.matlab import data_tables
from dynpy.matlab.arrays import text
from dynpy.matlab.assignment import with_part
from dynpy.matlab.display import displayed
from dynpy.matlab.indexing import field
from dynpy.matlab.objects import Behaviour
from dynpy.matlab.value_types import DataTable, Value


def _index(table: DataTable, kind: str, keys: list[Value]) -> Value:
    if kind == ".":
        return field(data_tables.fields(table), text(keys[0]))[0]
    chosen = data_tables.part(table, keys)
    return chosen if kind == "(" else data_tables.as_matrix(chosen)


def _lines(table: DataTable, digits: int) -> list[str]:
    columns = [["", *table.row_names]] if table.row_names else []
    columns += [[name, *map(str.strip, displayed(one, digits).splitlines())] for name, one in table.columns.items()]
    padded = [[item.rjust(max(map(len, column)) + 4) for item in column] for column in columns]
    return ["".join(row) for row in zip(*padded, strict=False)]


CLASS = Behaviour(
    {},
    _index,
    lambda table, path, value: data_tables.from_fields(with_part(data_tables.fields(table), path, value)),
    _lines,
    lambda table: table.columns,
    data_tables.checked,
    lambda table: table,
)
