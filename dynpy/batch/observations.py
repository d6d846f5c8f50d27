"""What a run learnt from the disk: each file that it read, folder that it listed and name that it looked for.

MATLAB code can compute a file's name, so no reading of the text finds them all; the worker watches instead. A result
stands as long as every observation holds. That decides both what a rerun may skip and what a cluster must be sent.
"""

from __future__ import annotations

import errno
import hashlib
import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from types import FrameType
from typing import Any

READ, LIST, LOOK = "read", "list", "look"
ABSENT, FILE, FOLDER = "absent", "file", "folder"
Observation = list[str]  # how, the path from the model's folder, and what was found

_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT
# What these look at belongs to the installation, not to the model.
_HOUSEKEEPERS = ("importlib", "matplotlib", "linecache", "tempfile", "ctypes", "subprocess", "sysconfig", "platform")


def state(how: str, path: str | Path) -> str:
    try:
        mode = os.stat(path).st_mode
        if how == READ and stat.S_ISREG(mode):
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        if how == LIST and stat.S_ISDIR(mode):
            return hashlib.sha256(b"/".join(sorted(map(os.fsencode, os.listdir(path))))).hexdigest()
    except (OSError, ValueError):
        return ABSENT
    return FOLDER if stat.S_ISDIR(mode) else FILE


def outdated(observations: Iterable[Observation], folder: Path) -> Iterator[Observation]:
    """Those that do not hold for a model in this folder."""
    return ([how, name, found] for how, name, found in observations if state(how, folder / name) != found)


@dataclass
class Watch:
    folder: Path  # the model's
    scratch: Path  # the batch's own files, which are not inputs
    inputs: Sequence[Path]  # never written to
    top: Path  # paths outside it are reported in full
    report: Callable[[Observation], None]
    known: set[tuple[str, str]] = field(default_factory=set)
    written: set[Path] = field(default_factory=set)  # made, replaced or removed, outside `scratch`


class Observer:
    """One for each worker process, since an audit hook cannot be removed."""

    def __init__(self) -> None:
        self._watch: Watch | None = None
        sys.addaudithook(self._audit)
        # A look for a name raises no audit event.
        for module, name in ((os, "stat"), (os.path, "isfile"), (os.path, "isdir"), (os.path, "exists")):
            setattr(module, name, self._looking(getattr(module, name)))

    @contextmanager
    def watching(self, watch: Watch | None) -> Iterator[None]:
        before, self._watch = self._watch, watch
        try:
            yield
        finally:
            self._watch = before

    def _looking(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def look(path: Any, *arguments: Any, **keywords: Any) -> Any:
            self._notice(LOOK, path)
            return function(path, *arguments, **keywords)

        return look

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            self._notice(None if arguments[2] & _WRITING else READ, arguments[0])
        elif event in ("os.listdir", "os.scandir"):
            self._notice(LIST, arguments[0])
        elif event in ("os.mkdir", "os.remove", "os.rmdir"):
            self._notice(None, arguments[0])
        elif event == "os.rename":
            self._notice(None, arguments[0])
            self._notice(None, arguments[1])

    def _notice(self, how: str | None, given: Any) -> None:
        """`how` is None for a write."""
        watch = self._watch
        if watch is None or not isinstance(given, str | os.PathLike) or (how, str(given)) in watch.known:
            return
        if "\0" in str(given) or _is_housekeeping(sys._getframe()):
            return
        with self.watching(None):
            path = Path(given).absolute()
            path = Path(os.path.realpath(path)) if ".." in path.parts or how is None else path
            if path.is_relative_to(watch.scratch):
                return
            if how is None:
                if any(map(path.is_relative_to, watch.inputs)):
                    raise PermissionError(errno.EPERM, "a batch does not write among its inputs")
                watch.written.add(path)
                return
            watch.known.add((how, str(given)))
            name = os.path.relpath(path, watch.folder) if path.is_relative_to(watch.top) else path
            watch.report([how, Path(name).as_posix(), state(how, path)])


def _is_housekeeping(frame: FrameType | None) -> bool:
    while frame:
        module = frame.f_globals.get("__name__", "")
        if module.startswith(_HOUSEKEEPERS) or module.endswith("cache"):
            return True
        frame = frame.f_back
    return False
