"""Printing that outlives its reader."""

from __future__ import annotations

import contextlib
import os
from typing import TextIO


def show(text: str, stream: TextIO | None) -> None:
    """A pipe that was closed, as by `| head`, or a full disk silences the stream, and the run goes on."""
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
