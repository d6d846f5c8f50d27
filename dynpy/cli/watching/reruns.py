"""Runs a file again and again in one process, and keeps its page up to date."""

from __future__ import annotations

import gc
import sys
import time
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from dynpy.cli.watching.inputs import Inputs
from dynpy.cli.watching.server import SCRIPT, PageServer
from dynpy.commands.runtime.program import Shared
from dynpy.commands.runtime.records import RunRecord
from dynpy.commands.runtime.settings import Settings
from dynpy.files.writing import OutputError, write_file
from dynpy.messages.diagnostics import failure_text
from dynpy.messages.wording import listed
from dynpy.report.console import Console
from dynpy.report.run.contents import RunResults
from dynpy.report.run.page import View, run_body, run_page
from dynpy.report.run.pictures import images
from dynpy.report.streams import show
from dynpy.report.terminal_text import printable
from dynpy.workflows.run_report import report_path, run_results
from dynpy.workflows.scripts.entry import find_model_or_script, run_model_or_script

_KEPT_MODELS = 4


class Reruns:
    """Only compiled equations pass from one run to the next, so each gives the numbers of a fresh one."""

    def __init__(self, path: Path, settings: Settings, server: PageServer) -> None:
        self._path, self._server, self._inputs = path, server, Inputs(path)
        self._settings = replace(settings.with_words(["nograph"]), report=True)
        self._shared, self._cause = Shared(), "first run"
        self._good: View | None = None  # of the last run that worked
        self._is_warm, self._began = False, 0.0
        waiting = View(RunResults(path.name, printed="The first run has begun."))
        server.publish(run_page(path.name, run_body(waiting), SCRIPT))

    def run(self) -> RunResults:
        console, record, error = Console(quiet=True), RunRecord(self._shared), ""
        self._began = self._server.running_since = time.monotonic()
        with self._inputs.observed():
            try:
                run_model_or_script(find_model_or_script(str(self._path)), self._settings, console, record)
            except Exception as failure:  # whatever one save does, the next may mend
                error = failure_text(failure)
        return run_results(self._path, self._settings, console, record.session, error)

    def present(self, results: RunResults) -> None:
        self._server.running_since = None
        last = self._good
        if results.error and last:
            view = replace(last, later_error=results.error)
        else:
            view = View(results, last.run if last else None)
        self._show(view)
        ending = "failed" if results.error else f"done in {time.monotonic() - self._began:.2f} s"
        show(printable(f"{time.strftime('%H:%M:%S')} {self._cause}: {ending}") + "\n", sys.stdout)
        show(results.error and f"{results.error}\n", sys.stderr)
        view = self._with_pictures(view)
        self._good = last if results.error else view
        self._tidy()

    def wait_for_save(self) -> None:
        self._cause = f"{listed(dict.fromkeys(path.name for path in self._inputs.wait_for_save()))} changed"

    def _show(self, view: View) -> None:
        try:
            body = run_body(view)
        except Exception as fault:  # the results files are written, and the watch goes on
            body = run_body(View(RunResults(view.run.title, error=failure_text(fault))))
        self._server.publish(run_page(view.run.title, body, SCRIPT))
        try:
            write_file(report_path(self._path), run_page(view.run.title, body))
        except OutputError as failure:
            show(f"{failure}\n", sys.stderr)

    def _with_pictures(self, view: View) -> View:
        """Matplotlib is slow, so they follow the numbers, and a save does not wait for the rest of them."""
        if view.images.keys() == view.run.every_picture.keys():
            return view
        drawn = {}
        for key, image in images(view.run):
            drawn[key] = image
            if self._inputs.changed():
                break
        self._show(view := replace(view, images=drawn))
        return view

    def _tidy(self) -> None:
        """While the user reads."""
        for key in list(self._shared.models)[:-_KEPT_MODELS]:
            del self._shared.models[key]
        if not self._is_warm:
            import_module("dynpy.model.compilation")  # the cache on disk may have spared the first run this
            gc.freeze()  # so that a collection skips all that the imports made
            self._is_warm = True
        gc.collect()
