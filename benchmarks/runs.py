"""Whole runs of dynpy and of Dynare under Octave, timed, with their answers compared."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
from compat_tests.fields import comparable_fields  # noqa: E402

DYNPY = str(Path(sys.executable).with_name("dynpy"))
Fields = Mapping[str, np.ndarray]
_COMPARED = ("oo_.steady_state", "oo_.endo_simul", "oo_.irfs.", "oo_.mean", "oo_.dr.gh")


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str
    status: int


def timed(command: Sequence[str], folder: Path, cache: Path | str = "off", *, check: bool = True) -> Run:
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        environment = os.environ | {"DYNPY_CACHE": str(cache)}
        began = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, os.waitstatus_to_exitcode(status)
        log.seek(0)
        if process.returncode and check:
            sys.exit(f"{' '.join(command)} failed in {folder}:\n{log.read()[-2000:]}")
        return Run(seconds, usage.ru_maxrss / 1024, log.read(), process.returncode)


def copied(model: Path, scratch: Path, text: str | None = None) -> Path:
    """A writable copy of a model's folder, with other text in the model if given."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    for source in model.parent.iterdir():
        if source.is_file():
            shutil.copyfile(source, folder / source.name)
    if text is not None:
        (folder / model.name).write_text(text, encoding="utf-8")
    return folder / model.name


def dynpy(model: Path, *options: str, cache: Path | str = "off", compat: int = 5) -> Run:
    return timed([DYNPY, model.name, "nograph", "--compat", str(compat), *options], model.parent, cache)


def dynare(
    model: Path, *options: str, then: str = "", check: bool = True, octave: Sequence[str] = ("octave-cli",)
) -> Run:
    (model.parent / "rplot.m").write_text("function rplot(varargin)\nend\n")  # Dynare's draws despite nograph
    words = " ".join((model.name, "nograph", "nointeractive", "nostrict", *options))
    return timed([*octave, "--eval", f"dynare {words}; {then}"], model.parent, check=check)


def answers(model: Path) -> Fields:
    return comparable_fields(model.parent / model.stem / "Output" / f"{model.stem}_results.mat")


def largest_gap(expected: Fields, got: Fields) -> float:
    """Over steady states, paths, rules, responses and means, relative to each array's largest entry or 1."""
    gaps = []
    for path, value in expected.items():
        if path.startswith(_COMPARED):
            if path not in got or got[path].shape != value.shape:
                return np.inf
            known = np.isfinite(value)
            gaps.append(np.abs(got[path] - value)[known].max(initial=0) / np.abs(value[known]).max(initial=1))
    return float(np.max(gaps)) if gaps else np.inf
