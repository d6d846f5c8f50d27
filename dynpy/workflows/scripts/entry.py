"""Runs a model file or a script, whichever a user names."""

from __future__ import annotations

import os
from pathlib import Path

from dynpy.commands.runtime.program import EXTENSIONS, find_model
from dynpy.commands.runtime.records import RunRecord
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.whole_run import run_file
from dynpy.matlab.errors import MissingFunction
from dynpy.report.console import Console


def is_script(path: Path) -> bool:
    return path.suffix.lower() == ".m"


def find_model_or_script(name: str) -> Path:
    """A name without an extension means the model, if there is one."""
    if os.path.isfile(f"{name}.m") and not any(os.path.isfile(name + extension) for extension in ("", *EXTENSIONS)):
        return Path(f"{name}.m")
    return find_model(name)


def run_model_or_script(
    path: Path, settings: Settings, console: Console, record: RunRecord | None = None
) -> Session | None:
    """Of a script, gives the session of the last model that it ran."""
    if is_script(path):
        from dynpy.workflows.scripts.running import run_script

        return run_script(path, settings, console, record or RunRecord())
    try:
        return run_file(path, settings, console, record=record)
    except MissingFunction as failure:
        from dynpy.workflows.scripts.survey import add_other_missing_functions

        add_other_missing_functions(failure, path, settings)
        raise
