"""Find the files and folders that `@#include` and `@#includepath` name."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from dynpy.messages.diagnostics import did_you_mean
from dynpy.syntax.macro.faults import Fault

_LONGEST_PATH = 4096


class SearchPath:
    """Dynare runs in the model's folder, so that comes first, and the places it would not look come last."""

    def __init__(self, model: Path, include_paths: Sequence[Path], overlay: Path | None = None) -> None:
        self._first = [overlay] if overlay else []
        self._model_folder = model.parent
        self._added: dict[Path, None] = {}
        for folder in include_paths:
            self._added[Path(folder)] = None
            self._added[self._model_folder / folder] = None

    def __len__(self) -> int:
        return len(self._added)

    def add(self, name: str, including: Path) -> None:
        folder = _find(name, [self._model_folder, Path(), including.parent], os.path.isdir)
        if folder is None:
            hint = "correct the path, which may be relative to the model's folder, or remove the line"
            raise Fault(f"the folder '{name[:200]}' of @#includepath does not exist", hint)
        self._added[folder] = None

    def find(self, name: str, including: Path) -> Path:
        folders = list(dict.fromkeys([*self._first, self._model_folder, Path(), *self._added, including.parent]))
        file = _find(name, folders, os.path.isfile) or _find(name, folders, os.path.exists)
        if file is None:
            wanted = Path(name[:200].replace("\\", "/"))
            neighbours = [entry for folder in folders for entry in _entries(folder / wanted.parent)]
            looked = ", ".join(dict.fromkeys(f"'{os.path.abspath(folder)}'" for folder in folders))
            hint = did_you_mean(wanted.name, neighbours) or "put it beside the model, or add its folder with -I"
            raise Fault(f"cannot find the included file '{name[:200]}' in {looked}", hint)
        return file


def _find(name: str, folders: Sequence[Path], accept: Callable[[Path], bool]) -> Path | None:
    """The name as written if that exists anywhere; otherwise as Windows would read it."""
    if len(name) > _LONGEST_PATH:
        return None
    for join in (Path.joinpath, _join_as_windows):
        for folder in folders:
            candidate = join(folder, name)
            if accept(candidate):
                return candidate
    return None


def _join_as_windows(folder: Path, name: str) -> Path:
    """Backslashes part folders, and case is ignored where that leaves one choice."""
    for part in Path(name.replace("\\", "/")).parts:
        spellings = [entry for entry in _entries(folder) if entry.lower() == part.lower()]
        folder /= spellings[0] if len(spellings) == 1 else part
    return folder


def _entries(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)
    except (OSError, ValueError):
        return []
