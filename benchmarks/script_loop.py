"""A script that calls `dynare` 50 times with another value of a parameter, in dynpy and in Dynare 6 under Octave.

    python benchmarks/script_loop.py [--octave COMMAND]

The value reaches the model in each of three usual ways. Times are the processor's, for the whole command with its
start, and dynpy has no cache of compiled models. Its time is the median of three, since one second varies much.
COMMAND starts an Octave that has Dynare on its path.
"""

from __future__ import annotations

import argparse
import os
import shlex
import sys
import tempfile
from pathlib import Path

import numpy as np
import runs
from samplers import cpu_seconds

CALLS, TARGET, TOLERANCE = 50, 10, 1e-8  # the target is in times faster
MODEL = Path(__file__).parents[1] / "examples" / "business_cycle.mod"
# The lines that replace the model's `rho_z = 0.95;`, and those of the script that call it.
WAYS = {
    "loaded file": ("load value; set_param_value('rho_z', rho);", "save value.mat rho; dynare rbc noclearall nograph"),
    "-D option": ("rho_z = @{RHO};", "dynare('rbc', 'noclearall', 'nograph', sprintf('-DRHO=%.17g', rho))"),
    "included file": (
        '@#include "value.inc"',
        "f = fopen('value.inc', 'w'); fprintf(f, 'rho_z = %.17g;\\n', rho); fclose(f); dynare rbc noclearall nograph",
    ),
}
SCRIPT = """persistence = linspace(0.5, 0.99, {calls});
responses = zeros({calls}, 40);
for point = 1:{calls}
    rho = persistence(point);
    {call}
    responses(point, :) = oo_.irfs.y_technology;
end
save -ascii -double responses.txt responses
"""


def measure(command: list[str], lines: str, call: str) -> tuple[float, np.ndarray]:
    with tempfile.TemporaryDirectory() as name:
        folder, text = Path(name), MODEL.read_text(encoding="utf-8").replace("rho_z = 0.95;", lines)
        (folder / "rbc.mod").write_text(text, encoding="utf-8")
        (folder / "loop.m").write_text(SCRIPT.format(calls=CALLS, call=call), encoding="utf-8")
        began = cpu_seconds()
        runs.timed(command, folder)
        return cpu_seconds() - began, np.loadtxt(folder / "responses.txt")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--octave", default="octave-cli", type=shlex.split)
    octave, met = parser.parse_args().octave, True
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    print(f"{'value from':15} dynpy, s  Dynare, s  times faster  largest gap")
    for name, way in WAYS.items():
        trials = [measure([sys.executable, "-m", "dynpy", "loop.m"], *way) for _ in range(3)]
        ours, got = sorted(trials, key=lambda trial: trial[0])[1]
        theirs, expected = measure([*octave, "--eval", "loop"], *way)
        gap = abs(got - expected).max() / abs(expected).max()
        print(f"{name:15}{ours:9.2f}{theirs:11.2f}{theirs / ours:14.1f}{gap:13.1e}", flush=True)
        met &= bool(gap <= TOLERANCE and theirs / ours >= TARGET)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
