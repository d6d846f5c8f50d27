"""A terminal gets a bar, and a log gets plain lines."""

import re
import sys
from contextlib import closing

import pytest

from dynpy.report import progress


def shown(capsys, quiet=False):
    with closing(progress.progress_display(2, quiet=quiet)) as display:
        display.show(1, "a\x1b[2Jb")
        display.show(2, "last\x1b")
    return capsys.readouterr().err


def test_a_short_batch_logs_one_plain_line(capsys):
    assert re.fullmatch(r"2/2 in \d\d:\d\d, 00:00 left, last \n", shown(capsys))


def test_a_long_batch_logs_what_is_running(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    assert re.match(r"1/2 in .* left, a \[2Jb\n2/2", shown(capsys))


def test_a_terminal_gets_one_line_that_is_redrawn(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    text = shown(capsys)
    assert "\r100%|" in text and text.count("\n") == 1 and "\x1b" not in text


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_quiet_batch_shows_nothing(is_terminal, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    assert shown(capsys, quiet=True) == ""
