"""Where an estimation keeps its modes and chains, and where it looks for earlier ones."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dynpy.commands.data.files import find_data_file
from dynpy.commands.estimation.dataset import searched_folders
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.files.writing import write_files
from dynpy.matlab.matfile import read_mat
from dynpy.matlab.matfile_writer import mat_bytes
from dynpy.matlab.value_types import from_python
from dynpy.messages.diagnostics import ModelError


@dataclass(frozen=True)
class Folders:
    name: str  # the model's
    own: Path | None  # MODEL/, or None if the run saves nothing
    earlier: tuple[Path, ...]  # the places where MODEL/ may be. A batch writes to one, and reads beside the model too
    searched: tuple[Path, ...]  # for a file that an option names
    results: str = "Output"  # the folder below MODEL/ for modes and means

    @classmethod
    def of(cls, session: Session) -> Folders:
        program, home = session.program, session.program.path.parent
        dirname = "".join(session.options.texts("dirname")) or program.name
        own = program.output if dirname == program.name else program.output.parent / dirname
        if session.settings.save and own != program.output:
            own = program.guard.folder(own)
        earlier = tuple(dict.fromkeys((own, home / dirname)))
        results = "method_of_moments" if session.options.get("mom") else "Output"
        saved = (place / folder for folder in dict.fromkeys((results, "Output")) for place in earlier)
        searched = (*searched_folders(session), program.output.parent, home, *saved)
        return cls(program.name, own if session.settings.save else None, earlier, searched, results)

    def save(self, files: Mapping[str, Mapping[str, Any]], outdated: Collection[Path] = ()) -> None:
        """MAT files by their place below MODEL/: all of them or none."""
        if self.own:
            write_files({self.own / name: mat_bytes(from_python(dict(it))) for name, it in files.items()}, outdated)

    def save_results(self, files: Mapping[str, Mapping[str, Any]]) -> None:
        """By the end of their names: "mode" for MODEL_mode.mat."""
        self.save({f"{self.results}/{self.name}_{ending}.mat": it for ending, it in files.items()})

    def read(self, name: str, option: str) -> Struct:
        """The variables of the MAT file that an option names."""
        try:
            path = find_data_file(name if name.endswith(".mat") else f"{name}.mat", self.searched)
        except ModelError:
            hint = (
                f"an estimation leaves its files in {self.name}/{self.results}; name one of them, or remove the option"
            )
            raise ModelError(
                f"there is no file '{name.removesuffix('.mat')}.mat', which {option} names", hint=hint
            ) from None
        return variables_in(path)


def variables_in(path: Path) -> Struct:
    try:
        return Struct.of(read_mat(path), path.name)
    except OSError as failure:
        raise ModelError(f"cannot read '{path}': {failure.strerror}", hint="check the file's permissions") from None


def check_format(stored: Struct, path: str, newest: int) -> None:
    """Dynare's own files have no such field."""
    if stored.get(path) is not None and stored.number(path) > newest:
        raise ModelError(
            f"{stored.name} was written by a later dynpy, in a format that this one lacks", hint="upgrade dynpy"
        )
