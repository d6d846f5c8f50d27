"""Every dependency, direct or not, has a wheel for Windows and macOS, so that no user needs a compiler.

Needs the package index. uv resolves the requirements as it would on each system, and installs nothing.
"""

import configparser
import itertools
import subprocess
import sys
from pathlib import Path

SYSTEMS = ("x86_64-pc-windows-msvc", "aarch64-apple-darwin", "x86_64-apple-darwin", "x86_64-unknown-linux-gnu")
PYTHONS = ("3.11", "3.12", "3.13")


def main():
    (setup := configparser.ConfigParser()).read(Path(__file__).parents[2] / "setup.cfg", encoding="utf-8")
    failures = 0
    for system, python in itertools.product(SYSTEMS, PYTHONS):
        command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--quiet", "--only-binary", ":all:"]
        command += ["--python-platform", system, "--python-version", python, "--no-annotate", "--no-header"]
        run = subprocess.run(command, input=setup["options"]["install_requires"], capture_output=True, text=True)
        print(f"{system}, Python {python}:", run.stderr if run.returncode else f"{len(run.stdout.split())} wheels")
        failures += bool(run.returncode)
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
