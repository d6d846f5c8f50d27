"""Runs every snippet in Octave and records the answers: `python compat_tests/matlab/record.py [FOLDER]`.

A snippet is one line of a file in snippets/: an expression, or `statements >> expression`. A `¶` stands for a line end.
Those in series/ need Dynare 6.3, which the command in `DYNARE6_OCTAVE` starts. Those in toolboxes/ need the packages
statistics 2.1 and datatypes 1.5, in the Octave that `DYNARE7_OCTAVE` starts.
"""

import json
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
ANSWERS = HERE / "answers.jsonl"
STARTS = {
    "series": ("DYNARE6_OCTAVE", "addpath /usr/lib/dynare/matlab; dynare_config;"),
    "toolboxes": ("DYNARE7_OCTAVE", "pkg load statistics datatypes;"),
}


def snippets(folder=HERE / "snippets"):
    lines = (line for path in sorted(folder.glob("*.txt")) for line in path.read_text("utf-8").splitlines())
    return [line for line in lines if line and not line.startswith("%")]


def code_of(snippet):
    statements, _, expression = snippet.removesuffix(" % fails").rpartition(" >> ")
    return f"{statements}\nanswer = {expression};\n".replace("¶", "\n")


def code_with_samples(snippet):
    return f"samples;\n{code_of(snippet)}answer = plain(answer);\n"


def record(listed, code, octave, start, target):
    with tempfile.TemporaryDirectory() as folder:
        for number, snippet in enumerate(listed):
            Path(folder, f"snippet{number}.m").write_text("1;\n" + code(snippet))
        paths = f"addpath('{HERE / 'functions'}', '{HERE / 'octave'}', '{target.parent}');"
        subprocess.run([*octave, "--eval", f"{start} {paths} answer_all({len(listed)})"], cwd=folder, check=False)
        answers = Path(folder, "answers.txt").read_text().splitlines()
    pairs = zip(listed, map(json.loads, answers), strict=True)
    target.write_text("".join(json.dumps(pair, ensure_ascii=False) + "\n" for pair in pairs), "utf-8")


if __name__ == "__main__":
    if sys.argv[1:]:
        home, (variable, start) = HERE / sys.argv[1], STARTS[sys.argv[1]]
        octave = shlex.split(os.environ[variable])
        record(snippets(home), code_with_samples, octave, f"warning off; {start}", home / "answers.jsonl")
    else:
        record(snippets(), code_of, ["octave-cli", "--quiet"], "", ANSWERS)
