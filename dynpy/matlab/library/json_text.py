"""Values to and from JSON."""

from __future__ import annotations

import json

import numpy as np

from dynpy.matlab.arrays import as_array, elements, like, text
from dynpy.matlab.concatenation import concatenate
from dynpy.matlab.library.arguments import pairs
from dynpy.matlab.library.registry import Table
from dynpy.matlab.library.strings import make_valid_name
from dynpy.matlab.value_types import Value, cell_column

TABLE = Table("JSON")


def _from_json(item: object) -> Value:
    if isinstance(item, dict):
        return {make_valid_name(key): _from_json(one) for key, one in item.items()}
    if not isinstance(item, list):
        return np.zeros((0, 0)) if item is None else item
    if all(one is None or type(one) is float for one in item):
        return concatenate([np.nan if one is None else one for one in item], 0)
    values = list(map(_from_json, item))
    if all(type(one) is bool for one in item) or all(
        isinstance(v, dict) and list(v) == list(values[0]) for v in values
    ):
        return concatenate(values, 0)
    arrays = [as_array(value) for one, value in zip(item, values, strict=True) if isinstance(one, list)]
    if len(arrays) == len(item) and all(a.dtype.kind == "f" and a.shape == (arrays[0].size, 1) for a in arrays):
        return concatenate([array.T for array in arrays], 0)
    return cell_column(values)


def _to_json(value: Value) -> object:
    if isinstance(value, dict):
        return {key: _to_json(one) for key, one in value.items()}
    if isinstance(value, str | bool):
        return value
    if isinstance(value, float):
        return (int(value) if value.is_integer() else value) if np.isfinite(value) else None
    array = as_array(value)
    if array.dtype.kind != "O" and 1 not in array.shape and array.size:
        return [_to_json(like(value, row[None])) for row in array]
    return [_to_json(one) for one in elements(array)]


@TABLE("jsondecode")
def jsondecode(source: Value) -> Value:
    return _from_json(json.loads(text(source), parse_int=float))


@TABLE("jsonencode")
def jsonencode(value: Value, *options: Value) -> str:
    is_pretty = bool(pairs(options, "prettyprint").get("prettyprint"))
    return json.dumps(_to_json(value), indent=2 if is_pretty else None, separators=(",", ": " if is_pretty else ":"))
