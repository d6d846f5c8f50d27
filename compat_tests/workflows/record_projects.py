"""Record the variable `answers` that each project's main.m leaves in real Dynare 6.

DYNARE6_OCTAVE=COMMAND python compat_tests/workflows/record_projects.py
"""

import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

for script in sorted(Path(__file__).with_name("projects").glob("*/main.m")):
    with tempfile.TemporaryDirectory() as scratch:
        home = shutil.copytree(script.parent, Path(scratch) / "project")
        code = "main; answers = answers(:); save -ascii -double answers.txt answers"
        octave = shlex.split(os.environ.get("DYNARE6_OCTAVE") or "octave-cli")
        subprocess.run([*octave, "--eval", code], cwd=home, check=True, stdout=subprocess.DEVNULL)
        shutil.copyfile(home / "answers.txt", script.with_name("answers.txt"))
