"""Functions that act otherwise in a script than in a model file, since scripts were written for another computer."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path

from dynpy.matlab import library
from dynpy.matlab.arrays import is_text, scalar, text
from dynpy.matlab.call_frames import Callee, Machine
from dynpy.matlab.errors import MatlabError, ScriptExit
from dynpy.matlab.interpreter import Interpreter
from dynpy.matlab.library.registry import Table
from dynpy.matlab.project_files import ProjectFiles
from dynpy.matlab.value_types import Value
from dynpy.report.console import Console
from dynpy.workflows.scripts.dynare3_names import DYNARE3_NAMES

_SHELLS = ("system", "unix", "dos")
_VIEWERS = ("open", "winopen", "edit", "web")
_NOT_FOUND = 127.0  # a shell's status for a program that it cannot find


class OutsideWorld:
    def __init__(self, script: Path, interpreter: Interpreter, files: ProjectFiles, console: Console) -> None:
        self._interpreter, self._files, self._console = interpreter, files, console
        self._diary_name, self._diary_start = "diary", -1
        self._saved_results: set[str] = set()
        table = Table("")
        for name in (*_SHELLS, *_VIEWERS):
            table.add(name, self._refusal(name))
        table.add("exit quit", _exit)
        table.add("evalc", lambda code, *, nargout: self._captured(text(code), nargout))
        table.add("diary", lambda word=None: self._diary(word))
        table.add("matlab.desktop.editor.getActiveFilename", lambda: str(script.absolute()))
        table.add("matlab.desktop.editor.getActive", lambda: {"Filename": str(script.absolute())})
        table.add("pause waitforbuttonpress", lambda *seconds, nargout: self._pause(seconds)[:nargout])
        table.add("setenv putenv dynare_config", lambda *ignored: None)
        interpreter.functions.update(table.functions, save=self._save, load=self._load)

    def _save(self, machine: Machine, arguments: list[Value], nargout: int) -> list[Value]:
        if not (standby := machine.frame.standby):
            return built_in("save")(machine, arguments, nargout)
        unasked = {
            name: standby.values.pop(name)
            for name in DYNARE3_NAMES
            if standby.holds(name) and name not in filter(is_text, arguments)
        }
        self._saved_results |= standby.results()
        try:
            return built_in("save")(machine, arguments, nargout)
        finally:
            standby.values.update(unasked)

    def _load(self, machine: Machine, arguments: list[Value], nargout: int) -> list[Value]:
        """`save all; dynare model; load all` was the way to survive Dynare 4. It must not freeze `y_e` for good."""
        frame, before = machine.frame, dict(machine.frame.variables)
        results = built_in("load")(machine, arguments, nargout)
        for name in (name for name, value in frame.variables.items() if before.get(name) is not value):
            if frame.standby:
                frame.standby.note_loaded(name, is_result=name in self._saved_results)
        return results

    def _refusal(self, name: str) -> Value:
        refuse = partial(self._refuse, name)
        return lambda command="", *options, nargout: refuse(command)[:nargout]

    def _refuse(self, name: str, command: Value) -> tuple[float, str]:
        shown = " ".join(text(command).split())[:100] if is_text(command) else "..."
        message = f"{name}('{shown}') was not run: a script may not start other programs"
        self._interpreter.warn_once(message, "do that step yourself if the results need it")
        return _NOT_FOUND, message

    def _captured(self, code: str, nargout: int) -> tuple:
        """`evalc('dynare model')` silences Dynare's commands too."""
        captured: list[str] = []
        self._console.captures.append(captured)
        try:
            results = self._interpreter.evaluate(code, max(nargout - 1, 0), self._interpreter.frame)
        finally:
            self._console.captures.pop()
        return ("".join(captured), *results)

    def _pause(self, seconds: tuple[Value, ...]) -> tuple[float]:
        """The author waited here to look at the figures, and may close them next."""
        if not seconds and self._interpreter.figures:
            self._interpreter.figures.finish()
        return (0.0,)

    def _diary(self, word: Value) -> None:
        was_on = self._diary_start >= 0
        wanted = text(word) if word is not None else "off" if was_on else "on"
        self.close_diary()
        if wanted != "off":
            self._diary_name = self._diary_name if wanted == "on" else wanted
            self._diary_start = self._console.position

    def close_diary(self) -> None:
        """A diary starts afresh in each run, so that it holds no older results."""
        start, self._diary_start = self._diary_start, -1
        if start >= 0:
            name = self._diary_name + ("" if os.path.splitext(self._diary_name)[1] else ".txt")
            if path := self._files.optional_place(name):
                earlier = path.read_bytes() if self._files.guard.is_current(path) and path.is_file() else b""
                self._files.write(str(path), earlier + self._console.since(start).encode(errors="replace"))


def built_in(name: str) -> Callee:
    found = library.find(name)
    assert found
    return found


def _exit(status: Value = 0.0, *force: Value) -> None:
    if not is_text(status) and scalar(status):
        raise MatlabError(f"the script ended with exit({scalar(status):g})")
    raise ScriptExit
