"""The function `dynare`, as a script calls it.

The rules are those of Dynare 5.3 and 6.3 under MATLAB. The model file runs in the base workspace, whoever calls it, and
sees the variables there. Global variables are cleared first: with `onlyclearglobals` only Dynare's own, and with
`noclearall` none. `options_` and the random seed always start afresh.
"""

from __future__ import annotations

import contextlib
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

from dynpy.commands.runtime.program import EXTENSIONS, expand_file, save_expansion
from dynpy.commands.runtime.records import CalledModels, Outcome
from dynpy.commands.runtime.results_files import results_bytes, results_path, save_tables_and_charts
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.whole_run import run_model, saved_structs
from dynpy.files.decoding import read_text
from dynpy.files.writing import write_file
from dynpy.matlab.arrays import text, texts
from dynpy.matlab.call_frames import Machine
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.project_files import ProjectFiles
from dynpy.matlab.value_types import Value
from dynpy.messages.diagnostics import DynpyError, UnsupportedError, UsageError, did_you_mean
from dynpy.numerics.normal_draws import seeded
from dynpy.report.tables import Table
from dynpy.syntax.macro import first_line_options
from dynpy.workflows.scripts.dynare3_names import offer_dynare3_names
from dynpy.workflows.scripts.models import Models
from dynpy.workflows.scripts.outside_world import built_in

_NOT_CARRIED = ("initial_exo_det_steady_state", "deterministic_simulation")  # they would steer the next model's run


