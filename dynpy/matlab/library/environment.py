"""The console, the workspace, the clock and the search path."""

from __future__ import annotations

import fnmatch
import os
import re
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import cells, class_of, is_text, like, scalar, shape_of, text, texts
from dynpy.matlab.library.arguments import flags
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import Value, cell_column, struct_row
from dynpy.messages.diagnostics import UnsupportedError

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Session and workspace")
_FOLDER_NAME = re.compile(r"(?:[A-Za-z]:(?=[/\\]))?[^:;]+")  # between the separators of any system
_DYNARE_FOLDER = re.compile(r"dynare.*[/\\](matlab|mex)|dynare[-_ /\\v]*[\d.]*[/\\]?$", re.IGNORECASE)
_DYNARE_DEPTH = 4

# Nobody watches a run, so these have nothing to do.
TABLE.add(
    "clc home more echo beep pause drawnow shg diary dbstop dbclear rehash pack profile pkg mlock munlock fflush "
    "commandwindow workspace restoredefaultpath savepath page_screen_output page_output_immediately graphics_toolkit",
    lambda *ignored: None,
)
TABLE.add("ispc", lambda: sys.platform == "win32")
TABLE.add("ismac", lambda: sys.platform == "darwin")
TABLE.add("isunix", lambda: sys.platform != "win32")
TABLE.add("isdeployed usejava", lambda *ignored: False)
TABLE.add("version", lambda *which: "2023b" if which else "23.2.0 (R2023b)")
TABLE.add("verLessThan", lambda product, version: False)
TABLE.add("userpath matlabroot", lambda *ignored: "")
TABLE.add("getenv", lambda name: "")  # the environment may hold secrets


def matching(names: Iterable[str], patterns: list[str]) -> list[str]:
    """The names that wildcards pick, or regular expressions after `-regexp`. With no pattern, all of them."""
    if "-regexp" in patterns:
        return [name for name in names if any(re.search(pattern, name) for pattern in patterns)]
    return [name for name in names if not patterns or any(fnmatch.fnmatchcase(name, one) for one in patterns)]


@TABLE("clear clearvars")
def clear(*arguments: Value, machine: Interpreter) -> None:
    words, frame = [text(argument) for argument in arguments], machine.frame
    mode = words.pop(0).lstrip("-") if words and words[0].lstrip("-") in _CLEAR_MODES else "variables"
    if mode in ("functions", "mex"):
        return
    cut = next((index for index, word in enumerate(words) if word in ("-except", "-x")), len(words))
    spared = words[cut + 1 :] or [""]
    kept = matching([*frame.names(), *machine.globals], spared)
    if mode in ("all", "global"):
        machine.clear_globals(set(matching(machine.globals, words[:cut])) - set(kept))
    if frame.standby and mode != "global":
        for name in set(matching(frame.standby.values, words[:cut])) - set(matching(frame.standby.values, spared)):
            del frame.standby.values[name]
    for name in matching(frame.names(), words[:cut]) if mode != "global" else ():
        if name not in kept and not (name in machine.protected and name in frame.shared):
            frame.variables.pop(name, None)
            frame.shared.pop(name, None)


_CLEAR_MODES = ("all", "global", "functions", "mex", "variables", "classes")


@TABLE("close")
def close(*which: Value, machine: Interpreter) -> None:
    if machine.figures:
        machine.figures.close(which)


@TABLE("who")
def who(*patterns: Value, machine: Interpreter, nargout: int) -> Value:
    words, frame = [text(pattern) for pattern in patterns], machine.frame
    if words[:1] == ["global"]:
        names = matching(sorted(machine.globals), words[1:])
    elif words[:1] == ["-file"]:
        names = matching(sorted(machine.invoke("load", words[1:2], 1)[0]), words[2:])
    else:
        names = matching(frame.names(), words)
        for name in matching(frame.standby.values, words)[:1] if frame.standby and words else ():
            frame.warn_of_standby(name)
    return cell_column(names) if nargout else machine.write("  ".join(names) + "\n")


@TABLE("whos")
def whos(*patterns: Value, machine: Interpreter, nargout: int) -> Value:
    if not nargout:
        return who(*patterns, machine=machine, nargout=0)
    stored = machine.invoke("load", [patterns[1]], 1)[0] if patterns[:1] == ("-file",) else machine.globals
    names = texts(who(*patterns, machine=machine, nargout=1))
    values = (
        stored.get(name) if patterns[:1] in (("-file",), ("global",)) else machine.frame.get(name) for name in names
    )
    rows = zip(names, values, strict=True)
    described = ({"name": n, "size": np.array([shape_of(v)], dtype=float), "class": class_of(v)} for n, v in rows)
    return like(dict.fromkeys(("name", "size", "class")), cells(described, (-1, 1)))


