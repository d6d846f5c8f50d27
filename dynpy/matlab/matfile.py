"""MAT files to values."""

from __future__ import annotations

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from dynpy.files.decoding import refuse_lfs_pointer
from dynpy.matlab import objects
from dynpy.matlab.arrays import EMPTY, cells, like, simplify, trimmed
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.limits import check_size
from dynpy.matlab.matfile_octave import is_octave_text, read_octave_text
from dynpy.matlab.value_types import (
    Value,
)
from dynpy.messages.diagnostics import DynpyError

_START_BYTES = 1024
_HDF5 = b"\x89HDF"
_HDF5_OFFSET = 512  # MATLAB's own header comes first
_OCTAVE_ONLY = {b"Octave-1-": "binary", _HDF5: "HDF5", b"\x1f\x8b": "zipped"}


def _start(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(_START_BYTES)


def holds_variables(path: Path) -> bool:
    """Whether the file is for `read_mat`. Its content decides, since Octave saves under any name."""
    start = _start(path)
    if re.match(rb"MATLAB \d\.\d MAT-file|Octave-1-", start) or is_octave_text(start):
        return True
    return path.suffix.lower() == ".mat" and not re.fullmatch(rb"[-+.,\deE\s]+", start)  # else from `save -ascii`


def read_mat(path: Path) -> dict[str, Value]:
    """The variables of a file. Sparse and integer arrays become full doubles; objects and handles become `[]`."""
    start = _start(path)
    refuse_lfs_pointer(start, f"'{path.name}'")
    for signature, kind in _OCTAVE_ONLY.items():
        if start.startswith(signature):
            raise unsupported(f"Octave's {kind} format, which '{path.name}' has,", "save it again in Octave with -v7")
    try:
        if is_octave_text(start):
            return read_octave_text(path.read_bytes())
        if start.startswith(_HDF5, _HDF5_OFFSET):
            from dynpy.matlab.matfile_hdf5 import read_hdf5

            return read_hdf5(path)
        return _read_with_scipy(path)
    except DynpyError:
        raise
    except Exception as failure:  # the libraries raise errors of many kinds on a damaged file
        raise MatlabError(f"'{path.name}' cannot be read as a MAT file ({failure})", "save it again with -v7") from None


def _read_with_scipy(path: Path) -> dict[str, Value]:
    """Versions 4 to 7."""
    from scipy.io import loadmat

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        stored = loadmat(path, chars_as_strings=False, appendmat=False)
        # Only `mat_dtype` tells logical from uint8, but it drops imaginary parts.
        typed = loadmat(path, chars_as_strings=False, appendmat=False, mat_dtype=True)
    return {name: _from_scipy(item, typed[name]) for name, item in stored.items() if not name.startswith("__")}


def _from_scipy(item: Any, typed: Any) -> Value:
    if hasattr(item, "toarray"):
        check_size(item.shape)
        item, typed = item.toarray(), typed.toarray()
    if item is None:
        return {}
    if type(item) is not np.ndarray:
        return EMPTY
    if item.dtype.kind not in "OV":
        return simplify(typed if typed.dtype.kind == "b" else item if item.dtype.kind == "U" else _doubles(item))
    pairs = list(zip(item.ravel(order="F"), typed.ravel(order="F"), strict=True))
    if fields := item.dtype.names:
        structs = ({name: _from_scipy(one[name], other[name]) for name in fields} for one, other in pairs)
        found = like(dict.fromkeys(fields), cells(structs, item.shape))
        return objects.restored(found) if isinstance(found, dict) else found
    if item.size == 1 and item.item() is None:
        return {}
    return trimmed(cells((_from_scipy(*pair) for pair in pairs), item.shape))


def _doubles(array: np.ndarray) -> np.ndarray:
    return array.astype(complex if array.dtype.kind == "c" else float)
