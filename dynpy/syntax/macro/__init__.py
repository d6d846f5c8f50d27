"""Dynare's macro language: `@#` directives and `@{...}` substitutions, expanded with their origins kept."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from dynpy.files.decoding import read_text
from dynpy.messages.diagnostics import ModelError
from dynpy.syntax.macro.faults import MAX_OUTPUT_CHARACTERS
from dynpy.syntax.macro.first_line import first_line_options
from dynpy.syntax.macro.source import ExpandedSource, SourceFile

__all__ = ["ExpandedSource", "expand", "first_line_options"]


def expand(
    path: Path,
    *,
    defines: Sequence[str] = (),
    include_paths: Sequence[Path] = (),
    compat: int = 6,
    echo: Callable[[str], None] | None = None,
    text: str | None = None,
    overlay: Path | None = None,
) -> ExpandedSource:
    """Expand the macros of the file at `path`, or of `text` standing for its content.

    `defines` are the texts after `-D`. `echo` receives each message of `@#echo` and `@#echomacrovars`.
    `overlay` holds what the run has written in place of the model's folder, and is searched for includes first.
    Raises `ModelError` for a fault in a file and `UsageError` for one in `defines`.
    """
    file = SourceFile(read_text(path) if text is None else text, path)
    if len(file.text) > MAX_OUTPUT_CHARACTERS:
        message = f"'{path}' exceeds the limit of {MAX_OUTPUT_CHARACTERS:,} characters"
        raise ModelError(message, hint="check that this is the model file, and keep data in files of their own")
    if not defines and "@#" not in file.text and "@{" not in file.text:
        return ExpandedSource.unchanged(file)
    from dynpy.syntax.macro.expansion import Expansion
    from dynpy.syntax.macro.search_path import SearchPath

    expansion = Expansion(file, SearchPath(path, include_paths, overlay), compat, echo)
    for definition in defines:
        expansion.define_from_command_line(definition)
    return expansion.run()
