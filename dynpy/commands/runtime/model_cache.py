"""Compiled models on disk, so that a second run needs no SymPy. A damaged or read-only cache changes nothing."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import sys
from collections.abc import Iterator
from dataclasses import astuple, replace
from functools import cache
from pathlib import Path
from typing import Any

import casadi
import numpy as np

import dynpy.model
from dynpy.files.writing import OutputError, write_file
from dynpy.model.definition import ModelDefinition
from dynpy.model.discrete import Auxiliary, AuxiliaryKind, DiscreteModel, Planner
from dynpy.model.kernel import Kernel
from dynpy.model.negative_logs import with_real_logs
from dynpy.model.timing import plain_timing
from dynpy.syntax.keywords import PLANNER_COMMANDS
from dynpy.syntax.printer import format_statement
from dynpy.syntax.statements import Command, ModelBlock
from dynpy.version import VERSION

MOST_ENTRIES = 500
_SUFFIX = ".dynpy-model"
# Compilation is shown no other statement, so nothing outside the key can change its result.
_DEFINING = ("planner_objective", "var_expectation_model", "pac_model", *PLANNER_COMMANDS)


def cache_folder() -> Path | None:
    """`DYNPY_CACHE` names another folder, or is `off`."""
    if chosen := os.environ.get("DYNPY_CACHE"):
        return None if chosen == "off" else Path(chosen)
    if base := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        return Path(base) / "dynpy"
    home = Path(os.path.expanduser("~"))
    return home / ".cache" / "dynpy" if home.is_absolute() else None


def cached_model(
    definition: ModelDefinition, *, stochastic: bool, known: dict[str, DiscreteModel] | None = None
) -> DiscreteModel:
    """`known` keeps models in memory, with the derivatives that their functions have been asked for."""
    plain, known = plain_timing(definition), {} if known is None else known
    commands = tuple(s for s in plain.statements(*_DEFINING) if isinstance(s, Command))
    defining = replace(with_real_logs(plain), file=replace(plain.file, statements=commands))
    if (key := _key(defining, stochastic)) in known:
        return replace(known[key], definition=plain)
    known[key] = _from_disk_or_compiled(key, defining, plain, stochastic)
    return known[key]


def _from_disk_or_compiled(
    key: str, defining: ModelDefinition, plain: ModelDefinition, stochastic: bool
) -> DiscreteModel:
    entry = (folder := cache_folder()) and folder / (key + _SUFFIX)
    if entry and (model := _read(entry, plain)):
        return model
    from dynpy.model.compilation import compile_plain

    model = replace(compile_plain(defining, stochastic=stochastic), definition=plain)
    if entry:
        with contextlib.suppress(OutputError, OSError):
            _write(entry, model)
    return model


def _key(definition: ModelDefinition, stochastic: bool) -> str:
    def parts() -> Iterator[str]:
        yield f"{_code_stamp()} {stochastic}"
        for symbol in definition.symbols.values():
            yield f"{symbol.kind} {symbol.name} {symbol.option('log') is not None}"
        items = tuple(definition.locals.values()) + definition.equations + definition.static_equations
        yield format_statement(ModelBlock("model", definition.options, items))
        yield from map(repr, definition.differences)
        yield from map(format_statement, definition.file.statements)

    return _digest("\n".join(parts()).encode(errors="backslashreplace"))


@cache
def _code_stamp() -> str:
    """The versions, and the state of the code that compiles, which a checkout changes without a new version."""
    files = sorted(Path(dynpy.model.__file__).parent.glob("*.py"))
    return f"{VERSION} {casadi.__version__} {[(s.st_size, s.st_mtime_ns) for s in map(Path.stat, files)]}"


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _write(entry: Path, model: DiscreteModel) -> None:
    planner = model.planner
    kernels = [model.dynamic, model.static, model.complete, *([planner.objective] if planner else [])]
    stored = {
        "auxiliaries": list(map(astuple, model.auxiliaries)),
        "incidence": model.incidence.astype(int).tolist(),
        "functions": [kernel.function.serialize() for kernel in kernels],
        "planner": planner and [planner.commits, planner.conditions.start, planner.conditions.stop],
    }
    body = json.dumps(stored).encode()
    write_file(entry, _seal(entry, body) + b"\n" + body)
    entries = list(entry.parent.glob(f"*{_SUFFIX}"))
    if len(entries) > MOST_ENTRIES:
        for oldest in sorted(entries, key=lambda path: path.stat().st_mtime)[: -MOST_ENTRIES // 2]:
            oldest.unlink(missing_ok=True)


def _seal(entry: Path, body: bytes) -> bytes:
    """CasADi trusts what it reads, so it gets only bytes that are as they were written, and under this name."""
    return _digest(entry.name.encode() + body).encode()


def _read(entry: Path, plain: ModelDefinition) -> DiscreteModel | None:
    try:
        seal, _, body = entry.read_bytes().partition(b"\n")
    except OSError:
        return None
    if seal != _seal(entry, body):
        return None
    stored: dict[str, Any] = json.loads(body)
    dynamic, static, complete, *objective = (Kernel(casadi.Function.deserialize(text)) for text in stored["functions"])
    auxiliaries = tuple(Auxiliary(name, AuxiliaryKind(kind), *rest) for name, kind, *rest in stored["auxiliaries"])
    planner = Planner(stored["planner"][0], objective[0], range(*stored["planner"][1:])) if objective else None
    incidence = np.array(stored["incidence"], dtype=bool)
    return DiscreteModel(plain, auxiliaries, incidence, dynamic, static, complete, planner)
