"""Run the examples that ship with a Dynare, in that Dynare and in dynpy, and compare the numbers.

    python compat_tests/peers/check_examples.py FOLDER [NAME...] [--octave COMMAND] [--keep FOLDER]

FOLDER is Dynare's `examples`, and COMMAND starts an Octave that has that Dynare on its path. Only the numbers of
draws are changed, in a copy. With --keep the runs and their figures stay, and Dynare's are not repeated.

An estimation is judged by the log posterior at its start and at its mode, since the rest depends on the draws.
"""

import argparse
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import loadmat

sys.path.insert(0, str(Path(__file__).parents[2]))
from compat_tests.fields import comparable_fields  # noqa: E402

REFUSED = re.compile(r"heterogeneity|pac_?model|reporting")
TOLERANCE = 1e-4  # of an array's largest entry, or of 1: Dynare's solvers stop near 1e-5
MODE_TOLERANCE = 0.01
LONGEST_CHAIN, FUNCTION_DRAWS = 50, 10
# After a simulation, Dynare's conditional welfare depends on the draws; docs/optimal-policy.md says so.
EXPLAINED = "oo_.planner_objective_value.conditional"
# An Octave without a screen cannot draw, and the examples do so despite `nograph`.
DRAWING = """figure subplot plot hist histogram bar area fill patch line title xlabel ylabel legend axis hold grid box
    xlim ylim gca gcf set print saveas sgtitle rplot dyn_figure dyn_saveas drawnow close remove_fractional_xticks
    mode_check axes"""
STUB = "function varargout = {}(varargin)\nvarargout = num2cell(zeros(1, nargout));\nend\n"


def copied(model, home):
    shutil.rmtree(home, ignore_errors=True)
    shutil.copytree(model.parent, home, copy_function=shutil.copyfile)
    text = model.read_text(encoding="latin-1")
    text = re.sub(r"(mh_replic\s*=\s*)(\d+)", lambda found: f"{found[1]}{min(int(found[2]), LONGEST_CHAIN)}", text)
    text = re.sub(r"(?:prior|posterior)_function\(", rf"\g<0>sampling_draws={FUNCTION_DRAWS}, ", text)
    (home / model.name).write_text(text, encoding="latin-1")
    return home


def results_file(model, home):
    return home / model.stem / "Output" / f"{model.stem}_results.mat"


def run(command, home):
    """The end of its output if it fails, and else nothing."""
    done = subprocess.run(command, cwd=home, capture_output=True, text=True, errors="replace")
    return f"status {done.returncode}: {done.stderr.strip()[-600:]}" if done.returncode else ""


def run_dynare(model, home, octave):
    if results_file(model, home).exists():
        return ""
    copied(model, home)
    for name in DRAWING.split():
        (home / f"{name}.m").write_text(STUB.format(name))
    return run([*octave, "--eval", f"dynare {model.name} nograph nointeractive"], home)


def mode_density(results):
    found = loadmat(results, variable_names=["oo_"], simplify_cells=True)["oo_"]
    return found.get("mom", found).get("posterior", {}).get("optimization", {}).get("log_density")


def as_in_dynare_6(fields, results):
    """Dynare 7 transposes the autocorrelations of filtered variables. dynpy keeps 6.3's, as docs/stochastic.md says."""
    saved = loadmat(results, variable_names=["M_", "options_"], simplify_cells=True)
    turns = saved["M_"]["dynare_version"] >= "7" and saved["options_"]["hp_filter"] and not saved["options_"]["periods"]
    return {path: value.T if turns and path.startswith("oo_.autocorr") else value for path, value in fields.items()}


def differences(theirs, ours):
    """Those found, and the number of fields compared."""
    expected, got = as_in_dynare_6(comparable_fields(theirs), theirs), comparable_fields(ours)
    expected, found = {path: value for path, value in expected.items() if not path.startswith(EXPLAINED)}, []
    if (density := mode_density(theirs)) is not None:
        expected = {"log_posterior": expected["log_posterior"][:, :1]} if "log_posterior" in expected else {}
        got["log_posterior"] = got.get("log_posterior", np.zeros((1, 0)))[:, :1]
        if not (mode_density(ours) or -np.inf) >= density - MODE_TOLERANCE:
            found.append(f"the mode has {mode_density(ours)}, and Dynare's {density}")
    for path, value in expected.items():
        if path not in got or got[path].shape != value.shape:
            found.append(f"{path} is missing or has another shape")
            continue
        known = np.isfinite(value)
        gap = np.abs(got[path] - value)[known].max(initial=0) / np.abs(value[known]).max(initial=1)
        if not gap <= TOLERANCE:
            found.append(f"{path} by {gap:.1e}")
    return found, len(expected) + (density is not None)


def check(model, scratch, octave):
    ours, theirs = copied(model, scratch / "dynpy" / model.stem), scratch / "dynare" / model.stem
    if failure := run([sys.executable, "-m", "dynpy", model.name], ours):
        return False, f"dynpy ends with {failure}"
    if failure := run_dynare(model, theirs, octave):
        return False, f"Dynare ends with {failure}"
    found, count = differences(results_file(model, theirs), results_file(model, ours))
    return count > 0 and not found, f"{count} fields compared" + "".join(f"; {one}" for one in found[:6])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--octave", default="octave-cli", type=shlex.split)
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    models = [
        m for m in sorted(options.folder.rglob("*.mod")) if not REFUSED.search(str(m.relative_to(options.folder)))
    ]
    models, agreed = [model for model in models if not options.names or model.stem in options.names], 0
    with tempfile.TemporaryDirectory() as scratch:
        for model in models:
            agrees, finding = check(model, (options.keep or Path(scratch)).resolve(), options.octave)
            print(f"{'ok     ' if agrees else 'DIFFERS'} {model.stem}: {finding}", flush=True)
            agreed += agrees
    print(f"{agreed} of {len(models)} examples give Dynare's numbers")
    return int(agreed < len(models) or not models)


if __name__ == "__main__":
    sys.exit(main())
