"""The files that a run depends on, and whether one has been saved since.

They are learnt by observing the run, as in a batch. Each is remembered as it was when the run first read it, so a save
during the run counts too.
"""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import dynpy
from dynpy.batch.observations import LIST, LOOK, READ, Observation, Observer, Watch, state

_POLL_SECONDS = 0.01
_SECONDS_FOR_A_FILE = 0.0005  # between polls, so that a project of hundreds of files keeps no processor busy
_SETTLING_SECONDS = 0.5  # for a file that an editor has emptied or moved away to come back
_COARSEST_CLOCK = 2.5  # seconds; on some disks two saves within this time get the same time of change
_INPUT_SUFFIXES = (".mod", ".dyn", ".inc", ".m", ".mat", ".csv", ".txt", ".xls", ".xlsx")
_INSTALLED = [Path(dynpy.__file__).parent, *(Path(it) for it in sys.path if it.endswith(("-packages", ".zip")))]

_Stamp = tuple[int, int, int] | None  # the time of change, the size and the file's number; None if there is no file


class Inputs:
    def __init__(self, model: Path) -> None:
        self._model, self._observer = model.absolute(), Observer()
        self._read: dict[Path, tuple[_Stamp, str]] = {}  # with the digest of its content
        self._sought: dict[Path, str] = {}  # whether it was there
        self._listed: dict[Path, set[str]] = {}

    @contextmanager
    def observed(self) -> Iterator[None]:
        """Around a run. What the run writes itself is no reason for another."""
        folder = self._model.parent
        self._read, self._sought, self._listed = {}, {}, {}
        self._note([READ, self._model.name, state(READ, self._model)])
        watch = Watch(folder, Path(os.devnull), (), folder, self._note)
        try:
            with self._observer.watching(watch):
                yield
        finally:
            self._leave_out(watch.written)

    def _note(self, observation: Observation) -> None:
        how, name, found = observation
        path = self._model.parent / name
        if path != self._model and path.suffix not in _INPUT_SUFFIXES and any(map(path.is_relative_to, _INSTALLED)):
            return
        if how == READ:
            self._read.setdefault(path, (_stamp(path), found))
        elif how == LIST:
            self._listed.setdefault(path, _names(path))
        else:
            self._sought.setdefault(path, found)

    def _leave_out(self, written: set[Path]) -> None:
        for path in {*self._read, *self._sought} - {self._model}:
            if Path(os.path.realpath(path)) in written:
                self._read.pop(path, None)
                self._sought.pop(path, None)
        for folder, names in self._listed.items():
            real = Path(os.path.realpath(folder))
            names ^= {name for name in names ^ _names(folder) if real / name in written}

    def changed(self) -> list[Path]:
        paths = [path for path, (stamp, digest) in self._read.items() if _differs(path, stamp, digest)]
        paths += [path for path, found in self._sought.items() if state(LOOK, path) != found]
        paths += [folder / name for folder, names in self._listed.items() for name in sorted(names ^ _names(folder))]
        return list(dict.fromkeys(paths))

    def wait_for_save(self) -> list[Path]:
        """Gives the files that have changed, once they are whole."""
        while True:
            if paths := self.changed():
                _wait_until_whole(paths)
                if paths := self.changed():  # an editor's spare file may have come and gone
                    return paths
            time.sleep(max(_POLL_SECONDS, _SECONDS_FOR_A_FILE * (len(self._read) + len(self._sought))))


def _stamp(path: Path) -> _Stamp:
    with suppress(OSError):
        found = path.stat()
        return found.st_mtime_ns, found.st_size, found.st_ino
    return None


def _differs(path: Path, stamp: _Stamp, digest: str) -> bool:
    if not path.is_file():
        return state(READ, path) != digest
    if _stamp(path) != stamp:
        return True
    return bool(stamp and abs(time.time() - stamp[0] / 1e9) < _COARSEST_CLOCK and state(READ, path) != digest)


def _names(folder: Path) -> set[str]:
    """Without the spare files of editors and of Excel."""
    with suppress(OSError):
        return {name for name in os.listdir(folder) if name.lower().endswith(_INPUT_SUFFIXES) and name[0] not in ".~"}
    return set()


def _wait_until_whole(paths: list[Path]) -> None:
    deadline, before = time.monotonic() + _SETTLING_SECONDS, list(map(_stamp, paths))
    while time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS / 2)
        if (now := list(map(_stamp, paths))) == before and all(stamp and stamp[1] for stamp in now):
            return
        before = now
