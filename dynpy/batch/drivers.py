"""Finds the scripts that drive a library's projects. It reads words and parses nothing, since libraries are large."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from dynpy.files.decoding import MAX_FILE_BYTES
from dynpy.matlab.sandbox import is_generated

_COMMENT = re.compile(r"(?ms)^\s*%\{\s*$.*?^\s*%\}\s*$|^((?:[^%'\n]|(?<![\w)\]}.'])'[^'\n]*'|')*+)%[^\n]*")
_CALL = re.compile(r"""(?m)(?:^|[;,]|\btry\b|\belse\b|=|[(\[]\s*['"])\s*dynare(?:\s*\(|[ \t]+[\w'"%]|['"]\s*,)""")
_FUNCTION_WITH_INPUTS = re.compile(r"\s*function\b[^\n(]*\(\s*(?!varargin)\w")
_WORD = re.compile(r"[A-Za-z]\w*")


def with_drivers(models: Sequence[Path], code_files: Sequence[Path]) -> list[Path]:
    """The drivers among the .m files, and the models that are left to run alone.

    A driver calls `dynare`, itself or through other files, needs no inputs, and is not called by another driver.
    A model is left to a driver that names it or stands beside it.
    """
    code = {path: _without_comments(path) for path in code_files if os.path.isfile(path) and _is_readable(path)}
    by_stem = defaultdict(list)
    for path in (*code, *models):
        by_stem[path.stem].append(path)
    named = {
        path: [one for word in set(_WORD.findall(text)) for one in by_stem.get(word, ())] for path, text in code.items()
    }
    callers = {path for path, text in code.items() if _CALL.search(text)}
    reach = {path: _reached(path, named) for path, text in code.items() if not _FUNCTION_WITH_INPUTS.match(text)}
    reach = {path: reached for path, reached in reach.items() if reached & callers}
    called = {one for path, reached in reach.items() for one in reached if path not in reach.get(one, ())}
    drivers = [path for path in reach if path not in called]
    folders = {path.parent for path in drivers}
    return drivers + [model for model in models if model not in called and model.parent not in folders]


def _is_readable(path: Path) -> bool:
    return os.access(path, os.R_OK) and os.path.getsize(path) <= MAX_FILE_BYTES and not is_generated(path)


def _without_comments(path: Path) -> str:
    return _COMMENT.sub(lambda match: match[1] or "", path.read_text(encoding="latin-1"))


def _reached(start: Path, named: dict[Path, list[Path]]) -> set[Path]:
    """Itself, and the files below its folder that it leads to by name."""
    found, pending = {start}, [start]
    while pending:
        new = {path for path in named.get(pending.pop(), ()) if path.is_relative_to(start.parent)} - found
        found |= new
        pending += new
    return found
