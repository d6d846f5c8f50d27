"""The only way from MATLAB code to the disk.

Code may read any regular file, and `files.guard` decides what it may write or delete. With an overlay, what it writes
to the model's folder goes there instead, and is read back from there.
"""

from __future__ import annotations

import io
import os
import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from dynpy.files.guard import WriteGuard
from dynpy.matlab import limits
from dynpy.matlab.errors import MatlabError
from dynpy.messages.diagnostics import UnsupportedError, did_you_mean

_ADDRESS = re.compile(r"[A-Za-z][\w+.-]+://|\\\\")


@dataclass
class OpenFile:
    """Kept in memory until it is closed, so that a file appears whole or not at all."""

    path: Path
    stream: io.BytesIO
    is_written: bool

    def write(self, data: bytes) -> None:
        if self.stream.tell() + len(data) > limits.FILE_BYTES:
            raise UnsupportedError(f"'{self.path.name}' is past the limit of {limits.FILE_BYTES:,} bytes")
        self.stream.write(data)


class Sandbox:
    def __init__(self, folder: Path, guard: WriteGuard, warn: Callable[[str], None]) -> None:
        self.folder, self.guard, self._warn = folder.resolve(), guard, warn
        self.working = self.folder  # as under Dynare; `cd` moves this, never the process
        self.search_path: list[Path] = []
        self.open: dict[int, OpenFile] = {}
        self._overlay = guard.overlay

    def folders(self) -> list[Path]:
        return list(dict.fromkeys([self.working, *self.guard.roots, *self.search_path]))

    def absolute(self, name: str) -> Path:
        return Path(self._present(os.path.join(self.working, _portable(name))))

    def _twins(self, path: str | Path) -> tuple[Path, Path] | None:
        """A place in the model's folder and the same place in the overlay, given either."""
        if self._overlay:
            real = Path(os.path.realpath(path))
            for root in (self._overlay, self.folder):
                if real.is_relative_to(root):
                    return self.folder / real.relative_to(root), self._overlay / real.relative_to(root)
        return None

    def _present(self, path: str) -> str:
        if not (twins := self._twins(path)):
            return path
        original, copy = twins
        if os.path.isfile(copy) or (os.path.isdir(copy) and not os.path.exists(original)):
            return str(copy)
        return str(original) if os.path.realpath(path) == str(copy) else path

    def entries(self, folder: Path) -> list[Path]:
        """What a folder holds, by name."""
        folders = (one for one in self._twins(folder) or (folder,) if one.is_dir())
        found = {name: one / name for one in folders for name in os.listdir(one)}
        return [found[name] for name in sorted(found)]

    def find(self, name: str, *suffixes: str, is_folder: bool = False) -> Path | None:
        """The first file of this name on the search path, tried with each suffix too."""
        exists = os.path.isdir if is_folder else os.path.isfile
        names = [_portable(name) + suffix for suffix in (*suffixes, "")]
        candidates = (self._present(os.path.join(folder, one)) for one in names for folder in self.folders())
        return next((Path(os.path.abspath(path)) for path in candidates if exists(path)), None)

    def require(self, name: str, *suffixes: str) -> Path:
        if path := self.find(name, *suffixes):
            if path.stat().st_size > limits.FILE_BYTES:
                raise UnsupportedError(f"'{name}' is past the limit of {limits.FILE_BYTES:,} bytes")
            return path
        hint = did_you_mean(name, os.listdir(self.folder)) or "put it in the model's folder"
        raise MatlabError(f"the file '{name}' was not found", hint, "MATLAB:load:couldNotReadFile")

    def writable(self, name: str) -> Path:
        return self._in_overlay(self.guard.file(self.absolute(name)))

    def _in_overlay(self, path: Path) -> Path:
        return _copied_up(*twins) if (twins := self._twins(path)) else path

    def write(self, name: str, data: bytes) -> None:
        path = self.writable(name)
        if not path.parent.is_dir():
            raise MatlabError(f"'{name}' cannot be written: its folder does not exist", "make it first with mkdir")
        self.guard.write(path, data, self._warn)

    def make_folder(self, name: str) -> None:
        self.guard.make_folder(self._in_overlay(self.guard.folder(self.absolute(name))))

    def close(self, number: int) -> None:
        file = self.open.pop(number)
        if file.is_written:
            self.write(str(file.path), file.stream.getvalue())


def _copied_up(original: Path, copy: Path) -> Path:
    """Make the overlay ready for a write that may append, or go to a folder that the model's folder has."""
    if original.parent.is_dir():
        copy.parent.mkdir(parents=True, exist_ok=True)
    if original.is_file() and not copy.exists():
        shutil.copyfile(original, copy)
    return copy


def _portable(name: str) -> str:
    """Paths written on Windows work everywhere."""
    if _ADDRESS.match(name):
        raise UnsupportedError(f"the network address '{name}' is refused", hint="copy the file to the model's folder")
    return name.replace("\\", "/")
