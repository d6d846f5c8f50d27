"""The methods of MATLAB's `table`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from dynpy.matlab import data_tables, objects
from dynpy.matlab.arrays import (
    cells,
    elements,
    is_cell,
    is_number,
    is_text,
    numbers,
    shape_of,
    text,
    texts,
    vector,
)
from dynpy.matlab.assignment import DELETE
from dynpy.matlab.concatenation import concatenate
from dynpy.matlab.data_tables import checked, columns_of, from_cells, named, part, rows_of, variables_at
from dynpy.matlab.display import displayed
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.groups import column_ranks, group_numbers
from dynpy.matlab.library.arguments import flags, pairs
from dynpy.matlab.library.registry import Table
from dynpy.matlab.operators import BINARY, BINARY_NAMES
from dynpy.matlab.value_types import DataTable, Object, Value, cell_column

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

METHODS = Table("table")
_ROW_NAMES = "dynpy_rows"
_REDUCTIONS = ("sum", "mean", "median", "std", "var", "min", "max")
_DIRECTIONS = ("ascend", "descend")


@METHODS("horzcat")
def side_by_side(*tables: DataTable) -> DataTable:
    names = [name for table in tables for name in table.columns]
    columns = [column for table in tables for column in table.columns.values()]
    row_names = {table.row_names for table in tables if table.row_names}
    if len(row_names) > 1:
        raise MatlabError("tables that stand side by side must have the same row names, in one order")
    return named(names, columns, next(iter(row_names), ()))


@METHODS("vertcat")
def stacked(*parts: Value) -> DataTable:
    """A cell array gives rows too."""
    parts = tuple(one for one in parts if shape_of(one)[1]) or parts[:1]
    first = next((one for one in parts if isinstance(one, DataTable)), None)
    names = list(first.columns) if first else [f"Var{index + 1}" for index in range(shape_of(parts[0])[1])]
    tables = [named(names, from_cells(one)) if is_cell(one) else one for one in parts]
    if any(not isinstance(table, DataTable) or set(table.columns) != set(names) for table in tables):
        raise MatlabError("tables that are stacked must have the same variables")
    filled = [table for table in tables if table.shape[0]] or tables[:1]
    columns = {name: concatenate([table.columns[name] for table in filled], 0) for name in names}
    return checked(columns, [name for table in tables for name in table.row_names], first)


@METHODS("sortrows")
def sortrows(table: DataTable, which: Value = ":", direction: Value = "ascend") -> tuple:
    signs = np.array([-1 if "descend" in flags([one], *_DIRECTIONS) else 1 for one in texts(direction)])
    if is_number(which) and numbers(which).min() < 0:
        which, signs = abs(numbers(which)), np.sign(vector(which))
    by_name = is_text(which) and text(which) in ("RowNames", "Row")
    keys = [cell_column(table.row_names)] if by_name else list(part(table, [":", which]).columns.values())
    ranks = np.array(list(map(column_ranks, keys)))
    order = np.lexsort((ranks * signs[:, None])[::-1])  # a missing value sorts as the largest
    return rows_of(table, order), order[:, None] + 1


@METHODS("unique")
def unique(table: DataTable, *options: Value) -> tuple:
    groups = np.unique([column_ranks(one) for one in table.columns.values()], axis=1, return_index=True)[1]
    kept = np.sort(groups) if "stable" in flags(options, "rows", "sorted", "stable") else groups
    return rows_of(table, kept), kept[:, None] + 1


def _placed(table: DataTable, added: DataTable, settings: Mapping[str, Value]) -> DataTable:
    both, names = side_by_side(table, added), list(table.columns)
    side = next((key for key in ("before", "after") if key in settings), None)
    at = names.index(variables_at(table, settings[side])[0]) + (side == "after") if side else len(names)
    return part(both, [":", cells([*names[:at], *added.columns, *names[at:]])])


@METHODS("addvars")
def addvars(table: DataTable, *arguments: Value, machine: Interpreter) -> DataTable:
    count = next((index for index, one in enumerate(arguments) if type(one) is str), len(arguments))
    settings = pairs(arguments[count:], "before", "after", "newvariablenames")
    names = ["VariableNames", cells(texts(settings["newvariablenames"]))] if "newvariablenames" in settings else []
    added = machine.invoke("table", [*arguments[:count], *names], 1)[0]
    shift = {f"Var{index + 1}": f"Var{index + 1 + table.shape[1]}" for index in range(0 if names else count)}
    return _placed(table, named([shift.get(one, one) for one in added.columns], list(added.columns.values())), settings)


@METHODS("removevars")
def removevars(table: DataTable, which: Value) -> DataTable:
    return data_tables.assign(table, [("(", [":", which])], DELETE)


@METHODS("movevars")
def movevars(table: DataTable, which: Value, *where: Value) -> DataTable:
    settings = {side: variables_at(table, at)[0] for side, at in pairs(where, "before", "after").items()}
    return _placed(removevars(table, which), part(table, [":", which]), settings)


@METHODS("renamevars")
def renamevars(table: DataTable, old: Value, new: Value) -> DataTable:
    names = dict(zip(variables_at(table, old), texts(new), strict=True))
    return named([names.get(one, one) for one in table.columns], list(table.columns.values()), table.row_names)


@METHODS("rows2vars")
def rows2vars(table: DataTable) -> DataTable:
    names = list(table.row_names) or [f"Var{row + 1}" for row in range(table.shape[0])]
    rows = columns_of(numbers(data_tables.as_matrix(table)).T)
    return named(["OriginalVariableNames", *names], [cell_column(table.columns), *rows])


def _inputs(table: DataTable, which: Value, keys: Sequence[str]) -> list[str]:
    return [name for name in table.columns if name not in keys] if which is None else variables_at(table, which)


def _grouped(table: DataTable, keys: Sequence[str]) -> tuple[list[DataTable], DataTable]:
    """The rows of each group, and a table of the groups' keys and sizes."""
    if not keys:
        return [table], DataTable({}, ())
    groups, firsts = group_numbers([table.columns[key] for key in keys])
    parts = [rows_of(table, np.flatnonzero(groups == group)) for group in range(len(firsts))]
    heads = part(rows_of(table, firsts), [":", cells(keys)]).columns
    return parts, checked({**heads, "GroupCount": concatenate([float(one.shape[0]) for one in parts], 0)})


