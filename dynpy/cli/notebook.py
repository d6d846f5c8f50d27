"""`%%dynpy` and `%dynpy`, which run a model in a notebook and show its tables and figures in place."""

from __future__ import annotations

import html
import os
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from IPython.display import Image, display

from dynpy.api.results import Results
from dynpy.cli import is_command, main
from dynpy.cli.arguments import Parser
from dynpy.commands.runtime.session import Session
from dynpy.commands.whole_run import run_file
from dynpy.messages.diagnostics import DynpyError, UsageError
from dynpy.numerics.threads import one_thread
from dynpy.report.console import Console
from dynpy.report.tables import Table
from dynpy.workflows.run_report import matlab_pictures, run_with_report
from dynpy.workflows.scripts.entry import find_model_or_script, run_model_or_script

_CELL = Path("cell.mod")  # the name in messages, and of the folder of results
_MOST_CELLS = 5_000  # a larger table is shown as text, which a browser lays out far faster


class CellError(Exception):
    """Stops the notebook as any error does, but shows only the message."""

    def _render_traceback_(self) -> list[str]:
        return str(self).splitlines()


def register(shell: Any) -> None:
    def dynpy(line: str, cell: str | None = None) -> None:
        """%%dynpy [-o NAME] [options] runs the cell as a model file. %dynpy FILE [-o NAME] [options] runs a file.

        %dynpy also takes the other commands, as in `%dynpy compare FILE`.

        -o NAME keeps the Results in that variable. Options are Dynare's, --set NAME=VALUE and --compat.
        """
        try:
            words = _words(line)
            if cell is not None or not words or not is_command(words[0], words[1:]):
                shell.user_ns.update(_run(words, cell))
            elif words[0] == "run":
                shell.user_ns.update(_run(words[1:], None))
            elif status := main(words):
                raise CellError(f"dynpy {words[0]} ended with status {status}")
        except DynpyError as failure:
            raise CellError(str(failure)) from None

    shell.register_magic_function(dynpy, "line_cell")


@one_thread()
def _run(words: list[str], cell: str | None) -> dict[str, Results]:
    parser = Parser("", "Run a model in a notebook.")
    parser.prog = "%dynpy" if cell is None else "%%dynpy"
    parser.add_argument("-o", metavar="NAME", help="keep the results in this variable")
    if cell is None:
        parser.add_argument("model", metavar="MODEL.mod")
        parser.add_argument("--report", action="store_true", help="also write the run as a page")
    parsed, settings = parser.read(words)
    if parsed.o and not parsed.o.isidentifier():
        raise UsageError(f"-o takes the name of a Python variable, not '{parsed.o}'", hint="write -o results")
    console = _NotebookConsole()
    if cell is None:
        run = run_with_report if parsed.report else run_model_or_script
        session = run(find_model_or_script(parsed.model), settings, console)
    else:
        session = run_file(_CELL, settings, console, text=f"\n{cell}")  # lines count from the cell's first
    if session is None:
        return {}
    for picture in _pictures(session):
        display(Image(picture))
    return {parsed.o: Results(session)} if parsed.o else {}


def _words(line: str) -> list[str]:
    try:
        return shlex.split(line.replace("\\", "\\\\") if os.name == "nt" else line)
    except ValueError as failure:
        raise UsageError(f"the options cannot be read: {failure}") from None


def _pictures(session: Session) -> Iterator[bytes]:
    """Dynare's own figures, then those that MATLAB code has left open."""
    output = session.output
    for name, chart in output.charts.items():
        saved = output.folder / "graphs" / f"{name}.png"
        yield saved.read_bytes() if "png" in chart.file_formats and saved.is_file() else chart.png()
    yield from (picture.draw() for _, picture in matlab_pictures(session) if output.draws)


class _NotebookConsole(Console):
    def table(self, title: str, table: Table, number_format: str = ".6f", *, header: bool = True) -> None:
        if self.captures or table.values.size > _MOST_CELLS:
            return super().table(title, table, number_format, header=header)
        start, self.quiet = self.position, True
        super().table(title, table, number_format, header=header)
        self.quiet = False
        forms = {"text/plain": self.since(start), "text/html": _html(title, table, number_format, header)}
        return display(forms, raw=True)


def _html(title: str, table: Table, number_format: str, header: bool) -> str:
    def cells(tag: str, texts: list[Any]) -> str:
        return "".join(f"<{tag}>{html.escape(str(text))}</{tag}>" for text in texts)

    head = f"<tr>{cells('th', [table.index, *table.columns])}</tr>" if header else ""
    rows = zip(table.rows, table.cells(number_format), strict=True)
    body = "".join(f"<tr>{cells('th', [label])}{cells('td', row)}</tr>" for label, row in rows)
    return f"<p><b>{html.escape(title)}</b></p><table><thead>{head}</thead><tbody>{body}</tbody></table>"
