"""Everything that can be found wrong with a file without solving it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from dynpy.commands.catalog import read_options
from dynpy.commands.catalog.spec import Role
from dynpy.commands.misspellings import misspelt_keywords
from dynpy.commands.runtime import runner
from dynpy.commands.runtime.program import Program
from dynpy.commands.startup import compile_model, new_session
from dynpy.files.guard import WriteGuard
from dynpy.messages.diagnostics import (
    Diagnostic,
    DynpyError,
    ModelError,
    UnsupportedError,
    UsageError,
    did_you_mean,
    error,
)
from dynpy.model.symbols import Kind
from dynpy.report.console import Console
from dynpy.syntax.expressions import Call, Name, walk
from dynpy.syntax.statements import Assignment, Command, Keyworded, Native, ProcessShock, RowsBlock, Statement

_PLAIN_ASSIGNMENT = re.compile(r"\s*[A-Za-z]\w*\s*(\([^()]*\))?\s*=[^=][^;]*(\[[^\]]*\][^;]*)*;?\s*")
_ADDED_NAME = re.compile(r"(AUX|MULT|LOG)_")


def raise_errors(diagnostics: Iterable[Diagnostic], console: Console) -> None:
    """Show the warnings, and raise all the errors at once."""
    errors = []
    for diagnostic in diagnostics:
        if diagnostic.severity == "warning":
            console.warn(diagnostic)
        else:
            errors.append(diagnostic)
    if errors:
        raise ModelError.of(errors)


def static_faults(program: Program) -> list[Diagnostic]:
    """What the text alone shows, in the order of the file."""
    definition = program.definition
    found = [*definition.file.diagnostics, *definition.diagnostics, *program.backend.validate(definition)]
    for statement in definition.file.statements:
        if isinstance(statement, Keyworded) and (spec := program.backend.commands.get(statement.keyword)):
            try:
                read_options(statement, spec)
            except ModelError as failure:
                found += failure.diagnostics
            except UnsupportedError:
                pass  # refused when the run gets there
            if spec.names and isinstance(statement, Command):
                listed = [n for n in statement.arguments if isinstance(n, Name) and not _ADDED_NAME.match(n.name)]
                found += filter(None, (definition.symbols.mismatch(name, *spec.names) for name in listed))
    misspelt = misspelt_keywords(program, has_errors=any(d.severity == "error" for d in found))
    return misspelt or in_file_order(found)  # what follows a misspelt keyword was misread, so its errors mislead


def in_file_order(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Sorted by place, and with one message for each place."""
    unique: dict[object, Diagnostic] = {}
    for diagnostic in diagnostics:
        unique.setdefault((diagnostic.location or diagnostic, diagnostic.message), diagnostic)
    return sorted(unique.values(), key=lambda d: (d.location.file, d.location.line) if d.location else ("~", 0))


def check_overrides(program: Program, names: Iterable[str]) -> None:
    parameters = program.definition.symbols.names(Kind.PARAMETER)
    computed = {t.name for a in program.definition.steady_state_model or () for t in a.targets if isinstance(t, Name)}
    for name in names:
        if name not in parameters:
            hint = did_you_mean(name, parameters) or f"its parameters are {', '.join(parameters[:20])}"
            raise UsageError(f"'{name}' is not a parameter of {program.path.name}", hint=hint)
        if name in computed:
            hint = "set the parameters that it is computed from, or remove its line there"
            raise UsageError(f"'{name}' cannot be set, because steady_state_model computes it", hint=hint)


def all_faults(program: Program) -> tuple[list[Diagnostic], list[Diagnostic]]:
    """Errors and warnings, and apart from them what dynpy would refuse to do."""
    found = static_faults(program)
    if found and found == misspelt_keywords(program, has_errors=True):
        return found, []
    rehearsal = _Rehearsal(program, sound=not any(d.severity == "error" for d in found))
    rehearsal.run()
    known = {d.location for d in found}
    found += [d for d in rehearsal.found + rehearsal.session.console.warnings if d.location not in known]
    return in_file_order([*found, *_unset_parameters(program)]), rehearsal.refused


