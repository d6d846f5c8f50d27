"""Printing, open files, file names and folders. Everything goes through the sandbox."""

from __future__ import annotations

import fnmatch
import io
import os
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from dynpy.files.decoding import decode, read_text, refuse_lfs_pointer
from dynpy.matlab.arrays import cells, char_matrix, elements, integer, is_number, is_text, like, text, texts, vector
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.formatting import sprintf
from dynpy.matlab.library.arguments import flags
from dynpy.matlab.library.registry import Table
from dynpy.matlab.sandbox import OpenFile
from dynpy.matlab.value_types import Cleanup, Value

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Printing and files")
_ENTRY_FIELDS = ("name", "folder", "date", "bytes", "isdir", "datenum")
_DAYS_BEFORE_YEAR_1 = 367
_NO_SUCH_FILE = (False, "No matching files were found.", "MATLAB:COPYFILE:FileDoesNotExist")
_PRECISIONS = {"double": "<f8", "float64": "<f8", "single": "<f4", "float32": "<f4", "float": "<f4", "char": "u1"}
_PRECISIONS |= {
    "uchar": "u1",
    "uint8": "u1",
    "int8": "i1",
    "int16": "<i2",
    "int32": "<i4",
    "int": "<i4",
    "int64": "<i8",
}


def _file(machine: Interpreter, number: Value) -> OpenFile:
    if integer(number) not in machine.files.open:
        raise MatlabError(f"{integer(number)} is not an open file", "check that fopen did not give -1")
    return machine.files.open[integer(number)]


def _put(machine: Interpreter, number: Value, data: bytes) -> None:
    if integer(number) in (1, 2):
        machine.write(data.decode(errors="replace"))
    elif (file := _file(machine, number)).is_written:
        file.write(data)
    else:
        raise MatlabError(f"'{file.path.name}' is open for reading only", "open it with 'w' or 'a'")


@TABLE("fprintf printf")
def fprintf(first: Value, *rest: Value, machine: Interpreter, nargout: int) -> Value:
    number, template, *values = (1.0, first, *rest) if is_text(first) or not rest else (first, *rest)
    data = sprintf(text(template), values).encode(errors="replace")
    _put(machine, number, data)
    return len(data) if nargout else None


TABLE.add("fputs", lambda number, content, *, machine: _put(machine, number, text(content).encode()))
TABLE.add("puts", lambda content, *, machine: machine.write(text(content)))
TABLE.add("stdout", lambda: 1.0)
TABLE.add("stderr", lambda: 2.0)


@TABLE("fopen")
def fopen(name: Value, mode: Value = "r", *encoding: Value, machine: Interpreter) -> tuple:
    files, access = machine.files, text(mode).lower()
    is_written = access[0] != "r" or "+" in access
    path = files.writable(text(name)) if is_written else files.find_anywhere(text(name))
    if path is None or not path.parent.is_dir() or path.is_dir():
        return -1.0, "No such file or directory"
    content = files.content(path) if access[0] != "w" else b""
    refuse_lfs_pointer(content, f"'{path.name}'")
    stream = io.BytesIO(content)
    stream.seek(0, os.SEEK_END if access[0] == "a" else os.SEEK_SET)
    number = max(files.open, default=2) + 1
    files.open[number] = OpenFile(path, stream, is_written)
    return number, ""


@TABLE("fclose")
def fclose(which: Value, *, machine: Interpreter, nargout: int) -> Value:
    if not is_text(which):
        _file(machine, which)
    for number in list(machine.files.open) if is_text(which) else [integer(which)]:
        machine.files.close(number)
    machine.finder.forget()
    return 0.0 if nargout else None


@TABLE("fgets")
def fgets(number: Value, *, machine: Interpreter) -> Value:
    line = _file(machine, number).stream.readline()
    return decode(line) if line else -1.0


@TABLE("fgetl")
def fgetl(number: Value, *, machine: Interpreter) -> Value:
    line = fgets(number, machine=machine)
    return line.rstrip("\n") if isinstance(line, str) else line


@TABLE("feof")
def feof(number: Value, *, machine: Interpreter) -> bool:
    stream = _file(machine, number).stream
    return stream.tell() >= stream.getbuffer().nbytes


