"""What scripts ask of the computer and of MATLAB's desktop."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING

from dynpy.matlab.arrays import EMPTY, text
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import Value, cell_column, struct_row

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("The computer")
_PLATFORMS = {"win32": ("PCWIN64", "win64"), "darwin": ("MACI64", "maci64")}

TABLE.add("computer", lambda kind=None: _PLATFORMS.get(sys.platform, ("GLNXA64", "glnxa64"))[kind is not None])
TABLE.add("nproc maxNumCompThreads", lambda *count: os.cpu_count() or 1)
TABLE.add("feature", lambda name, *value: (os.cpu_count() or 1) if text(name).lower() == "numcores" else None)
TABLE.add("sound soundsc", lambda *signal: None)
TABLE.add("parpool gcp", lambda *settings, nargout: EMPTY if nargout else None)  # `parfor` is a plain loop


@TABLE("ver")
def ver(product: Value = "MATLAB", *, machine: Interpreter) -> Value:
    """Every toolbox counts as installed, and Octave does not."""
    number = machine.invoke("version", [], 1)[0].split()[0]
    found = {"Name": text(product), "Version": number, "Release": "", "Date": ""}
    return struct_row([] if text(product).lower() == "octave" else [found])


@TABLE("what")
def what(folder: Value = ".", *, machine: Interpreter) -> dict[str, Value]:
    path = machine.files.absolute(text(folder))
    files = machine.files.entries(path)
    kinds = {kind: cell_column(one.name for one in files if one.suffix == f".{kind}") for kind in ("m", "mat")}
    return {"path": os.path.normpath(path), **kinds}


@TABLE("tempdir")
def tempdir(*, machine: Interpreter) -> str:
    """The working folder, since code may write only near the model."""
    return f"{machine.files.working}{os.sep}"


@TABLE("tempname")
def tempname(folder: Value = None, *, machine: Interpreter) -> str:
    return os.path.join(tempdir(machine=machine) if folder is None else text(folder), f"tp{os.urandom(8).hex()}")