class _Rehearsal:
    """Runs the statements that only set values. Of MATLAB lines it runs plain assignments, before any solve."""

    def __init__(self, program: Program, sound: bool) -> None:
        settings = replace(program.settings, save=False)
        self.session = new_session(program, Console(quiet=True, show_warnings=False), settings)
        self.session.host.guard = WriteGuard(program.path.parent, program.output, shut=True)
        self.sound = sound
        self.found: list[Diagnostic] = []
        self.refused: list[Diagnostic] = []
        self.skipped_matlab = program.definition.file.damaged
        self.solved = False

    def run(self) -> None:
        try:
            if self.sound:
                compile_model(self.session)
        except DynpyError as failure:
            self._record(failure)
        for unit in runner.units(self.session.definition.file.statements):
            if isinstance(unit, runner.Script):
                self._script(unit)
                continue
            warned = len(self.session.console.warnings)
            try:
                self._statement(unit)
            except DynpyError as failure:
                runner.place_error(failure, unit.at)
                if not self.skipped_matlab or isinstance(failure, UnsupportedError) or self._uses_no_matlab(unit):
                    self._record(failure)
            if self.skipped_matlab:
                del self.session.console.warnings[warned:]

    def _record(self, failure: DynpyError) -> None:
        (self.refused if isinstance(failure, UnsupportedError) else self.found).extend(failure.diagnostics)

    def _script(self, script: runner.Script) -> None:
        text = "\n".join(s.text if isinstance(s, Native) else ";;" for s in script.statements)
        if re.fullmatch(r"[\s;,]*((close|clear)( all)?|clc|tic|toc)?[\s;,]*", text):
            return
        try:
            if not self.solved and len(text) < 100_000 and _PLAIN_ASSIGNMENT.fullmatch(text):
                runner.run_script(self.session, script)
                return
        except DynpyError:
            pass  # it may rest on a line that was skipped
        self.skipped_matlab = True

    def _statement(self, statement: Statement) -> None:
        if not isinstance(statement, Keyworded):
            runner.execute(self.session, statement)
            return
        spec = runner.spec_of(self.session.program, statement)
        options = read_options(statement, spec)
        self.solved |= spec.role is not Role.SETUP
        if self.solved and self.session.prepared:
            runner.check_growth(self.session.program, self.session.values)
        if spec.inspector:
            runner.handler(spec.inspector)(self.session, statement, runner.keep_options(self.session, spec, options))
        elif spec.role is Role.SETUP and (self.session.prepared or not spec.needs_model):
            runner.run_command(self.session, statement, spec, options)

    def _uses_no_matlab(self, statement: Statement) -> bool:
        """Whether the statement's values are literals, so that no skipped line can be the cause of its error."""
        shocks = getattr(statement, "shocks", None)
        if shocks is None or any(isinstance(shock, ProcessShock) for shock in shocks):
            return False
        values = [v for shock in shocks for v in getattr(shock, "values", [getattr(shock, "value", None)]) if v]
        return not any(isinstance(node, Name | Call) for value in values for node in walk(value))


def _unset_parameters(program: Program) -> Iterator[Diagnostic]:
    definition = program.definition
    statements = definition.file.statements
    matlab = "\n".join(s.text for s in statements if isinstance(s, Native))
    elsewhere = definition.statements("load_params_and_steady_state", "estimation", "method_of_moments")
    if elsewhere or program.steady_state_file.is_file() or definition.file.damaged:
        return
    if re.search(r"M_\.params|set_param_value\s*\(\s*[^'\s]|\beval", matlab):
        return
    assignments = [s for s in statements if isinstance(s, Assignment)] + list(definition.steady_state_model or ())
    targets = [target for assignment in assignments for target in assignment.targets]
    targets += [
        c for s in statements if isinstance(s, RowsBlock) for r in s.rows for c in r.cells[:1] if isinstance(c, Name)
    ]
    given = {t.name for t in targets if isinstance(t, Name)} | set(
        re.findall(r"set_param_value\s*\(\s*'(\w+)'", matlab)
    )
    given |= {symbol.name for symbol in definition.symbols.values() if symbol.default is not None}
    for name, use in definition.used_names().items():
        if definition.symbols.kind(name) is Kind.PARAMETER and name not in given | set(program.settings.parameters):
            early = re.search(rf"^\s*{re.escape(name)}\s*=", matlab, re.MULTILINE)
            hint = "move its assignment below the 'parameters' line" if early else f"add a line '{name} = ...;'"
            yield error(f"the parameter '{name}' is never given a value", use.at, hint)
