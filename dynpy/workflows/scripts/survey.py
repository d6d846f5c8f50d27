"""What a project's code calls, found by reading it: its scripts and functions, and the MATLAB lines of its models."""

from __future__ import annotations

import contextlib
import itertools
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from dynpy.commands.matlab_functions import TOPIC_OF
from dynpy.commands.runtime.program import EXTENSIONS, Program, read_program
from dynpy.commands.runtime.runner import Script, script_text, units
from dynpy.commands.runtime.settings import Settings
from dynpy.files.decoding import read_text
from dynpy.matlab import library, tree
from dynpy.matlab.errors import Locate
from dynpy.matlab.matfile import read_mat
from dynpy.matlab.objects import is_method_name
from dynpy.matlab.parser import parse
from dynpy.matlab.sandbox import is_generated
from dynpy.messages.diagnostics import Diagnostic, DynpyError, error
from dynpy.messages.positions import Location, PlainSource
from dynpy.model.symbols import Kind
from dynpy.workflows.scripts.dynare3_names import DYNARE3_NAMES

_FOLDERS_SEARCHED = 2000
_WORD = re.compile(r"[A-Za-z]\w*")
_ASSIGNED_IN_TEXT = re.compile(r"([A-Za-z]\w*)\s*(?:\([^()]*\))?\s*=|([A-Za-z]\w*_)$")
_OF_A_RUN = "dynare dynare_config dynare_statement__ var_index info var_list_ varargin ans ys0_ ex0_ oo_recursive_"
_FIX = "if it is your own, put its .m file in the project; else replace the call"


class Survey:
    """Follows every name in the code, or in a text of it, that is also the name of a file below the start's folder."""

    def __init__(self, start: Path, settings: Settings) -> None:
        self.faults: list[Diagnostic] = []  # of MATLAB files that cannot be parsed
        self.calls_dynare = False
        self.models: dict[Path, Program | DynpyError] = {}
        self._settings, self._files = settings, _files_by_stem(start.parent)
        self._calls: dict[str, Location | None] = {}
        self._defined = {*_OF_A_RUN.split(), *DYNARE3_NAMES, "Simulated_time_series"}
        self._prefixes: set[str] = set()  # of names that `eval` may build
        self._pending, seen = [start], set()
        while self._pending:
            if (path := self._pending.pop(0)) not in seen:
                seen.add(path)
                self._read(path)

    def missing(self, variables: Iterable[str] = ()) -> dict[str, Location | None]:
        """Each name that is called and that nothing seems to define, with the place of its first call."""
        known, prefixes = self._defined | set(variables), tuple(self._prefixes)
        return {
            name: place
            for name, place in self._calls.items()
            if not (name in known or name.startswith(prefixes) or name in TOPIC_OF)
            and not (library.find(name) or is_method_name(name))
        }

    def _read(self, path: Path) -> None:
        if path.suffix.lower() in EXTENSIONS:
            self._read_model(path)
        elif path.suffix.lower() == ".mat":
            with contextlib.suppress(DynpyError, OSError):
                self._defined.update(read_mat(path))
        elif path.suffix == ".m":
            try:
                source = PlainSource(read_text(path), str(path))
                self._read_code(source.text, source.locate)
            except DynpyError as failure:
                self.faults += failure.diagnostics

    def _read_model(self, path: Path) -> None:
        self._follow(f"{path.stem}_steadystate")
        try:
            program = self.models[path] = read_program(path, self._settings)
        except DynpyError as failure:
            self.models[path] = failure
            return
        symbols = program.definition.symbols
        self._defined.update(symbols, (f"{path.stem}_{kind}" for kind in ("static", "dynamic")))
        self._prefixes.update(f"{name}_" for name in symbols.names(Kind.ENDOGENOUS))
        for unit in units(program.definition.file.statements):
            if isinstance(unit, Script):
                with contextlib.suppress(DynpyError):
                    self._read_code(*script_text(unit))

    def _read_code(self, code: str, locate: Locate) -> None:
        for node in sorted(_nodes(parse(code, locate)), key=lambda node: getattr(node, "offset", 0)):
            self._defined.update(_names_defined(node))
            if isinstance(node, tree.Constant) and isinstance(node.value, str):
                self._read_text(node.value)
            elif isinstance(node, tree.Handle):
                self._follow(node.name)
            elif isinstance(node, tree.Reference) and isinstance(node.base, str):
                self._follow(node.base)
                self.calls_dynare |= node.base == "dynare"
            if call := _call(node):
                self._calls.setdefault(call.base, locate(call.offset))

    def _read_text(self, text: str) -> None:
        self.calls_dynare |= bool(re.match(r"\s*dynare(\s|\(|$)", text))
        for word in _WORD.findall(text):
            self._follow(word, is_text=True)
        for name, prefix in _ASSIGNED_IN_TEXT.findall(text):
            (self._defined if name else self._prefixes).add(name or prefix)

    def _follow(self, name: str, *, is_text: bool = False) -> None:
        """Code names .m files, and only a text names a model or data."""
        for path in self._files.get(name.casefold(), ()):
            if path.suffix == ".m" and path.stem == name and not is_generated(path):
                self._defined.add(name)
                self._pending.append(path)
            elif path.suffix != ".m":
                self._defined.add(name)
                self._pending += [path] * is_text


def _files_by_stem(top: Path) -> dict[str, list[Path]]:
    found = defaultdict(list)
    for folder, children, names in itertools.islice(os.walk(top), _FOLDERS_SEARCHED):
        children[:] = [] if "dynare_config.m" in names else sorted(name for name in children if name[0] not in ".+")
        for path in (Path(folder, name) for name in sorted(names) if "dynare_config.m" not in names):
            if path.suffix.lower() in (".m", ".mat", ".txt", ".dat", *EXTENSIONS) and path.is_file():
                found[path.stem.casefold()].append(path)
    return found


def _nodes(block: tree.Block) -> Iterator[tree.Node]:
    for node in tree.walk(block):
        yield node
        if isinstance(node, tree.Function):
            yield from _nodes((*node.declared, *node.body))


def _names_defined(node: tree.Node) -> Iterable[str]:
    match node:
        case tree.Assign():
            return [target.base for target in node.targets if target]
        case tree.For() | tree.Try():
            return [node.name]
        case tree.Declare():
            return node.names
        case tree.Lambda():
            return node.inputs
        case tree.Function():
            return [node.name, *node.inputs, *node.outputs]
    return ()


def _call(node: tree.Node) -> tree.Reference | None:
    """`f(x)`, or `f;` as a whole statement."""
    is_statement = isinstance(node, tree.Evaluate) and not node.shown
    reference = node.value if is_statement else node
    if not (isinstance(reference, tree.Reference) and isinstance(reference.base, str)):
        return None
    return reference if (reference.steps[0].kind == "(" if reference.steps else is_statement) else None


def missing_function_errors(survey: Survey) -> list[Diagnostic]:
    return [
        error(f"'{name}' seems to be a function that dynpy lacks", at, _FIX) for name, at in survey.missing().items()
    ]


def add_other_missing_functions(
    failure: DynpyError, start: Path, settings: Settings, variables: Iterable[str] = ()
) -> None:
    """So that the user learns of all at once, and not of one in each run."""
    first, *rest = failure.diagnostics
    missing = Survey(start, settings).missing(variables)
    if others := [f"{name} ({place})" for name, place in missing.items() if f"'{name}'" not in first.message]:
        listing = "".join(f"\n    {other}" for other in others)
        hint = f"{first.hint}\n  The project also calls these, which seem to be missing too:{listing}"
        failure.diagnostics = (replace(first, hint=hint), *rest)
