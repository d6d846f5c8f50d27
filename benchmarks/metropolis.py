"""The CPU time of one Metropolis draw, in dynpy and in Dynare 6 under Octave, each on one core.

    python benchmarks/metropolis.py MODEL.mod [--octave COMMAND]

The model's last command must be an `estimation` with a `mode_file`; any lines after it are dropped. Each program runs
the whole file twice, with a short chain and a long one, so the difference is what the extra draws cost, storage
included. COMMAND starts an Octave that has Dynare on its path.
"""

from __future__ import annotations

import argparse
import os
import re
import resource
import shlex
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import runs

TARGET, TOLERANCE = 20, 1e-3  # times faster; and the gap in the log posterior, which is printed with four decimals
SHORT, OURS, THEIRS = 200, 20_000, 1_000  # draws
_KEPT = r"datafile|mode_file|first_obs|nobs|presample|lik_init|prefilter|loglinear|diffuse_filter"
_CHAIN = "mode_compute=0, mh_nblocks=1, mh_jscale=0.2, plot_priors=0, nodiagnostic, no_posterior_kernel_density"


def with_chain(model: Path, draws: int) -> str:
    text = model.read_text(encoding="latin-1")
    *_, command = re.finditer(r"^estimation\s*\((.*?)\)", text, re.MULTILINE | re.DOTALL)
    options = [option.strip() for option in command[1].split(",") if re.match(_KEPT, option.strip())]
    return f"{text[: command.start()]}estimation({', '.join(options)}, {_CHAIN}, mh_replic={draws});\n"


def cpu_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def measure(name: str, run: Callable[[Path], runs.Run], model: Path, draws: int) -> tuple[float, float]:
    """Seconds a draw, and the log posterior at the start."""
    seconds, outcomes = [], []
    with tempfile.TemporaryDirectory() as scratch:
        for count in (SHORT, SHORT, SHORT + draws):  # the first run fills the caches
            began = cpu_seconds()
            outcomes.append(run(runs.copied(model, Path(scratch), with_chain(model, count))))
            seconds.append(cpu_seconds() - began)
    each, (short, long) = (seconds[2] - seconds[1]) / draws, outcomes[1:]
    start = float(re.findall(r"Initial value of the log posterior.*: *(\S+)", long.output)[0])
    memory = f"{short.megabytes:10.0f}{long.megabytes:9.0f}"
    print(f"{name:8}{1e3 * each:10.3f}{draws:8}{seconds[1]:14.1f}{memory}{start:15.4f}", flush=True)
    return each, start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", type=Path)
    parser.add_argument("--octave", default="octave-cli", type=shlex.split)
    options = parser.parse_args()
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")

    def dynpy(model: Path) -> runs.Run:
        return runs.timed([sys.executable, "-m", "dynpy", model.name, "nograph"], model.parent)

    def dynare(model: Path) -> runs.Run:
        return runs.timed([*options.octave, "--eval", f"dynare {model.name} nograph nointeractive"], model.parent)

    print(f"{'':8} ms a draw   draws  short run, s  short MB  long MB  log posterior")
    ours, our_start = measure("dynpy", dynpy, options.model, OURS)
    theirs, their_start = measure("Dynare", dynare, options.model, THEIRS)
    agreed = abs(our_start - their_start) <= TOLERANCE
    print(f"dynpy is {theirs / ours:.1f} times faster{'' if agreed else ', but the ANSWERS DIFFER'}")
    return 0 if agreed and theirs / ours >= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
