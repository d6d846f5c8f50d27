"""What a run says: results on standard output, warnings and progress on standard error, and a copy for the log."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from dynpy.messages.diagnostics import Diagnostic
from dynpy.report.streams import show
from dynpy.report.tables import Table

_PROGRESS_SECONDS = 2.0


class Console:
    def __init__(
        self, *, quiet: bool = False, show_warnings: bool = True, shown: set[Diagnostic] | None = None
    ) -> None:
        """`shown` holds the warnings that earlier solves of the same model have printed already."""
        self.quiet = quiet
        self.show_warnings = show_warnings
        self.warnings: list[Diagnostic] = []
        self._seen: set[Diagnostic] = set()
        self._shown = set() if shown is None else shown
        self.captures: list[list[str]] = []  # while there is one, text goes to the last and nowhere else
        self._transcript: list[str] = []
        self._last_shown = time.monotonic()
        self._muted = False

    @contextmanager
    def muted(self) -> Iterator[None]:
        """Drop all text and warnings, while the model is solved at values that the user never chose."""
        before, self._muted = self._muted, True
        try:
            yield
        finally:
            self._muted = before

    def write(self, text: str) -> None:
        if self._muted:
            return
        if self.captures:
            self.captures[-1].append(text)
            return
        self._transcript.append(text)
        if not self.quiet:
            show(text, sys.stdout)
            self._last_shown = time.monotonic()

    def line(self, text: str = "") -> None:
        self.write(text + "\n")

    def table(self, title: str, table: Table, number_format: str = ".6f", *, header: bool = True) -> None:
        self.line(f"\n{title}\n{table.text(number_format, header=header)}")

    def warn(self, diagnostic: Diagnostic) -> None:
        """Show a warning, once however often a loop repeats it."""
        if self._muted or diagnostic in self._seen:
            return
        self._seen.add(diagnostic)
        self.warnings.append(diagnostic)
        self._transcript.append(f"{diagnostic}\n")
        if self.show_warnings and diagnostic not in self._shown:
            self._shown.add(diagnostic)
            _to_stderr(str(diagnostic))

    def progress(self, text: str) -> None:
        """Show that a long solve is alive. Says nothing while other output is recent."""
        if not self.quiet and time.monotonic() - self._last_shown >= _PROGRESS_SECONDS:
            _to_stderr(f"  ... {text}")
            self._last_shown = time.monotonic()

    @property
    def transcript(self) -> str:
        return self.since(0)

    @property
    def position(self) -> int:
        """The present end of the transcript, for `since`."""
        return len(self._transcript)

    def since(self, position: int) -> str:
        return "".join(self._transcript[position:])


def _to_stderr(text: str) -> None:
    show(f"{text}\n", sys.stderr)
