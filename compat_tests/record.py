"""Record real Dynare's answers for the models under models/.

python compat_tests/record.py [--dynare 5|6|7] [NAME...]      # by default, all versions and all models

DYNARE5_OCTAVE, DYNARE6_OCTAVE and DYNARE7_OCTAVE hold the commands that start an Octave with that Dynare on its path.
Each defaults to `octave-cli`.
"""

import argparse
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import loadmat

sys.path.insert(0, str(Path(__file__).parent.parent))
from compat_tests.fields import comparable_fields  # noqa: E402
from compat_tests.records import FOLDER, MODELS, VERSIONS, compared, record_file, runs_in  # noqa: E402

# At its default tolerances Dynare stops about 1e-5 from the solution.
TIGHT = (
    "options_.solve_tolf = 1e-12; options_.simul.steady_tolf = 1e-12; "
    "options_.dynatol.f = 1e-11; options_.dynatol.x = 1e-11;\n"
)


def dynares_fields(model, version):
    variable = f"DYNARE{version}_OCTAVE"
    octave = shlex.split(os.environ.get(variable) or "octave-cli")
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(shutil.copytree(model.parent, Path(scratch) / "models"))
        (home / model.name).write_text(TIGHT + model.read_text(encoding="utf-8"), encoding="utf-8")
        command = [*octave, "--eval", f"dynare {model.name} nograph nointeractive nostrict"]
        run = subprocess.run(command, cwd=home, capture_output=True, text=True, errors="replace")
        results = home / model.stem / "Output" / f"{model.stem}_results.mat"
        if not results.exists():
            sys.exit(f"Dynare {version} failed on {model}:\n{run.stdout[-2000:]}{run.stderr[-2000:]}")
        found = loadmat(results, variable_names=["M_"], simplify_cells=True)["M_"]["dynare_version"]
        if not found.startswith(f"{version}."):
            sys.exit(f"{shlex.join(octave)} runs Dynare {found}; set {variable} to a command for Dynare {version}")
        return comparable_fields(results)


def record(model, version):
    rounded = np.vectorize(lambda value: float(f"{value:.12g}"))
    fields = compared(dynares_fields(model, version), model, version)
    lines = (
        f'"{path}": {json.dumps(rounded(value).tolist(), separators=(",", ":"))}' for path, value in fields.items()
    )
    record_file(model, version).write_text("{\n" + ",\n".join(lines) + "\n}\n")
    print(f"recorded {model.relative_to(FOLDER)} in Dynare {version}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--dynare", type=int, choices=VERSIONS)
    parser.add_argument("names", nargs="*", help="models, or their folders")
    arguments = parser.parse_args()
    models = [m for m in MODELS if not arguments.names or {m.stem, m.parent.name} & set(arguments.names)]
    if not models:
        parser.error("no model or folder has such a name")
    for version in [arguments.dynare] if arguments.dynare else VERSIONS:
        for model in models:
            if runs_in(model, version):
                record(model, version)


if __name__ == "__main__":
    main()
