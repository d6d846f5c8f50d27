"""The models that a script has run, and which of them a call of one of Dynare's functions means."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from dynpy.commands.matlab_functions import TOPIC_OF, bound_to
from dynpy.commands.matlab_functions.calling import STRUCTS
from dynpy.commands.runtime.initial_structs import ESTIMATION_GLOBALS
from dynpy.commands.runtime.program import Program, define_program, expand_file
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.startup import compile_model, new_session, session_like
from dynpy.commands.whole_run import is_to_run
from dynpy.files.decoding import read_text
from dynpy.matlab.arrays import is_blank, is_text, text, texts
from dynpy.matlab.call_frames import Callee, Machine
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.project_files import ProjectFiles
from dynpy.matlab.value_types import Value
from dynpy.model.symbols import Kind
from dynpy.syntax.expressions import Number
from dynpy.syntax.macro import ExpandedSource
from dynpy.syntax.statements import Assignment, Native, Statement

_DECLARED = ("endo_names", "exo_names", "param_names")
_Identity = tuple[tuple[str, ...], ...]  # a model's name and declared names


@dataclass
class _Model:
    session: Session
    functions: dict[str, Callee]
    structs: dict[str, Value]  # Dynare's globals, as its call left them


class Models:
    """Scripts keep the structs of several models, and load them from files. `M_` says which model is meant."""

    def __init__(
        self, script: Session, files: ProjectFiles, settings_for: Callable[[Path, list[str]], Settings]
    ) -> None:
        self._script, self._files, self._settings_for = script, files, settings_for
        self._blanks: dict[tuple[Path, tuple[str, ...]], tuple[str, Session]] = {}  # each with its expanded text
        self._known: dict[_Identity, _Model] = {}
        self._words: dict[str, list[str]] = {}
        self._without_model = _Model(script, bound_to(script), new_session(script.program, script.console).globals)
        self._running = self._without_model
        script.interpreter.functions.update({name: partial(self._call, name) for name in TOPIC_OF})

    @property
    def latest(self) -> Session | None:
        return None if self._running is self._without_model else self._running.session

    def words(self, name: str) -> list[str]:
        """The options of the model's last call."""
        return self._words.get(name, [])

    def blank_session(self, path: Path, source: ExpandedSource, settings: Settings, words: list[str]) -> Session | None:
        """One that is compiled and has run no statement, or None under `onlyjson`. The same text is read once."""
        self._words[path.stem] = words
        key = path, tuple(word for word in words if not word.startswith("-D"))
        text_before, earlier = self._blanks.get(key, ("", None))
        if earlier and text_before == source.text:
            return earlier
        program = define_program(source, path, settings, self._script.program.shared)
        declared = program.definition.symbols.names(Kind.PARAMETER)
        parameters = {name: value for name, value in settings.parameters.items() if name in declared}
        program = replace(program, settings=replace(settings, parameters=parameters))
        if earlier and _differ_in_values_only(earlier.program, program):
            blank = session_like(earlier, earlier.console, program.settings, program=program)
        elif is_to_run(program, self._script.console):
            compile_model(blank := new_session(program, self._script.console))
        else:
            return None
        self._blanks[key] = source.text, blank
        return blank

    def start(self, blank: Session) -> Session:
        """A session in the script's workspace, whose globals it replaces."""
        self._running = self._model_like(blank)
        return self._running.session

    def _model_like(self, blank: Session) -> _Model:
        session = session_like(blank, blank.console, blank.settings, self._script)
        model = self._known[_identity(session.M.value)] = _Model(session, bound_to(session), {})
        self.note_structs(session)
        self._script.interpreter.functions.update({n: f for n, f in model.functions.items() if n not in TOPIC_OF})
        return model

    def note_structs(self, session: Session) -> None:
        for model in self._known.values():
            if model.session is session:
                model.structs = {name: session.globals.get(name) for name in (*STRUCTS, *ESTIMATION_GLOBALS)}

    def _call(self, name: str, machine: Machine, arguments: list[Value], nargout: int) -> list[Value]:
        present: Value = machine.globals.get("M_")
        meant: Value = next(filter(_is_model_struct, (*arguments, present)), None)
        model = self._described_by(meant) if meant else self._without_model
        is_present = _is_model_struct(present) and (present is meant or _identity(present) == _identity(meant))
        with nullcontext() if is_present else _standing_in(machine.globals, model.structs):
            return model.functions[name](machine, arguments, nargout)

    def _described_by(self, struct: dict[str, Value]) -> _Model:
        """Code may have edited the struct, or an older Dynare saved it, so the name alone decides in the end."""
        identity = _identity(struct)
        if identity not in self._known and identity[0] == (self._running.session.program.name,):
            return self._running
        return self._known.get(identity) or self._compiled(identity)

    def _compiled(self, identity: _Identity) -> _Model:
        """For results that were loaded from a file, without a call of `dynare`."""
        (name,), *_ = identity
        if not (source := self._files.find_anywhere(f"{name}.mod")):
            hint = f"put {name}.mod in the present folder, or call dynare on it first"
            raise MatlabError(f"this function needs the equations of '{name}', whose M_ it was given", hint)
        path = self._files.in_project(source)
        expanded, settings = expand_file(path, self._settings_for(path, []), text=read_text(source))
        blank = self.blank_session(path, expanded, settings, [])
        if not blank or _identity(blank.M.value) != identity:
            hint = "call dynare again, with the options that gave these results"
            raise MatlabError(f"this M_ does not have the variables and parameters of {path.name}", hint)
        with _standing_in(self._script.globals, dict(blank.globals)):
            return self._model_like(blank)


def _differ_in_values_only(first: Program, second: Program) -> bool:
    """The reader gives the same object for a statement that has not changed."""

    def is_alike(one: Statement, other: Statement) -> bool:
        if isinstance(one, Assignment) and isinstance(other, Assignment):
            return one.targets == other.targets and (one.value == other.value or isinstance(other.value, Number))
        return one is other or (isinstance(one, Native) and isinstance(other, Native))

    before, after = first.definition.file, second.definition.file
    same_length = len(before.statements) == len(after.statements)
    return same_length and not after.diagnostics and all(map(is_alike, before.statements, after.statements))


def _is_model_struct(value: Value) -> bool:
    return type(value) is dict and "params" in value and is_text(value.get("fname"))


def _identity(struct: dict[str, Value]) -> _Identity:
    """Auxiliary variables are left out, since they can have other names in results that Dynare saved."""
    lists = ([] if is_blank(struct.get(field, "")) else texts(struct[field]) for field in _DECLARED)
    declared = (tuple(name.strip() for name in names if not name.startswith(("AUX_", "MULT_"))) for names in lists)
    return (text(struct["fname"]),), *declared


@contextmanager
def _standing_in(globals_: dict[str, Value], structs: dict[str, Value]) -> Iterator[None]:
    before = {name: globals_.get(name) for name in structs}
    globals_.update(structs)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                globals_.pop(name, None)
            else:
                globals_[name] = value
