"""The files that a Dynare model needs beside it, for a translation that is written to another folder or name."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path

from dynpy.commands.runtime.program import Program
from dynpy.files.decoding import MAX_FILE_BYTES
from dynpy.files.writing import OutputError
from dynpy.messages.diagnostics import UsageError
from dynpy.messages.wording import listed
from dynpy.translate.shared.result import Notes

_DATA = (".mat", ".csv", ".xls", ".xlsx", ".txt", ".dat")  # a command may leave these off
_NEVER = (".mod", ".dyn", ".log")  # includes are written out, and a log is a result
_TOKEN = re.compile(
    r"""(?<![\w)\]}.'])'(?P<single>[^'\n]*)'|"(?P<double>[^"\n]*)"|(?://|%)[^\n]*|/\*(?s:.*?)\*/"""
    r"|(?P<word>(?:\.\./)*\w[\w./\\-]*)"
)
_NAME = re.compile(r"[A-Za-z]\w*(?:\.[A-Za-z]\w*)*")
_ADDPATH = re.compile(r"\b(?:addpath|cd)\b[^\n;]*")


def carried_files(program: Program, text: str, output: Path, notes: Notes) -> dict[Path, bytes]:
    """What to write beside `output`, which holds `text`. Raises `UsageError` if a different file is in the way."""
    folder, search = program.path.parent, _Search(program.path.parent, program.name, notes)
    own = program.steady_state_file
    has_own = own.is_file() and not program.definition.file.continuous
    search.follow(text, [own] * has_own)
    wanted = {output.parent / search.renamed(path, output.stem): _content(path) for path in search.found}
    steady = output.with_name(f"{output.stem}_steadystate.m")
    if steady in wanted:
        if not output.stem.isidentifier():
            hint = "give -o a name of letters, digits and underscores"
            raise UsageError(f"{steady.name} would be no name for the steady-state function", hint=hint)
        header = rb"(?m)^([ \t]*function\b(?:[^\n%]|\.\.\.[^\n]*\n)*?)\b" + re.escape(own.stem.encode()) + rb"\b"
        wanted[steady] = re.sub(header, rb"\1" + steady.stem.encode(), wanted[steady], count=1)
    elif steady.exists():
        notes.add(f"{steady} is not this model's, but Dynare will take it as its steady state", hint="move it away")
    wanted = {path: content for path, content in wanted.items() if not _holds(path, content)}
    if taken := [str(path) for path in wanted if path.exists() or path.is_symlink() or path == output]:
        message = f"the model needs files from {folder}, and different ones are in the way: {listed(taken)}"
        raise UsageError(message, hint="move them away, or give -o another folder")
    return wanted


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as failure:
        raise OutputError(f"cannot copy {path}: {failure.strerror}", hint="make it readable") from None


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and _content(path) == content


class _Search:
    """By the names in the text, and in the MATLAB files that it leads to. No code is run."""

    def __init__(self, folder: Path, model: str, notes: Notes) -> None:
        self._folder, self._model, self._notes = folder.resolve(), model, notes
        self._folders = {self._folder: None}  # on MATLAB's path
        self._words: set[str] = set()
        self._suffixes: set[str] = set()  # of names that are built from the model's own
        self.found: dict[Path, None] = {}

    def follow(self, text: str, given: list[Path]) -> None:
        self._read(text)
        new = [self._folder / path.name for path in given]
        self._suffixes |= {"_steadystate"}
        while new := [path for path in dict.fromkeys([*new, *self._candidates()]) if self._admits(path)]:
            self.found |= dict.fromkeys(new)
            for path in (path for path in new if path.suffix == ".m"):
                self._folders[path.parent / "private"] = None
                self._read(_content(path).decode(errors="replace"))

    def renamed(self, path: Path, model: str) -> Path:
        """Its place beside the translation. A name that is built from the model's follows the new one."""
        relative, suffix = path.relative_to(self._folder), path.name.removeprefix(self._model)
        is_built = suffix != path.name and not self._suffixes.isdisjoint((suffix, Path(suffix).stem))
        return relative.with_name(model + suffix) if is_built else relative

    def _read(self, text: str) -> None:
        self._words |= set(_words(text))
        for word in (word for line in _ADDPATH.findall(text) for word in _words(line)):
            if _exists(place := self._folder / word, folder=True):
                self._folders[_tidy(place)] = None
                if "genpath" in self._words and _tidy(place).is_relative_to(self._folder):
                    self._folders |= dict.fromkeys(_tidy(each) for each in place.glob("**/"))
        built = re.findall(r"M_\.[fd]name[\s,]*'([\w.]+)'", text)
        self._suffixes.update(built)
        self._words.update(self._model + suffix for suffix in built if suffix != "_steadystate")

    def _candidates(self) -> Iterator[Path]:
        for word in sorted(self._words):
            names = [word, *(word + extension for extension in (".m", *_DATA))]
            *packages, last = word.split(".")
            names += ["/".join([*(f"+{each}" for each in packages), f"{last}.m"])] * bool(packages and last)
            yield from (_tidy(folder / name) for folder in self._folders for name in names if _exists(folder / name))

    def _admits(self, path: Path) -> bool:
        if path in self.found or path.suffix in _NEVER or not path.suffix:
            return False
        is_hidden = path.is_relative_to(self._folder) and any(p[0] == "." for p in path.relative_to(self._folder).parts)
        if is_hidden or not (path.is_relative_to(self._folder) and path.resolve().is_relative_to(self._folder)):
            self._notes.add(f"{path} is not copied: it is hidden, or in another folder", hint="copy it yourself")
            return False
        if path.stat().st_size > MAX_FILE_BYTES:
            self._notes.add(f"{path} is too large to be copied", hint="copy it yourself")
            return False
        return True


def _words(text: str) -> Iterator[str]:
    """Each string and bare file name outside the comments, and each name within them."""
    for found in _TOKEN.finditer(text):
        if found.lastgroup and (word := found[found.lastgroup].replace("\\", "/")) and not word.startswith("/"):
            yield word
            yield from _NAME.findall(word)


def _tidy(path: Path) -> Path:
    return Path(os.path.normpath(path))


def _exists(path: Path, folder: bool = False) -> bool:
    """A string in a model may be no possible path at all."""
    return os.path.isdir(path) if folder else os.path.isfile(path)
