"""Runs what `--to discrete` writes in real Dynare. At a step of 1 it must give the author's results, and as the step
falls it must tend to the model in continuous time. Exits with 1 on failure."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from check_dynare import FINE_STEPS, MODELS, convergence, run_dynare

import dynpy

EXAMPLES = MODELS.parents[2] / "examples"
DISCRETE = {"cycle": EXAMPLES / "business_cycle.mod", "habits": MODELS / "habits.mod"}
CONTINUOUS = {"growth": EXAMPLES / "continuous" / "stochastic_growth.mod", "risky": MODELS / "risky.mod"}
PATHS = {"announcement": MODELS / "announcement.mod", "capital": MODELS / "capital.mod"}
SHOWN, PATH_STEPS = 5, (8, 16)


def at_first_order(path):
    text = path.read_text()
    return text[: text.rindex("stoch_simul(")] + f"stoch_simul(order=1, irf={SHOWN}, ar=0, noprint);\n"


def in_continuous_time(folder, name):
    model = dynpy.load(folder / f"{name}.mod")
    if name not in ("capital", *CONTINUOUS):
        (folder / "twin.mod").write_text(model.translate("continuous"))
        model = dynpy.load(folder / "twin.mod")
    return model


def response_gaps(exact, found, count, size):
    """As shares of the largest value of each response after t = 0, and of each standard deviation."""
    pairs = ((own.ravel(), found["irfs"].get(key)) for key, own in exact["irfs"].items())
    responses = [
        (other[count::count] * np.sqrt(count) - own[1:]) / np.abs(own).max()
        for own, other in pairs
        if other is not None and np.abs(own).max() > 1e-9
    ]
    ratios = np.sqrt(np.diag(found["var"])[:size] / np.diag(exact["var"])[:size])
    return {"responses": np.array(responses), "standard deviations": ratios - 1}


def path_gaps(exact, found, count):
    """Of the first two variables, at the middle of each of the first 30 units of time, as shares of their range."""
    names, times = found["M_"]["endo_names"][:2], np.arange(30) + 0.5
    paths = found["oo_"]["endo_simul"][:, 1 + count // 2 :: count][:, : len(times)]
    gaps = [
        (p - np.interp(times, exact.index, exact[n])) / np.ptp(exact[n]) for n, p in zip(names, paths, strict=False)
    ]
    return {"path": np.array(gaps)}


def checks(folder):
    counts = dict.fromkeys(DISCRETE, (1, *FINE_STEPS)) | dict.fromkeys(CONTINUOUS, FINE_STEPS)
    counts |= dict.fromkeys(PATHS, PATH_STEPS)
    for name, path in (DISCRETE | CONTINUOUS | PATHS).items():
        (folder / f"{name}.mod").write_text(path.read_text() if name in PATHS else at_first_order(path))
        for count in counts[name]:
            text = dynpy.load(folder / f"{name}.mod").translate("discrete", step=1 / count)
            (folder / f"{name}_{count}.mod").write_text(text)
    results = run_dynare(folder, [*DISCRETE, *(f"{name}_{count}" for name in counts for count in counts[name])])
    for name in DISCRETE:
        own, found = (results[stem]["oo_"]["irfs"] for stem in (name, f"{name}_1"))
        gap = max(np.abs(found[key] - response).max() for key, response in own.items())
        yield gap < 1e-10, f"{name}, responses at a step of 1: gap {gap:.1e}"
    for name in counts:
        model, fine = in_continuous_time(folder, name), [(n, results[f"{name}_{n}"]) for n in counts[name][-2:]]
        if name in PATHS:
            exact = model.simulate(N=2400, scheme="radau").path
            gaps = [path_gaps(exact, found, count) for count, found in fine]
        else:
            exact = model.stoch_simul().workspace["oo_"]
            size = min(len(exact["var"]), 5)  # the variables that a translation adds differ
            gaps = [response_gaps(exact, found["oo_"], count, size) for count, found in fine]
        for what, (gap, left) in convergence(*gaps).items():
            yield gap < 0.05 and left < gap / 10, f"{name}, {what}: gap {gap:.1e}, extrapolated {left:.1e}"


def main():
    with tempfile.TemporaryDirectory() as name:
        found = list(checks(Path(name)))
    for passed, text in found:
        print("ok    " if passed else "FAILED", text)
    return int(not all(passed for passed, _ in found))


if __name__ == "__main__":
    sys.exit(main())
