"""The one rule for every file that a model's text names and writes. docs/limits.md states it."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable
from pathlib import Path, PurePath

from dynpy.files.allowed_names import Objection, objection_to_content, objection_to_file, objection_to_folder
from dynpy.files.writing import reporting_failure, write_file
from dynpy.messages.diagnostics import UnsupportedError

_COPIES = ".replaced"  # hidden, so that the model cannot write over its copies
_MAT_CAPTION_BYTES = 116  # holds the time of writing


class WriteGuard:
    """`folder` is the model's, and `output` the run's own folder MODEL/, whose files are replaced without a copy.

    `overlay` is an empty folder that stands in for the model's in a batch. A guard that is `shut` refuses everything.
    """

    def __init__(self, folder: Path, output: Path, overlay: Path | None = None, *, shut: bool = False) -> None:
        self.overlay = overlay and overlay.resolve()
        self.roots = (folder.resolve(), self.overlay or Path.cwd().resolve())
        self._output = self.overlay or output.parent.resolve() / output.name
        self._shut = shut
        self._made: set[Path] = set()
        self._written: set[Path] = set()
        self._current: set[Path] = set()
        self.notices: list[str] = []  # one for each copy

    def shown(self, path: Path) -> str:
        return str(path.relative_to(self.roots[1]) if path.is_relative_to(self.roots[1]) else path)

    def file(self, path: Path) -> Path:
        """Where a file of this name would be written, links resolved. Raises if it may not be."""
        real = self._allowed(path, objection_to_file)
        self._refuse(path, objection_to_file(PurePath(path.name)) if path.is_symlink() else None)
        if real.exists() and not (real.is_file() or real.is_dir()):
            self._refuse(path, ("it is not a regular file", "choose another name"))
        return real

    def folder(self, path: Path) -> Path:
        return self._allowed(path, objection_to_folder)

    def write(self, path: Path, content: bytes, warn: Callable[[str], None]) -> None:
        """`warn` is told where the copy of a replaced file is."""
        path = self.file(path)
        self._refuse(path, objection_to_content(path.name, content))
        self._current.add(path)
        is_new, copy = not path.exists(), None
        if path.is_file() and path not in self._written and not path.is_relative_to(self._output):
            with reporting_failure():
                earlier = path.read_bytes()
                if _substance(earlier) == _substance(content):
                    return
                copy = self._keep_copy(path, earlier)
        write_file(path, content)
        self._written.add(path)
        if is_new:
            self._made.add(path)
        if copy:
            notice = f"'{self.shown(path)}' was there before this run; its earlier content is in {self.shown(copy)}"
            self.notices.append(notice)
            warn(notice)

    def adopt(self, path: Path) -> None:
        """Count a file or folder that dynpy itself wrote as made by this run."""
        self._made.add(path := path.resolve())
        self._current.add(path)
        self._written.add(path)

    def outdate(self, path: Path) -> None:
        self._current.discard(path.resolve())

    def is_current(self, path: Path) -> bool:
        """Whether this run gave the file its content, and has not `outdate`d that since."""
        return path.resolve() in self._current

    def allows_folder(self, path: Path) -> bool:
        try:
            return bool(self.folder(path))
        except UnsupportedError:
            return False

    def make_folder(self, path: Path) -> None:
        path = self.folder(path)
        self._made.update(folder for folder in (path, *path.parents) if not folder.exists())
        path.mkdir(parents=True, exist_ok=True)

    def remove(self, path: Path) -> bool:
        """Delete a file or an empty folder. False, and nothing done, if the run did not make it."""
        path = path.parent.resolve() / path.name
        if path not in self._made or (path.is_dir() and any(path.iterdir())):
            return False
        path.rmdir() if path.is_dir() else path.unlink(missing_ok=True)
        self._made.discard(path)
        return True

    def remove_below(self, folder: Path) -> None:
        for path in sorted((path for path in self._made if folder in path.parents), reverse=True):
            self.remove(path)

    def _allowed(self, path: Path, objection_to: Callable[[PurePath], Objection | None]) -> Path:
        if self._shut:
            self._refuse(path, ("a check writes nothing", "run the file"))
        if "\0" in str(path):
            self._refuse(path, ("its name holds a NUL character", "use a plain name"))
        real = Path(os.path.realpath(path))
        objections = [objection_to(real.relative_to(root)) for root in self.roots if real.is_relative_to(root)]
        if not objections:
            reason = f"{real} is outside the model's folder and the working folder"
            self._refuse(path, (reason, "write to a path below one of them"))
        if all(objections):
            self._refuse(real, objections[0])
        return real

    def _refuse(self, path: Path, objection: Objection | None) -> None:
        if objection:
            raise UnsupportedError(f"writing {self.shown(path)!r} is refused: {objection[0]}", hint=objection[1])

    def _keep_copy(self, path: Path, content: bytes) -> Path:
        """Copies are numbered, so that a second run does not replace the copy of the original."""
        folder = self._output / _COPIES
        if folder.is_symlink():
            self._refuse(path, (f"its copy would go through the link {self.shown(folder)}", "remove the link"))
        copies = (folder / f"{path.stem}.{number}{path.suffix}" for number in itertools.count(1))
        copy = next(one for one in copies if not os.path.lexists(one) or _holds(one, content))
        write_file(copy, content)
        return copy


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def _substance(content: bytes) -> bytes:
    return content[_MAT_CAPTION_BYTES:] if content.startswith(b"MATLAB 5.0 MAT-file") else content