@TABLE("fseek")
def fseek(number: Value, offset: Value, origin: Value = "bof", *, machine: Interpreter) -> float:
    whence = ("bof", "cof", "eof").index(origin) if is_text(origin) else integer(origin) + 1
    stream = _file(machine, number).stream
    size = stream.getbuffer().nbytes
    position = (0, stream.tell(), size)[whence] + integer(offset)
    if not 0 <= position <= size:
        return -1.0
    stream.seek(position)
    return 0.0


TABLE.add("frewind", lambda number, *, machine: fseek(number, 0.0, machine=machine))
TABLE.add("ftell", lambda number, *, machine: _file(machine, number).stream.tell())
TABLE.add("fileread", lambda name, *, machine: read_text(machine.files.require(text(name))))


@TABLE("fscanf")
def fscanf(number: Value, template: Value, size: Value = np.inf, *, machine: Interpreter) -> tuple:
    from dynpy.matlab.library.text_search import sscanf

    stream = _file(machine, number).stream
    start = stream.tell()
    values, count, _, stop = sscanf(stream.read().decode("latin-1"), template, size)
    stream.seek(start + stop - 1)
    return values, count


def _binary_type(precision: Value) -> np.dtype:
    return np.dtype(_PRECISIONS[flags([text(precision).lstrip("*").partition("=>")[0]], *_PRECISIONS).pop()])


