"""From saving a file under `dynpy watch` until the new page has arrived, beside a run of the same file in Dynare.

    python benchmarks/watch.py [--octave COMMAND] [--repeats N]

COMMAND starts an Octave with Dynare 6 on its path. The time that a browser takes to lay the page out is not counted.
"""

from __future__ import annotations

import argparse
import os
import random
import re
import shlex
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import runs

from compat_tests.cli.watching import watching

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
MODELS = (EXAMPLES / "growth.mod", EXAMPLES / "business_cycle.mod")
TOLERANCE = 1e-8
# Dynare's solvers stop at 1e-5, so the answers are checked against one more run, which is not timed.
TO_CONVERGENCE = "options_.solve_tolf = 1e-12; options_.dynatol.f = 1e-11; options_.dynatol.x = 1e-11;"
Edit = Callable[[str, str], str]  # puts a number into a file's text
# Each with the most that it may take, as a share of Dynare's time.
EDITS: dict[str, tuple[Edit, float]] = {
    "a parameter": (lambda text, number: re.sub(r"\bbeta *= *[\d.]+", f"beta = {number}", text, count=1), 0.2),
    "an equation": (lambda text, number: text.replace("= beta*", f"= (beta + 1e-14*{number})*", 1), 0.5),
}


def measure(model: Path, edit: Edit, scratch: Path, options: argparse.Namespace) -> tuple[float, float, float]:
    """The median seconds of both, and the largest gap between their last answers."""
    mine, peer = (runs.copied(model, scratch) for _ in range(2))
    ours, theirs = [], []
    with watching(mine, environment=os.environ | {"DYNPY_CACHE": str(mine.parent / "cache")}) as watched:
        watched.page_with("Calibration")
        for repeat in range(options.repeats):
            number = f"{0.9501 + repeat / 1000:.4f}"
            peer.write_text(text := edit(model.read_text(encoding="utf-8"), number), encoding="utf-8")
            theirs.append(runs.dynare(peer, octave=options.octave).seconds)
            time.sleep(random.uniform(0, 0.02))  # so that saves fall anywhere between two polls
            began = time.perf_counter()
            mine.write_text(text, encoding="utf-8")
            watched.page_with(f">{number}<")
            ours.append(time.perf_counter() - began)
    peer.write_text(text.replace("\nsteady;", f"\n{TO_CONVERGENCE}\nsteady;"), encoding="utf-8")
    runs.dynare(peer, octave=options.octave)
    return statistics.median(ours), statistics.median(theirs), runs.largest_gap(runs.answers(peer), runs.answers(mine))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--octave", type=shlex.split, default=[], metavar="COMMAND")
    parser.add_argument("--repeats", type=int, default=9, metavar="N")
    options = parser.parse_args()
    options.octave, is_right = options.octave or ["octave-cli"], True
    print("| Saved under `dynpy watch` | dynpy, s | Dynare, s | Ratio | Target | Gap |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for model in MODELS:
            for what, (edit, target) in EDITS.items():
                ours, theirs, gap = measure(model, edit, Path(scratch), options)
                cells = f"{ours:.3f} | {theirs:.2f} | {ours / theirs:.2f} | {target} | {gap:.0e}"
                print(f"| {model.name}, {what} | {cells} |", flush=True)
                is_right &= gap <= TOLERANCE
    return 0 if is_right else 1


if __name__ == "__main__":
    sys.exit(main())
