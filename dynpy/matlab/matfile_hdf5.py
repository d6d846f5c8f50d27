"""MAT files of version 7.3, which are HDF5 files. Arrays lie there with their dimensions reversed."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from dynpy.matlab.arrays import EMPTY, cells, characters, elements, like, simplify, trimmed
from dynpy.matlab.limits import check_size
from dynpy.matlab.value_types import Value

_NUMERIC = {"double", "single", "canonical empty", *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64))}
_PLAIN = {*_NUMERIC, "logical", "char", "cell", "struct"}


def read_hdf5(path: Path) -> dict[str, Value]:
    with path.open("rb") as stream, h5py.File(stream, "r") as file:  # a batch sees only what Python opens
        return {name: _value(file[name]) for name in file if not name.startswith("#")}


def _value(node: Any) -> Value:
    kind = _class_of(node)
    if kind not in _PLAIN:
        return EMPTY
    if node.attrs.get("MATLAB_empty"):
        return _empty(node, kind)
    if kind == "cell":
        return _cells(node)
    if kind == "struct":
        return _struct(node)
    array = _sparse(node) if "MATLAB_sparse" in node.attrs else _numbers(node)
    if kind == "char":
        return simplify(characters(array)) if array.shape[1:] != (array.size,) else _row_of_text(array)
    return simplify(array.astype(bool) if kind == "logical" else array)


def _class_of(node: Any) -> str:
    kind = node.attrs.get("MATLAB_class", "")
    return kind.decode() if isinstance(kind, bytes) else kind


def _row_of_text(codes: np.ndarray) -> str:
    """A letter beyond 16 bits takes two codes."""
    return "".join(map(chr, codes.astype(int).flat)).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _empty(node: Any, kind: str) -> Value:
    """Its data are its size."""
    shape = tuple(map(int, np.ravel(node[()])))
    check_size(shape)
    if kind == "struct":
        return like(dict.fromkeys(_fields(node)), cells(({} for _ in np.ndindex(shape)), shape))
    return simplify(np.zeros(shape, {"cell": object, "char": "U1", "logical": bool}.get(kind, float)))


def _stored(dataset: Any) -> np.ndarray:
    check_size(dataset.shape)
    return trimmed(np.asarray(dataset[()]).T)


def _numbers(dataset: Any) -> np.ndarray:
    array = _stored(dataset)
    if not array.dtype.names:
        return array.astype(float)
    numbers = array["real"].astype(complex)
    numbers.imag = array["imag"]
    return numbers


def _sparse(group: Any) -> np.ndarray:
    starts = _stored(group["jc"]).astype(int).ravel()
    shape = int(group.attrs["MATLAB_sparse"]), len(starts) - 1
    check_size(shape)
    if "data" not in group:
        return np.zeros(shape)
    rows, values = _stored(group["ir"]).astype(int).ravel(), _numbers(group["data"]).ravel()
    array = np.zeros(shape, values.dtype)
    array[rows[: starts[-1]], np.repeat(np.arange(shape[1]), np.diff(starts))] = values[: starts[-1]]
    return array


def _cells(dataset: Any) -> np.ndarray:
    references, file = _stored(dataset), dataset.file
    return cells((_value(file[reference]) for reference in references.ravel(order="F")), references.shape)


def _fields(node: Any) -> list[str]:
    """In MATLAB's order, where the file records it."""
    if "MATLAB_fields" in node.attrs:
        return [letters.tobytes().decode() for letters in node.attrs["MATLAB_fields"]]
    return list(node) if isinstance(node, h5py.Group) else []


def _struct(group: Any) -> Value:
    """In a struct array, each field has no class and is an array of references."""
    fields = _fields(group)
    if not fields or _class_of(group[fields[0]]):
        return {name: _value(group[name]) for name in fields}
    columns = [_cells(group[name]) for name in fields]
    records = (dict(zip(fields, one, strict=True)) for one in zip(*map(elements, columns), strict=True))
    return like(dict.fromkeys(fields), cells(records, columns[0].shape))