@TABLE("fread")
def fread(number: Value, *options: Value, machine: Interpreter) -> tuple:
    from dynpy.matlab.library.text_search import arranged

    size = next((one for one in options if not is_text(one)), np.inf)
    precision = next((text(one) for one in options if is_text(one)), "uint8")
    dtype, count = _binary_type(precision), vector(size).prod()
    data = _file(machine, number).stream.read(-1 if np.isinf(count) else int(count) * dtype.itemsize)
    values = arranged(np.frombuffer(data, dtype, len(data) // dtype.itemsize).astype(float), size)
    return values.astype(np.uint32).view("U1") if precision.endswith(("*char", ">char")) else values, values.size


@TABLE("fwrite")
def fwrite(number: Value, value: Value, precision: Value = "uint8", *, machine: Interpreter, nargout: int) -> Value:
    _put(machine, number, vector(value).astype(_binary_type(precision)).tobytes())
    return len(vector(value)) if nargout else None


TABLE.add("filesep", lambda: os.sep)
TABLE.add("pathsep", lambda: os.pathsep)
TABLE.add("fullfile", lambda *parts: os.sep.join(filter(None, map(text, parts))).replace(os.sep * 2, os.sep))
TABLE.add("isfile", lambda name, *, machine: machine.files.find(text(name)) is not None)
TABLE.add("isfolder isdir", lambda name, *, machine: machine.files.absolute(text(name)).is_dir())
TABLE.add("type", lambda name, *, machine: machine.write(read_text(machine.files.require(text(name), ".m"))))


@TABLE("fileparts")
def fileparts(name: Value) -> tuple:
    folder, file = os.path.split(text(name).replace("\\", "/"))
    return text(name)[: len(folder)], *os.path.splitext(file)


def _listed(machine: Interpreter, pattern: str) -> list[Path]:
    path = machine.files.absolute(pattern)
    if not set(path.name) & set("*?"):
        return [found] if (found := machine.files.find(str(path)) or path.is_dir() and path) else []
    wanted = path.name.replace("[", "[[]")
    return [entry for entry in machine.files.entries(path.parent) if fnmatch.fnmatch(entry.name, wanted)]


@TABLE("dir")
def dir_(pattern: Value = ".", *, machine: Interpreter) -> Value:
    folder = machine.files.absolute(text(pattern))
    paths = _listed(machine, f"{text(pattern)}/*" if folder.is_dir() else text(pattern))
    entries = [_entry(name, folder, folder) for name in (".", "..") if folder.is_dir()]
    entries += [_entry(path.name, path.parent, path) for path in paths]
    return like(dict.fromkeys(_ENTRY_FIELDS), cells(entries, (-1, 1)))


def _entry(name: str, folder: Path, path: Path) -> dict[str, Value]:
    status = path.lstat()
    moment = datetime.fromtimestamp(status.st_mtime)
    day = (moment - datetime.min) / timedelta(days=1) + _DAYS_BEFORE_YEAR_1
    size = 0.0 if path.is_dir() else float(status.st_size)
    values = (name, str(folder), moment.strftime("%d-%b-%Y %H:%M:%S"), size, path.is_dir(), day)
    return dict(zip(_ENTRY_FIELDS, values, strict=True))


@TABLE("ls")
def ls(pattern: Value = ".", *, machine: Interpreter, nargout: int) -> Value:
    """A row for each name, as on Windows."""
    names = [entry["name"] for entry in elements(dir_(pattern, machine=machine))]
    return char_matrix(names) if nargout else machine.write("  ".join(names) + "\n")


@TABLE("mkdir")
def mkdir(*parts: Value, machine: Interpreter, nargout: int) -> tuple:
    machine.files.make_folder(os.path.join(*map(text, parts)))
    return (True, "", "")[:nargout]


def _remove(machine: Interpreter, path: Path) -> bool:
    if not (removed := machine.files.remove(path)) and not machine.files.holds_results(path):
        machine.warn(f"'{path.name}' is kept: a run deletes only what it made itself")
    machine.finder.forget()
    return removed


@TABLE("delete unlink")
def delete(*names: Value, machine: Interpreter) -> None:
    for name in names:
        if isinstance(name, Cleanup):
            name.call([], 0)
            continue
        if is_number(name):
            if machine.figures:
                machine.figures.remove(machine.figures.find(name))
            continue
        for path in (path for pattern in texts(name) for path in _listed(machine, pattern)):
            if not path.is_dir():
                _remove(machine, path)


@TABLE("rmdir")
def rmdir(name: Value, contents: Value = None, *, machine: Interpreter, nargout: int) -> tuple:
    folder = machine.files.absolute(text(name)).resolve()
    if machine.files.holds_results(folder):  # tidying up after Dynare 4, whose results lay elsewhere
        return (True, "", "")[:nargout]
    if contents is not None:
        machine.files.guard.remove_below(folder)
    return (folder.is_dir() and _remove(machine, folder), "", "")[:nargout]


def _copy(machine: Interpreter, source: Value, target: Value) -> list[Path]:
    """Gives the files and folders that were copied, each folder after its contents."""
    files = machine.files
    origin, place = files.absolute(text(source)), files.absolute(text(target))
    if origin.is_dir() and place.resolve().is_relative_to(origin.resolve()):
        raise MatlabError(f"the folder '{text(source)}' cannot be copied into itself")
    is_many = origin.is_dir() or "*" in text(source)
    if is_many or text(target).endswith(("/", "\\")):
        files.make_folder(str(place))
    paths = files.entries(origin) if origin.is_dir() else _listed(machine, text(source)) if is_many else []
    copied = []
    for path in paths if is_many else [files.require(text(source))]:
        inside = str(files.absolute(text(target)) / path.name if files.absolute(text(target)).is_dir() else place)
        if path.name.startswith(".") and is_many:
            continue
        if not path.is_dir():
            files.write(inside, files.content(path))
        elif not path.is_symlink():
            copied += _copy(machine, str(path), inside)
        copied += [path] * (not path.is_dir())
    machine.finder.forget()
    return copied + [origin] * origin.is_dir()


@TABLE("copyfile")
def copyfile(source: Value, target: Value = ".", force: Value = None, *, machine: Interpreter, nargout: int) -> tuple:
    if nargout and not _listed(machine, text(source)):
        return _NO_SUCH_FILE
    _copy(machine, source, target)
    return (True, "", "")[:nargout]


@TABLE("movefile")
def movefile(source: Value, target: Value = ".", force: Value = None, *, machine: Interpreter, nargout: int) -> tuple:
    if nargout and not _listed(machine, text(source)):
        return _NO_SUCH_FILE
    place = machine.files.absolute(text(target)).resolve()
    if place.is_dir() and (origin := machine.files.absolute(text(source))).is_dir():
        target = str(place := place / origin.name)
    for path in _copy(machine, source, target):
        if place not in (path.resolve(), path.resolve().parent):
            _remove(machine, path)
    return (True, "", "")[:nargout]