@TABLE("dbstack")
def dbstack(*options: Value, machine: Interpreter) -> Value:
    """The files that are running, the innermost first."""
    paths = dict.fromkeys(frame.unit.path for frame in reversed(machine.frames) if frame.unit.path)
    is_complete = "-completenames" in filter(is_text, options)
    return struct_row({"file": str(path) if is_complete else path.name, "name": path.stem} for path in paths if path)


@TABLE("exist")
def exist(name: Value, kind: Value = None, *, machine: Interpreter) -> float:
    name, wanted = text(name), flags([kind], "var", "file", "dir", "builtin", "class")
    if wanted <= {"var"} and machine.frame.get(name) is not None:
        return 1.0
    machine.frame.warn_of_standby(name)
    if wanted <= {"file"} and name and (machine.files.find(name, ".m") or name in machine.functions):
        return 2.0
    if wanted <= {"file", "dir"} and name and machine.files.find(name, is_folder=True):
        return 7.0
    if wanted <= {"file", "builtin"} and machine.find_function(name, machine.frame.unit):
        return 2.0 if wanted == {"file"} else 5.0
    return 0.0


@TABLE("which")
def which(name: Value, *, machine: Interpreter) -> str:
    path = machine.files.find(text(name), ".m")
    return str(path) if path else "built-in" if machine.has_function(text(name)) else ""


@TABLE("format")
def format_(*styles: Value, machine: Interpreter) -> None:
    words = " ".join(map(text, styles)).lower()
    if words not in ("compact", "loose"):
        machine.settings["digits"] = 16 if "long" in words else 5


@TABLE("disp display")
def disp(value: Value, *, machine: Interpreter, nargout: int) -> Value:
    from dynpy.matlab.display import displayed

    shown = f"{value}\n" if isinstance(value, str) else displayed(value, machine.settings.get("digits", 5))
    return shown if nargout else machine.write(shown)


@TABLE("addpath")
def addpath(*folders: Value, machine: Interpreter, nargout: int = 0) -> Value:
    before = os.pathsep.join(map(str, machine.files.search_path))
    names, files = _folder_names(folders), machine.files
    for name in reversed([name for name in names if name not in ("-begin", "-end")]):
        names_dynare = _DYNARE_FOLDER.search(name)
        path = (files.find if names_dynare else files.find_anywhere)(name, is_folder=True)
        if path and not _is_in_dynare(path):
            others = [one for one in files.search_path if one != path]
            files.search_path = [*others, path] if "-end" in names else [path, *others]
        elif not path and not names_dynare:
            machine.warn(f"addpath: there is no folder '{name}'")
    machine.finder.forget()
    return before if nargout else None


def _folder_names(folders: Iterable[Value]) -> list[str]:
    return [name for folder in folders if is_text(folder) for name in _FOLDER_NAME.findall(text(folder))]


def _is_in_dynare(folder: Path) -> bool:
    """dynpy has Dynare's functions itself, and those of an installed Dynare would hide them."""
    return any(os.path.isfile(one / "dynare_config.m") for one in (folder, *folder.parents[:_DYNARE_DEPTH]))


@TABLE("rmpath")
def rmpath(*folders: Value, machine: Interpreter) -> None:
    gone = {machine.files.find(name, is_folder=True) for name in _folder_names(folders)}
    machine.files.search_path = [path for path in machine.files.search_path if path not in gone]
    machine.finder.forget()


@TABLE("path")
def path_(*folders: Value, machine: Interpreter, nargout: int) -> Value:
    before = os.pathsep.join(map(str, machine.files.search_path))
    if folders:
        machine.files.search_path = []
        addpath(*folders, machine=machine)
    return before if nargout or not folders else None


@TABLE("genpath")
def genpath(folder: Value, *, machine: Interpreter) -> str:
    root, found = machine.files.find(text(folder), is_folder=True), []
    for parent, children, _ in os.walk(root) if root else ():
        children[:] = sorted(child for child in children if child[0] not in ".+@" and child != "private")
        found.append(parent)
        if len(found) > 10_000:
            raise UnsupportedError("genpath is past the limit of 10,000 folders", hint="name a smaller folder")
    return os.pathsep.join(found)


@TABLE("cd chdir pwd")
def cd(folder: Value = None, *, machine: Interpreter, nargout: int) -> Value:
    before = str(machine.files.working)
    if folder is not None:
        machine.files.change_folder(text(folder))
        machine.finder.forget()
    return before if nargout or folder is None else None


@TABLE("tic")
def tic(*, machine: Interpreter, nargout: int) -> Value:
    if nargout:
        return time.perf_counter()
    machine.settings["tic"] = time.perf_counter()
    return None


@TABLE("toc")
def toc(start: Value = None, *, machine: Interpreter, nargout: int) -> Value:
    now = time.perf_counter()
    elapsed = now - (machine.settings.get("tic", now) if start is None else scalar(start))
    return elapsed if nargout else machine.write(f"Elapsed time is {elapsed:.6f} seconds.\n")


TABLE.add("cputime", lambda: time.process_time())
