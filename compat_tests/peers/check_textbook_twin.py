"""Runs one model in real Dynare with ever shorter periods. Its results must tend to those of dynpy's textbook twin.

The twin is made from the file at h = 1, so nothing that Dynare reads was written by dynpy. Exits with 1 on failure.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from check_dynare import FINE_STEPS, MODELS, convergence, run_dynare

import dynpy

PERIODS = 12


def gaps(twin, discrete, count):
    """As shares of the largest value of each response, and of each standard deviation."""
    responses = []
    for key, exact in twin["irfs"].items():
        if size := np.abs(exact).max():
            responses.append((discrete["irfs"][key][::count] * np.sqrt(count) - exact.ravel()) / size)
    ratios = np.sqrt(np.diag(discrete["var"]) / np.diag(twin["var"]))
    return {"responses": np.array(responses), "standard deviations": ratios - 1}


def main():
    source = MODELS / "any_period.mod"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "twin.mod").write_text(dynpy.load(source).translate("continuous"))
        twin = dynpy.load(folder / "twin.mod").stoch_simul().workspace["oo_"]
        for count in FINE_STEPS:
            text = source.read_text().replace("\nh = 1;", f"\nh = 1/{count};")
            (folder / f"m{count}.mod").write_text(text.replace(f"irf={PERIODS}", f"irf={PERIODS * count}"))
        results = run_dynare(folder, [f"m{count}" for count in FINE_STEPS])
    found = convergence(*(gaps(twin, results[f"m{count}"]["oo_"], count) for count in FINE_STEPS))
    passed = {what: gap < 0.02 and left < gap / 15 for what, (gap, left) in found.items()}
    for what, (gap, left) in found.items():
        print("ok    " if passed[what] else "FAILED", f"textbook twin, {what}: gap {gap:.1e}, extrapolated {left:.1e}")
    return int(not all(passed.values()))


if __name__ == "__main__":
    sys.exit(main())