class DynareCalls:
    """`given` holds the options of the command line, which reach every call."""

    def __init__(self, script: Session, files: ProjectFiles, given: Settings) -> None:
        self._script, self._files, self._given = script, files, given
        self._interpreter = script.interpreter
        self._unsaved: dict[Path, tuple[Session, dict[str, Table]]] = {}
        self._parameters_met: set[str] = set()
        self.models = Models(script, files, self.settings_for)
        self._interpreter.functions["dynare"] = self._dynare
        self._interpreter.functions.update({name: partial(self._copy, name) for name in ("copyfile", "movefile")})
        self._interpreter.finder.last_resort = self._generated_driver

    @cached_property
    def _scratch(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix="dynpy-", ignore_cleanup_errors=True)

    def close(self) -> None:
        if "_scratch" in vars(self):
            self._scratch.cleanup()

    def _dynare(self, _: object, arguments: list[Value], nargout: int) -> list[Value]:
        words = [word.strip() for argument in arguments for word in texts(argument) if word.strip()]
        if not words:
            raise MatlabError("dynare needs the name of a model file", "write: dynare model")
        began = time.monotonic()
        try:
            self._call(self._find(words[0]), words[1:])
        except UsageError as failure:
            raise MatlabError(failure.diagnostics[0].message, failure.diagnostics[0].hint) from None
        except DynpyError as failure:
            failure.__dict__.update(callee=f"dynare {words[0]}", doubtful=True)
            raise
        return [{"time": {"preprocessor": 0.0, "compute": time.monotonic() - began}}][:nargout]

    def _generated_driver(self, name: str) -> Value:
        """`model` and `model.driver` ran the code that Dynare had generated. The model file runs in its place."""
        model = name.removesuffix(".driver")
        is_driver = model != name or self._files.find(f"{model}.m")
        if is_driver and self._files.find(f"{model}.mod"):
            return lambda machine, arguments, nargout: self._dynare(machine, [model, *self.models.words(model)], 0)
        return None

    def _find(self, name: str) -> Path:
        self._files.flush()  # a file that is still open may be one that the model includes
        spellings = [name] if name.lower().endswith(EXTENSIONS) else [name + extension for extension in EXTENSIONS]
        if path := next(filter(None, map(self._files.find_anywhere, spellings)), None):
            return path
        nearby = [entry.stem for entry in self._files.entries(self._files.working) if entry.suffix in EXTENSIONS]
        message = f"there is no model file '{name}' in {self._files.working}"
        raise MatlabError(message, did_you_mean(name, nearby) or "change to the model's folder with cd")

    def settings_for(self, path: Path, words: list[str]) -> Settings:
        """`path` is the model's place in the project, and the command line wins where both speak."""
        given, own = self._given, Settings().with_words(words)
        includes = [self._files.absolute(str(folder)) for folder in own.include_paths]
        return replace(
            given.with_words(words),
            defines=own.defines + given.defines,
            include_paths=(*includes, *given.include_paths),
            output_folder=self._output_folder(path.parent),
        )

    def _output_folder(self, folder: Path) -> Path | None:
        """The script names the model, so its results too must stay within the guard."""
        if not self._given.save:
            return Path(self._scratch.name)  # the script may still load them
        if twins := self._files.twins(folder):
            return twins[1]
        if self._files.guard.allows_folder(folder):
            return None
        own = self._script.program.output.absolute()
        hint = "to have them beside the model, start dynpy in a folder that holds both the script and the model"
        self._interpreter.warn_once(f"{folder} is outside the script's folder, so results go to {own}", hint)
        return own

    def _call(self, source: Path, words: list[str]) -> None:
        began, console, path = time.monotonic(), self._script.console, self._files.in_project(source)
        code, start, since = read_text(source), console.position, time.time()
        expanded, settings = expand_file(path, self.settings_for(path, words), console.line, code)
        if settings.savemacro is not None:
            save_expansion(expanded, path, settings, self._given, self._interpreter.warn, self._files.guard)
        if "onlymacro" in settings.switches:
            return
        self._files.outdate_results(path)
        with self._during_call(path, settings):
            if not (blank := self.models.blank_session(path, expanded, settings, words)):
                return
            session, log = self._start(blank, {*words, *first_line_options(code)}), ""
            try:
                run_model(session, began)
                self._save_results(session, since)
            except DynpyError as failure:
                log = f"{failure}\n"
                if isinstance(failure, UnsupportedError) and session.output.tables:
                    self._save_results(session, since)
                raise
            finally:
                self.models.note_structs(session)
                self._script.lasting_states.of(CalledModels).last[path] = Outcome.of(session)
                if settings.save and "nolog" not in settings.switches:
                    self._write(session.program.output.with_name(f"{path.stem}.log"), console.since(start) + log)
        offer_dynare3_names(session)

    @contextlib.contextmanager
    def _during_call(self, path: Path, settings: Settings) -> Iterator[None]:
        interpreter, files, console = self._interpreter, self._files, self._script.console
        folder, protected, shows = files.working, interpreter.protected, console.show_warnings
        files.working = self._script.host.folder = path.parent
        console.show_warnings &= "nowarn" not in settings.switches
        interpreter.finder.forget()
        try:
            with interpreter.inside(interpreter.frames[0]):
                yield
        finally:
            files.working = folder if files.working == path.parent else files.working
            interpreter.protected, console.show_warnings = protected, shows
            interpreter.finder.forget()

    def _start(self, blank: Session, words: set[str]) -> Session:
        interpreter, base = self._interpreter, self._interpreter.frames[0]
        earlier = base.variables | (interpreter.globals if "noclearall" in words else {})  # `global` adopts a local
        if not words & {"noclearall", "onlyclearglobals"}:
            interpreter.clear_globals(list(interpreter.globals))
        model_fields = self.models.latest.M.touched if self.models.latest else set()
        self._forget_series_named_like_functions()
        session = self.models.start(blank)
        self._parameters_met.update(session.settings.parameters)
        for name, own in {"oo_": _NOT_CARRIED, "M_": {path.partition(".")[0] for path in model_fields}}.items():
            if isinstance(before := earlier.get(name), dict):
                kept = {field: value for field, value in before.items() if field not in own}
                interpreter.globals[name] = kept | interpreter.globals[name]
        interpreter.protected = frozenset(blank.globals)
        for name in interpreter.protected:
            base.variables.pop(name, None)
            base.shared[name] = interpreter.globals
        self._script.host.random = seeded(0)
        return session

    def _forget_series_named_like_functions(self) -> None:
        """In the next model file, `pi` or `gamma` must not mean a series of the last."""
        standby, latest = self._script.result_variables.standby, self.models.latest
        for name in filter(standby.holds, latest.symbols if latest else ()):
            if self._interpreter.has_function(name):
                del standby.values[name]

    def _save_results(self, session: Session, since: float) -> None:
        """Tables and charts wait for the end of the script, since a loop would draw each many times."""
        self._write(target := results_path(session.output), results_bytes(saved_structs(session)))
        self._unsaved[session.program.output] = session, dict(session.output.tables)
        self._files.note_results(session.program.path, target, since)

    def _write(self, path: Path, content: bytes | str) -> None:
        write_file(path, content)
        self._files.guard.adopt(path)

    def _copy(self, name: str, machine: Machine, arguments: list[Value], nargout: int) -> list[Value]:
        """A script that keeps each case's folder must find the tables and charts in it."""
        source = self._files.absolute(text(arguments[0])).resolve() if arguments else Path()
        for folder in (
            one for one in self._unsaved if source.is_relative_to(one.resolve()) and source.suffix != ".mat"
        ):
            written = self._save_tables_and_charts(folder)
            for path in (folder, folder / "Output", folder / "graphs", *written):
                self._files.guard.adopt(path)
        return built_in(name)(machine, arguments, nargout)

    def _save_tables_and_charts(self, folder: Path) -> list[Path]:
        session, tables = self._unsaved[folder]
        session.output.tables = tables
        return save_tables_and_charts(session.output, {})

    def save_tables_and_charts(self) -> list[Path]:
        """Those of each model's last call. Gives the folders that hold them."""
        for folder in (folders := [one for one in self._unsaved if one.is_dir()]):
            self._save_tables_and_charts(folder)
        return folders

    def unused_parameters(self) -> list[str]:
        return [name for name in self._given.parameters if name not in self._parameters_met]
