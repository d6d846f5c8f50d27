"""How far a long job has come: a bar in a terminal or a notebook, and now and then a plain line in a log."""

from __future__ import annotations

import shutil
import sys
import time

from tqdm import tqdm

from dynpy.report.terminal_text import printable

_SECONDS_BETWEEN_LINES = 10.0
_COUNTS = "{n}/{total} in {elapsed}, {remaining} left{postfix}"


class _Bar(tqdm):
    monitor_interval = 0  # the job redraws on its own clock, so tqdm needs no thread


class ProgressBar:
    def __init__(self, total: int, *, hidden: bool = False) -> None:
        # tqdm draws nothing in a terminal that reports no size, as some containers do; shutil then assumes one.
        columns, lines = shutil.get_terminal_size()
        size = {"ncols": columns - 1, "nrows": lines}
        # Models differ widely in cost, so the estimate uses the mean of all (no smoothing towards the latest).
        layout = "{percentage:3.0f}%|{bar:24}| " + _COUNTS
        self._bar = _Bar(total=total, disable=hidden, bar_format=layout, miniters=0, smoothing=0, **size)

    def show(self, done: int, running: str) -> None:
        self._bar.set_postfix_str(printable(running), refresh=False)
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        self._bar.close()


class ProgressLines:
    def __init__(self, total: int) -> None:
        self._total = total
        self._began = self._shown = time.monotonic()

    def show(self, done: int, running: str) -> None:
        now = time.monotonic()
        if done == self._total or now - self._shown >= _SECONDS_BETWEEN_LINES:
            self._shown = now
            line = tqdm.format_meter(done, self._total, now - self._began, bar_format=_COUNTS, postfix=running)
            print(printable(line), file=sys.stderr, flush=True)

    def close(self) -> None:
        """Every line is already complete."""


def progress_display(total: int, *, quiet: bool) -> ProgressBar | ProgressLines:
    can_redraw = sys.stderr.isatty() or "ipykernel" in sys.modules
    return ProgressBar(total, hidden=quiet) if quiet or can_redraw else ProgressLines(total)
