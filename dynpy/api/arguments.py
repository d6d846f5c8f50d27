"""Checks on what Python callers pass."""

from __future__ import annotations

import math
import os
from collections.abc import Collection, Mapping, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from dynpy.commands.runtime.program import Program, define_program, expand_file, find_model, read_program
from dynpy.commands.runtime.settings import Settings
from dynpy.messages.diagnostics import UsageError, did_you_mean

_TEXT = Path("<text>.mod")  # a name that no steady-state file in the working folder can share


def program_from(source: str | os.PathLike[str], settings: Settings) -> Program:
    """From a file, or from a model's text, which finds its includes and data in the working folder."""
    if not isinstance(source, str | os.PathLike):
        raise UsageError(f"a model is given by its path or its text, not as {type(source).__name__}")
    if isinstance(source, str) and ("\n" in source or ";" in source) and not os.path.isfile(source):
        expanded, settings = expand_file(_TEXT, settings, text=source)
        return define_program(expanded, _TEXT, settings)
    return read_program(find_model(os.fspath(source)), settings)


def settings_for(options: Sequence[str], parameters: Mapping[str, float] | None, compat: int) -> Settings:
    if compat not in (5, 6):
        raise UsageError(f"compat must be 5 or 6, not {compat!r}")
    if not all(isinstance(word, str) for word in options):
        raise UsageError("options are strings, as on the command line", hint='write "nograph" or "-Dn=3"')
    return Settings(compat=compat, parameters=numbers(parameters, "parameters")).with_words(options)


def numbers(values: Mapping[str, float] | None, what: str) -> dict[str, float]:
    """A dict or pandas Series of finite numbers."""
    if values is None:
        return {}
    if not hasattr(values, "items"):
        raise UsageError(f"{what} must map names to numbers", hint=f'write {what}={{"name": 0.5}}')
    for name, value in values.items():
        if not isinstance(value, Real) or not math.isfinite(value):
            raise UsageError(f"{what}[{name!r}] must be a finite number, not {value!r}")
    return {name: float(value) for name, value in values.items()}


def whole_number(value: Any, what: str, minimum: int = 1) -> int:
    if not isinstance(value, Integral) or int(value) < minimum:
        raise UsageError(f"{what} must be a whole number of at least {minimum}, not {value!r}")
    return int(value)


def known_name(name: Any, known: Collection[str], what: str) -> str:
    if name not in known:
        hint = did_you_mean(str(name), known) or f"choose from {', '.join(list(known)[:20])}"
        raise UsageError(f"{name!r} is not {what}", hint=hint)
    return name
