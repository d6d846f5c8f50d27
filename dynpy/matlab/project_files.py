"""The disk as a script sees it. Scripts come from other computers, most from Windows, and from older Dynares."""

from __future__ import annotations

import os
import re
import time
from collections.abc import Callable
from pathlib import Path

from dynpy.files.guard import WriteGuard
from dynpy.matlab.sandbox import Sandbox, portable
from dynpy.messages.diagnostics import UnsupportedError

_FROM_A_ROOT = re.compile(r"[A-Za-z]:|[/\\~]")
_RESULTS = re.compile(r"(.+)_results\.mat", re.IGNORECASE)
_RECOMPUTE = "call dynare on the model first, if you want today's results"


class ProjectFiles(Sandbox):
    def __init__(self, folder: Path, guard: WriteGuard, warn: Callable[..., None]) -> None:
        super().__init__(folder, guard, warn)
        self._fresh: dict[str, Path] = {}  # for each name that now means a file of this run, that file
        self._deleted: set[Path] = set()  # files that the guard keeps, but that the script must no longer see
        self._missing_folder: Path | None = None  # where the script believes it is, after a `cd` that failed

    def folders(self) -> list[Path]:
        return list(dict.fromkeys([self.working, *self.search_path]))

    def in_project(self, path: Path) -> Path:
        """For a file in a batch's overlay, the place that it stands for."""
        return twins[0] if (twins := self.twins(path)) else path

    def absolute(self, name: str) -> Path:
        """The last name keeps its letter case, unless it is a folder's: `save A` must not replace a.mat."""
        path = super().absolute(name)
        if os.path.exists(path):
            return path
        respelt = self._respelt(path)
        return Path(self._present(str(respelt if respelt.is_dir() else respelt.with_name(path.name))))

    def _respelt(self, path: Path) -> Path:
        """As Windows reads it: letter case is ignored, where that leaves one choice."""
        if os.path.exists(self._present(str(path))) or not self._is_nearby(path.parent):
            return path
        parent = self._respelt(path.parent)
        same = [entry.name for entry in self.entries(parent) if entry.name.casefold() == path.name.casefold()]
        return parent / (same[0] if len(same) == 1 else path.name)

    def _is_nearby(self, folder: Path) -> bool:
        tops = (self.folder.parent, *self.guard.roots)
        return folder.parent != folder and any(Path(os.path.normpath(folder)).is_relative_to(top) for top in tops)

    def entries(self, folder: Path) -> list[Path]:
        try:
            return [entry for entry in super().entries(folder) if entry not in self._deleted]
        except (OSError, ValueError):
            return []

    def _key(self, path: str | Path) -> str:
        return os.path.realpath(self.in_project(Path(path))).casefold()

    def _readable(self, path: str) -> str:
        if "\0" in path:
            return ""
        found = Path(self._present(path))
        fresh = self._fresh.get(self._key(path))
        if fresh and fresh.is_file() and not self.guard.is_current(found):
            return str(fresh)
        found = found if os.path.exists(found) else Path(self._present(str(self._respelt(Path(path)))))
        return "" if found in self._deleted else str(found)

    def find_anywhere(self, name: str, *suffixes: str, is_folder: bool = False) -> Path | None:
        """Also reads a path on the author's computer as the same ending in this project, if there is one."""
        if (path := self.find(name, *suffixes, is_folder=is_folder)) or not _FROM_A_ROOT.match(name):
            return path
        parts = [part for part in portable(name).split("/")[1:] if part]
        for ending in ("/".join(parts[start:]) for start in range(len(parts))):
            for folder in (self.working, self.folder):
                if path := self.find(str(folder / ending), *suffixes, is_folder=is_folder):
                    self._warn(f"'{name}' is not on this computer, so {self.guard.shown(path)} stands for it")
                    return path
        return None

    def require(self, name: str, *suffixes: str) -> Path:
        path = self.find_anywhere(name, *suffixes) or self._results_elsewhere(name)
        path = super().require(str(path) if path else name, *([] if path else suffixes))
        shown, passed_over = self.guard.shown, Sandbox.absolute(self, name).with_suffix(path.suffix)
        if self.guard.is_current(path):
            if passed_over.is_file() and not passed_over.samefile(path) and not self.guard.is_current(passed_over):
                self._warn(f"{shown(passed_over)} is older than this run, so {shown(path)} is read in its place")
        elif (match := _RESULTS.fullmatch(path.name)) and self._is_model(match[1], path):
            self._warn(f"{shown(path)} is from an earlier run: the model may have changed since", _RECOMPUTE)
        return path

    def _results_elsewhere(self, name: str) -> Path | None:
        """Dynare 4 kept MODEL_results.mat beside the model, and later versions keep it in MODEL/Output."""
        wanted = Path(portable(name).removesuffix(".mat") + ".mat")
        if not (match := _RESULTS.fullmatch(wanted.name)):
            return None
        return self.find(str(wanted.parent / match[1] / "Output" / wanted.name))

    def _is_model(self, name: str, results: Path) -> bool:
        beside = (folder / f"{name}.mod" for folder in (self.working, *results.parents[:3]))
        return f"{name}_results.mat".casefold() in self._fresh or any(map(os.path.isfile, beside))

    def outdate_results(self, model: Path) -> None:
        """Before a call, which may fail: the results of the last one no longer count as this run's."""
        if earlier := self._fresh.get(f"{model.stem}_results.mat".casefold()):
            self.guard.outdate(earlier)

    def note_results(self, model: Path, results: Path, since: float) -> None:
        """What the call saved beside its `results` can be read at Dynare 4's place and at that of later versions."""
        self._fresh[results.name.casefold()] = results
        for path in results.parent.glob("*.mat"):
            if path == results or since <= path.stat().st_mtime <= time.time():
                for folder in (model.parent, model.parent / model.stem / "Output"):
                    self.guard.outdate(Path(self._present(str(folder / path.name))))
                    self._fresh[self._key(folder / path.name)] = path
                self.guard.adopt(path)

    def holds_results(self, folder: Path) -> bool:
        model = folder.parent if folder.name == "Output" else folder
        results = self._fresh.get(f"{model.name}_results.mat".casefold())
        return results is not None and results.resolve().is_relative_to(folder)

    def write(self, name: str, data: bytes) -> None:
        super().write(name, data)
        self._deleted.discard(path := self.writable(name))
        self._deleted.discard(self.in_project(path))
        self._fresh[self._key(path)] = path
        if path.suffix == ".xlsx":  # what `xlswrite` makes of a name in .xls
            self._fresh[self._key(path.with_suffix(".xls"))] = path

    def content(self, path: Path) -> bytes:
        return b"" if self._deleted & {path, self.in_project(path)} else super().content(path)

    def remove(self, path: Path) -> bool:
        if not (is_removed := super().remove(path)) and path.is_file():
            self._deleted.update((path, self.in_project(path)))
        return is_removed

    def change_folder(self, name: str) -> None:
        """A folder that is not there was on the author's computer. `cd missing; cd ..` comes back to the start."""
        believed = [os.path.normpath(self._missing_folder / portable(name))] if self._missing_folder else []
        folder = next((path for path in map(self.absolute, (*believed, name)) if path.is_dir()), None)
        self._missing_folder = None if folder else self.absolute(name)
        if folder:
            self.working = self.in_project(folder.resolve())
        else:
            self._warn(f"there is no folder '{name}', so the script stays in {self.working}")

    def optional_place(self, name: str) -> Path | None:
        """For a figure or a diary, which is never worth the results: None, with a warning, if it cannot go there."""
        try:
            if (path := self.writable(name)).parent.is_dir():
                return path
            self._warn(f"the folder of '{name}' does not exist")
        except UnsupportedError as refusal:
            self._warn(refusal.diagnostics[0].message)
        return None
