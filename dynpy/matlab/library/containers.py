"""Cell arrays, structs and maps."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import (
    as_array,
    boxed,
    cells,
    count_of,
    describe,
    elements,
    fields_of,
    integer,
    is_cell,
    is_struct,
    is_true,
    like,
    shape_of,
    simplify,
    text,
    texts,
    vector,
)
from dynpy.matlab.assignment import store
from dynpy.matlab.concatenation import concatenate
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.expressions import follow_path
from dynpy.matlab.indexing import contents, field, map_key, pick
from dynpy.matlab.library.arguments import pairs
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import Map, Object, Value, cell_column
from dynpy.messages.diagnostics import ModelError, SolveError

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Cells, structs and maps")

TABLE.add("fieldnames fields", lambda struct: cell_column(fields_of(struct)))
TABLE.add("numfields", lambda struct: len(fields_of(struct)) if is_struct(struct) else 0)


@TABLE("struct")
def struct(*arguments: Value) -> Value:
    if len(arguments) == 1:
        return arguments[0] if is_struct(arguments[0]) else like({}, cells((), (0, 0)))
    names = [text(name) for name in arguments[::2]]
    columns = [value if type(value) is np.ndarray and is_cell(value) else boxed(value) for value in arguments[1::2]]
    if len(names) != len(columns) or len({column.shape for column in columns if column.size != 1}) > 1:
        raise MatlabError("struct needs pairs of name and value, with cell arrays of one size")
    spread = np.broadcast_arrays(*columns)
    structs = (dict(zip(names, values, strict=True)) for values in zip(*map(elements, spread), strict=True))
    return like(dict.fromkeys(names), cells(structs, spread[0].shape)) if names else {}


@TABLE("isfield")
def isfield(value: Value, names: Value) -> Value:
    known = value if isinstance(value, dict) else fields_of(value) if is_struct(value) else ()
    if is_cell(names):
        return np.frompyfunc(lambda name: isinstance(name, str) and name in known, 1, 1)(names).astype(bool)
    return isinstance(names, str) and names in known


def _with_fields(value: Value, names: Sequence[str]) -> Value:
    structs = ({name: item[name] for name in names} for item in elements(value))
    return like(dict.fromkeys(names), cells(structs, shape_of(value)))


@TABLE("rmfield")
def rmfield(value: Value, names: Value) -> Value:
    removed = [name.rstrip() for name in texts(names)]
    for name in removed:
        field(value, name)
    return _with_fields(value, [name for name in fields_of(value) if name not in removed])


@TABLE("orderfields")
def orderfields(value: Value, order: Value = None) -> Value:
    names = sorted(fields_of(value)) if order is None else fields_of(order) if is_struct(order) else texts(order)
    if sorted(names) != sorted(fields_of(value)):
        raise MatlabError("the new order must name each field once")
    return _with_fields(value, names)


def _path(steps: Sequence[Value]) -> list[tuple[str, Value]]:
    return [(".", text(step)) if not is_cell(step) or _is_name(step) else ("(", elements(step)) for step in steps]


def _is_name(step: np.ndarray) -> bool:
    return step.size == 1 and isinstance(step.item(), str) and step.item() != ":"


@TABLE("getfield")
def getfield(value: Value, *steps: Value) -> Value:
    for kind, key in _path(steps):
        value = field(value, key)[0] if kind == "." else pick(value, key)
    return value


@TABLE("setfield")
def setfield(value: Value, *steps: Value) -> Value:
    return _stored(value, _path(steps[:-1]), steps[-1])


def _stored(value: Value, path: list[tuple[str, Value]], new: Value) -> Value:
    holder = [value]
    store(holder, 0, path, new)
    return holder[0]


def _steps(index: Value) -> list[tuple[str, Value]]:
    """The path in a struct array with the fields `type` and `subs`."""
    kinds, keys = (text(kind)[0] for kind in field(index, "type")), field(index, "subs")
    return [(kind, text(key) if kind == "." else _subscripts(key)) for kind, key in zip(kinds, keys, strict=True)]


def _subscripts(key: Value) -> list[Value]:
    return elements(key) if is_cell(key) else [key]


@TABLE("subsref")
def subsref(value: Value, index: Value, *, machine: Interpreter, nargout: int) -> tuple:
    return tuple(follow_path(machine.frame, value, _steps(index), nargout))


@TABLE("subsasgn")
def subsasgn(value: Value, index: Value, new: Value) -> Value:
    return _stored(value, _steps(index), new)


TABLE.add("substruct", lambda *steps: struct("type", cells(steps[::2]), "subs", cells(steps[1::2])))


@TABLE("struct2cell")
def struct2cell(value: Value) -> np.ndarray:
    names = fields_of(value)
    return cells((item[name] for item in elements(value) for name in names), (len(names), *shape_of(value)))


TABLE.add("struct2array", lambda struct: concatenate(elements(struct2cell(struct)), 1))


def _cell_array(value: Value) -> np.ndarray:
    if not is_cell(value):
        raise MatlabError(f"a cell array is needed here, not {describe(value)}")
    return value


@TABLE("cell2struct")
def cell2struct(value: Value, fields: Value, dimension: Value = 1.0) -> Value:
    names, array = [name.rstrip() for name in texts(fields)], np.moveaxis(_cell_array(value), integer(dimension) - 1, 0)
    columns = array.reshape(len(array), -1, order="F").T
    structs = (dict(zip(names, column, strict=True)) for column in columns)
    return like(dict.fromkeys(names), cells(structs, (*array.shape[1:], 1)))


@TABLE("num2cell")
def num2cell(value: Value, dimension: Value = None) -> np.ndarray:
    if dimension is None:
        return cells(_items(value), shape_of(value))
    whole = vector(dimension) - 1
    sizes = [float(n) if axis in whole else np.ones((1, n)) for axis, n in enumerate(shape_of(value))]
    return mat2cell(value, *sizes)


def _items(value: Value) -> list[Value]:
    if isinstance(value, Object):
        return [pick(value, [index + 1.0]) for index in range(count_of(value))]
    return [like(value, boxed(item)) for item in elements(value)] if is_cell(value) else elements(value)


@TABLE("mat2cell")
def mat2cell(value: Value, *sizes: Value) -> np.ndarray:
    array = as_array(value)
    edges = [np.cumsum([0, *vector(size)]).astype(int) for size in (*sizes, *map(float, array.shape[len(sizes) :]))]
    if tuple(edge[-1] for edge in edges) != array.shape:
        raise MatlabError("the sizes of the blocks must add up to the size of the array")
    spans = [list(itertools.starmap(slice, itertools.pairwise(edge))) for edge in edges]
    blocks = (like(value, array[index[::-1]].copy()) for index in itertools.product(*spans[::-1]))
    return cells(blocks, [len(span) for span in spans])


@TABLE("cell2mat")
def cell2mat(value: Value) -> Value:
    def join(part: np.ndarray, axis: int) -> Value:
        return concatenate([item if part.ndim == 1 else join(item, axis + 1) for item in part], axis)

    return join(_cell_array(value), 0)


def _mapped(
    machine: Interpreter,
    function: Value,
    inputs: list[list[Value]],
    shape: tuple,
    options: Sequence[Value],
    nargout: int,
) -> tuple:
    settings, call = pairs(options, "uniformoutput", "errorhandler"), machine.handle(function).call
    results = []
    for index, arguments in enumerate(zip(*inputs, strict=True)):
        try:
            results.append(call(list(arguments), nargout))
        except (ModelError, SolveError) as failure:
            if "errorhandler" not in settings:
                raise
            caught = {**machine.catch(failure), "index": index + 1.0}
            results.append(machine.invoke(settings["errorhandler"], [caught, *arguments], nargout))
    if not nargout and not all(results):
        return ()
    outputs = [[result[position] for result in results] for position in range(max(nargout, 1))]
    if not is_true(settings.get("uniformoutput", True)):
        return tuple(cells(output, shape) for output in outputs)
    for item in itertools.chain(*outputs):
        if count_of(item) != 1 or is_cell(item):
            raise MatlabError(f"each result must be a scalar, not {describe(item)}", "add 'UniformOutput', false")
    joined = [concatenate(output, 0) for output in outputs]
    return tuple(like(one, as_array(one).reshape(shape, order="F")) for one in joined)


def _over_arrays(machine: Interpreter, function: Value, arguments: tuple, nargout: int, opens_cells: bool) -> tuple:
    is_option = [isinstance(one, str) and one.lower().startswith(("un", "errorh")) for one in arguments[1:-1]]
    count = is_option.index(True) + 1 if any(is_option) else len(arguments)
    arrays = arguments[:count]
    if len({shape_of(array) for array in arrays}) != 1:
        raise MatlabError("the arrays that a function is mapped over must have one size")
    inputs = [contents(array, [":"]) if opens_cells else _items(array) for array in arrays]
    return _mapped(machine, function, inputs, shape_of(arrays[0]), arguments[count:], nargout)


TABLE.add("cellfun", lambda function, *rest, machine, nargout: _over_arrays(machine, function, rest, nargout, True))
TABLE.add("arrayfun", lambda function, *rest, machine, nargout: _over_arrays(machine, function, rest, nargout, False))


@TABLE("structfun")
def structfun(function: Value, value: Value, *options: Value, machine: Interpreter, nargout: int) -> tuple:
    outputs = _mapped(machine, function, [list(value.values())], (len(value), 1), options, nargout)
    return tuple(dict(zip(value, elements(one), strict=True)) if is_cell(one) else one for one in outputs)


TABLE.add("bsxfun", lambda function, left, right, *, machine: machine.invoke(function, [left, right], 1)[0])


@TABLE("containers.Map")
def new_map(*arguments: Value) -> Map:
    if not arguments or (isinstance(arguments[0], str) and arguments[0] in ("KeyType", "ValueType", "UniformValues")):
        return Map({})
    keys, values = arguments[:2]
    listed = [keys] if isinstance(keys, str) else elements(keys)
    held = elements(values) if is_cell(values) or len(listed) > 1 else [values]
    return Map(dict(zip(map(map_key, listed), map(simplify, held), strict=True)))


TABLE.add("keys", lambda table: cells(sorted(table.entries)))


@TABLE("values")
def values(table: Map, keys: Value = None) -> np.ndarray:
    return cells(pick(table, [key]) for key in (sorted(table.entries) if keys is None else elements(keys)))


@TABLE("isKey")
def is_key(table: Map, keys: Value) -> Value:
    if is_cell(keys):
        return np.frompyfunc(lambda key: map_key(key) in table.entries, 1, 1)(keys).astype(bool)
    return map_key(keys) in table.entries


@TABLE("remove")
def remove(table: Map, keys: Value) -> Map:
    for key in elements(keys) if is_cell(keys) else [keys]:
        pick(table, [key])
        del table.entries[map_key(key)]
    return table
