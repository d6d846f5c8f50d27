"""What the interpreter needs from the program around it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dynpy.files.guard import WriteGuard
from dynpy.messages.diagnostics import Diagnostic


@dataclass
class Host:
    folder: Path  # the model's folder: .m files and data are looked up here, in the working folder and on addpath
    write: Callable[[str], None]  # console text, with its own line ends
    warn: Callable[[Diagnostic], None]
    graphs: Path | None  # where figures go; with None, plotting does nothing
    random: np.random.Generator  # `rng` and `randn('seed', ...)` replace it
    guard: WriteGuard