def _with_heads(heads: DataTable, names: Sequence[str], results: Sequence[Sequence[Value]]) -> DataTable:
    """`results` has, for each name, a value for each group. A group's keys repeat for each row of its values."""
    body = named(names, [concatenate(values, 0) for values in results])
    if not heads.columns or not results:
        return body if results else heads
    heights = [shape_of(value)[0] for value in results[0]]
    return side_by_side(rows_of(heads, np.repeat(np.arange(len(heights)), heights)), body)


def _formatted(table: DataTable, settings: Mapping[str, Value], skipped: int) -> Value:
    kind = flags([settings.get("outputformat", "table")], "auto", "table", "uniform", "cell").pop()
    columns = list(table.columns.values())[skipped:]
    return concatenate(columns, 1) if kind == "uniform" else cells(columns) if kind == "cell" else table


@METHODS("varfun")
def varfun(function: Value, table: DataTable, *options: Value, machine: Interpreter) -> Value:
    settings = pairs(options, "inputvariables", "groupingvariables", "outputformat")
    keys = variables_at(table, settings.get("groupingvariables", cells(())))
    names, (parts, heads) = _inputs(table, settings.get("inputvariables"), keys), _grouped(table, keys)
    results = [[machine.invoke(function, [one.columns[name]], 1)[0] for one in parts] for name in names]
    if text(settings.get("outputformat", "")) == "cell":
        return cells((value for values in results for value in values), (len(parts), len(names)))
    label = name if (name := machine.handle(function).text).isidentifier() else "Fun"
    return _formatted(_with_heads(heads, [f"{label}_{one}" for one in names], results), settings, heads.shape[1])


@METHODS("rowfun")
def rowfun(function: Value, table: DataTable, *options: Value, machine: Interpreter) -> Value:
    settings = pairs(options, "inputvariables", "groupingvariables", "outputformat", "outputvariablenames")
    keys = variables_at(table, settings.get("groupingvariables", cells(())))
    inputs, (parts, heads) = _inputs(table, settings.get("inputvariables"), keys), _grouped(table, keys)
    parts = parts if keys else [rows_of(table, np.array([row])) for row in range(table.shape[0])]
    names = texts(settings.get("outputvariablenames", f"Var{heads.shape[1] + 1}"))
    outputs = [machine.invoke(function, [one.columns[name] for name in inputs], len(names)) for one in parts]
    result = _with_heads(heads, names, list(zip(*outputs, strict=True)))
    return _formatted(checked(result.columns, () if keys else table.row_names), settings, heads.shape[1])


@METHODS("groupsummary groupcounts")
def groupsummary(
    table: DataTable, by: Value, methods: Value = None, which: Value = None, *, machine: Interpreter
) -> DataTable:
    """The named methods skip NaN."""
    keys = variables_at(table, by)
    inputs = _inputs(table, which, keys)
    parts, heads = _grouped(table, keys)
    names, results = [], []
    for name in inputs:
        for number, method in enumerate(
            () if methods is None else elements(methods) if is_cell(methods) else [methods]
        ):
            names.append(f"{text(method) if is_text(method) else f'fun{number + 1}'}_{name}")
            samples = [numbers(one.columns[name]) for one in parts]
            samples = [one[~np.isnan(one).any(axis=1)] if is_text(method) else one for one in samples]
            results.append([machine.invoke(method, [one], 1)[0] for one in samples])
    return _with_heads(heads, names, results)


def _matched(left: DataTable, right: DataTable, keys: Sequence[str]) -> tuple[np.ndarray, list[tuple[int, int]]]:
    """The group of each row of both, and the pairs of rows that have the same keys."""
    groups = group_numbers([concatenate([left.columns[key], right.columns[key]], 0) for key in keys])[0]
    rows: dict[int, list[int]] = {}
    for row, group in enumerate(groups[left.shape[0] :].tolist()):
        rows.setdefault(group, []).append(row)
    own = groups[: left.shape[0]].tolist()
    return groups, [(row, other) for row, group in enumerate(own) if group >= 0 for other in rows.get(group, ())]


