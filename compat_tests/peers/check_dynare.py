"""Runs translated files in real Dynare, and compares its results with dynpy's for the files they came from.

Needs `octave-cli` with Dynare on its path. Exits with 1 if a check fails.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import loadmat

import dynpy
from dynpy.commands.runtime.program import read_program
from dynpy.commands.runtime.settings import Settings
from dynpy.workflows.translation.request import Request, translate

sys.path.insert(0, str(Path(__file__).parents[2]))
from compat_tests.stochastic_twins import convergence, twin_gaps  # noqa: E402

MODELS = Path(__file__).parents[1] / "translate" / "models"
STEPS = (0.2, 0.1)
LOWEST_ORDERS = {"capital": 1.8, "spring": 1.8, "trap": 1.0}  # the trap has a kink
EXAMPLES = Path(__file__).parents[2] / "examples" / "continuous"
STOCHASTIC = (MODELS / "risky.mod", EXAMPLES / "stochastic_growth.mod", EXAMPLES / "new_keynesian.mod")
FINE_STEPS = (64, 128)  # periods in a unit of time


def write_translations(folder):
    jobs = {f"{name}_{i}": (f"{name}.mod", step) for name in LOWEST_ORDERS for i, step in enumerate(STEPS)}
    jobs |= {name.partition(".")[0]: (name, None) for name in ("old_syntax.mod", "saving.yaml", "prices.yml")}
    timings = {}
    for stem, (name, step) in jobs.items():
        translation = translate(read_program(MODELS / name, Settings()), Request("dynare", step))
        (folder / f"{stem}.mod").write_text(translation.text)
        timings[stem] = translation.timing
    return timings


def run_dynare(folder, stems):
    script = "".join(f"dynare {stem}.mod nograph nolog\n" for stem in stems)
    run = subprocess.run(["octave-cli", "--eval", script], cwd=folder, capture_output=True, text=True, check=False)
    if run.returncode:
        sys.exit(f"{run.stdout[-2000:]}{run.stderr}\nDynare did not run a translated file.")
    return {stem: loadmat(folder / stem / "Output" / f"{stem}_results.mat", simplify_cells=True) for stem in stems}


def largest_gap(results, timing, exact):
    periods, lag = np.arange(1, timing.periods + 1), int(results["M_"]["maximum_lag"])
    paths = results["oo_"]["endo_simul"][:, lag : lag + timing.periods]
    return max(
        np.abs(path - np.interp(timing.time(name, periods), exact.index, exact[name])).max()
        for name, path in zip(timing.variables, paths, strict=False)
    )


def checks(timings, results):
    for name, lowest in LOWEST_ORDERS.items():
        timing = timings[f"{name}_1"]
        exact = dynpy.load(MODELS / f"{name}.mod").simulate(N=2 * timing.periods, scheme="gauss", order=6).path
        coarse, fine = (largest_gap(results[f"{name}_{i}"], timings[f"{name}_{i}"], exact) for i in range(2))
        order = np.log2(coarse / fine)
        yield f"{name}: gaps {coarse:.1e} and {fine:.1e}, order {order:.2f}", order >= lowest and fine < 1e-2
    for stem, name, response in (("old_syntax", "old_syntax.mod", "y_b_e_a"), ("saving", "saving.yaml", "c_epsilon")):
        ours = dynpy.run(MODELS / name, "nograph", "nowarn", quiet=True, save=False).workspace["oo_"]["irfs"][response]
        gap = np.abs(results[stem]["oo_"]["irfs"][response] - ours.ravel()).max()
        yield f"{stem}: impulse responses differ by {gap:.1e}", gap < 1e-8
    gap = np.abs(results["prices"]["oo_"]["steady_state"] - dynpy.load(MODELS / "prices.yml").steady_state()).max()
    yield f"prices: steady states differ by {gap:.1e}", gap < 1e-8


def stochastic_checks(folder):
    """The gaps to continuous time must halve with the step, so that Richardson's rule removes them."""
    models = {}
    for source in STOCHASTIC:
        for order, options in ((1, "order=1, irf=5, ar=2"), (2, "order=2, irf=0, ar=2")):
            path = folder / f"{source.stem}_{order}.mod"
            path.write_text(source.read_text().rpartition("stoch_simul")[0] + f"stoch_simul({options}, noprint);")
            models[path.stem] = dynpy.load(path), order
    del models["new_keynesian_2"]  # it is linear
    for stem, (model, _) in models.items():
        for step in FINE_STEPS:
            (folder / f"{stem}_{step}.mod").write_text(model.translate("dynare", step=1 / step))
    results = run_dynare(folder, [f"{stem}_{step}" for stem in models for step in FINE_STEPS])
    for stem, (model, order) in models.items():
        exact = model.stoch_simul().workspace["oo_"]
        gaps = [twin_gaps(exact, results[f"{stem}_{n}"]["oo_"], 1 / n, responses=order == 1) for n in FINE_STEPS]
        for name, (gap, left) in convergence(*gaps).items():
            yield f"{stem}, {name}: gap {gap:.1e}, extrapolated {left:.1e}", gap < 0.02 and left < gap / 15


def main():
    with tempfile.TemporaryDirectory() as name:
        timings = write_translations(Path(name))
        outcomes = list(checks(timings, run_dynare(Path(name), timings)))
        outcomes += stochastic_checks(Path(name))
    for message, passed in outcomes:
        print("ok    " if passed else "FAILED", message)
    return int(not all(passed for _, passed in outcomes))


if __name__ == "__main__":
    sys.exit(main())