def _join(left: DataTable, right: DataTable, *options: Value, is_lookup: bool) -> DataTable:
    shared = cells(name for name in left.columns if name in right.columns)
    keys = variables_at(left, pairs(options, "keys").get("keys", shared))
    if not keys or not set(keys) <= right.columns.keys():
        raise MatlabError("the tables have no key variable in common", "give both a variable of the same name")
    groups, found = _matched(left, right, keys)
    if is_lookup and [row for row, _ in found] != list(range(left.shape[0])):
        raise MatlabError("each key of the first table must be in the second exactly once", "use innerjoin")
    rows = np.array(found if is_lookup else sorted(found, key=lambda pair: groups[pair[0]]), int).reshape(-1, 2)
    first, second = rows_of(left, rows[:, 0]), removevars(rows_of(right, rows[:, 1]), cells(keys))
    twice = first.columns.keys() & second.columns.keys()
    sides = (("left", first), ("right", second))
    columns = {f"{n}_{side}" if n in twice else n: one for side, table in sides for n, one in table.columns.items()}
    return checked(columns, first.row_names if is_lookup else ())


METHODS.add("join", lambda left, right, *options: _join(left, right, *options, is_lookup=True))
METHODS.add("innerjoin", lambda left, right, *options: _join(left, right, *options, is_lookup=False))


def _operate(left: Value, right: Value, *, symbol: str) -> DataTable:
    table = left if isinstance(left, DataTable) else right
    count = table.shape[1]
    sides = [
        [side.columns[name] for name in table.columns] if isinstance(side, DataTable) else columns_of(side) * count
        for side in (left, right)
    ]
    results = (BINARY[symbol](*pair) for pair in zip(*sides, strict=False))
    return checked(dict(zip(table.columns, results, strict=False)), table.row_names)


for _name in ("plus", "minus", "times", "rdivide", "power"):
    METHODS.add(_name, lambda left, right, *, symbol=BINARY_NAMES[_name]: _operate(left, right, symbol=symbol))


def _by_variable(name: str, table: DataTable, rest: tuple[Value, ...], machine: Interpreter) -> DataTable:
    if any(type(one) is float and one == 2 and name in _REDUCTIONS for one in rest) or "all" in map(str, rest):
        raise unsupported(f"{name} across the variables of a table", "use table2array first")
    columns = {key: machine.invoke(name, [column, *rest], 1)[0] for key, column in table.columns.items()}
    return checked(columns, () if name in _REDUCTIONS else table.row_names)


for _name in (*_REDUCTIONS, "abs", "exp", "log", "sqrt", "round", "cumsum"):
    METHODS.add(_name, lambda table, *rest, machine, name=_name: _by_variable(name, table, rest, machine))
METHODS.add("splitvars", lambda table: checked(data_tables.single_columns(table), table.row_names))


@METHODS("summary")
def summary(table: DataTable, *, machine: Interpreter) -> None:
    numeric = {name: vector(one) for name, one in data_tables.single_columns(table).items() if is_number(one)}
    measures: dict[str, Callable] = {"Min": np.nanmin, "Median": np.nanmedian, "Max": np.nanmax}
    measures["NumMissing"] = lambda x: np.isnan(x).sum()
    columns = {key: concatenate([float(measure(x)) for x in numeric.values()], 0) for key, measure in measures.items()}
    machine.write(displayed(checked(columns, list(numeric)), 5))


def _column_lines(column: Value, digits: int) -> list[str]:
    return list(map(str.strip, displayed(column, digits).splitlines()))


def _lines(table: DataTable, digits: int) -> list[str]:
    columns = [["", *table.row_names]] if table.row_names else []
    columns += [[name, *_column_lines(column, digits)] for name, column in table.columns.items()]
    padded = [[item.rjust(width) for item in column] for column in columns for width in [max(map(len, column)) + 4]]
    return ["".join(row) for row in zip(*padded, strict=False)]


def _stored(table: DataTable) -> dict[str, Value]:
    return table.columns | ({_ROW_NAMES: cell_column(table.row_names)} if table.row_names else {})


def _restored(fields: dict[str, Value]) -> DataTable:
    row_names = texts(fields.pop(_ROW_NAMES, cells(())))
    return checked(fields, row_names)


def _in_python(table: DataTable) -> Any:
    """A variable of several columns gives one for each, as `writetable` names them."""
    import pandas

    columns = {
        name: objects.behaviour(one).in_python(one) if isinstance(one, Object) else elements(one)
        for name, one in data_tables.single_columns(table).items()
    }
    return pandas.DataFrame(columns, index=list(table.row_names) or None)


CLASS = objects.Behaviour(
    METHODS.functions, data_tables.index, data_tables.assign, _lines, _stored, _restored, _in_python
)
