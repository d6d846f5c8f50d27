"""The tutorial's chapters as steps to run, and the notebooks, model files and figures that are made from them.

Run this file to make them again. With --check it only follows the pages, using the `dynpy` command of the Python that
runs it. In a chapter:

| Part | Meaning |
|---|---|
| A `mod` block | A file, named by the comment on its first line. |
| An `sh` or `python` block | Is run. |
| A `text` block | Lines that the last such block printed or wrote, in order. `...` stands for nothing. |
| An image with a title | The title names the file that the reader gets. |
"""

import contextlib
import io
import json
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
CHAPTERS = sorted((ROOT / "docs/tutorial").glob("*.md"))
SHIPPED = ROOT / "examples/tutorial"
_PART = re.compile(r'^```(\w+)\n(.*?)^```\n|^!\[[^\]]*\]\((\S+) "([^"]+)"\)\n', re.MULTILINE | re.DOTALL)


def parts(page):
    """Each is ("prose", text), (language, text) or ("figure", (the manual's copy, the reader's file))."""
    text, end = page.read_text(encoding="utf-8"), 0
    for found in _PART.finditer(text):
        yield "prose", text[end : found.start()]
        yield (found[1], found[2]) if found[1] else ("figure", (page.parent / found[3], found[4]))
        end = found.end()
    yield "prose", text[end:]


def follow(page, command, on_figure):
    """Do as the page says in the working folder. `command` takes dynpy's arguments, and returns what it printed."""
    printed, names = "", {}
    for kind, content in parts(page):
        if kind == "mod":
            Path(content.split()[1]).write_text(content, encoding="utf-8")
        elif kind == "sh":
            lines = [shlex.split(line, comments=True) for line in content.splitlines()]
            if ours := [words[1:] for words in lines if words[:1] == ["dynpy"]]:
                printed = "".join(command(words) + _written(words) for words in ours)
        elif kind == "python":
            Path("block.py").write_text(content, encoding="utf-8")
            with contextlib.redirect_stdout(io.StringIO()) as out:
                names = runpy.run_path("block.py", names)
            printed = out.getvalue()
        elif kind == "text":
            _find_in_order(content, printed)
        elif kind == "figure":
            assert Path(content[1]).read_bytes().startswith(b"\x89PNG")
            on_figure(*content)


def _written(words):
    return Path(words[-1]).read_text(encoding="utf-8") if words[0] == "translate" and words[-2] == "-o" else ""


def _find_in_order(shown, printed):
    remaining = iter(" ".join(line.split()) for line in printed.splitlines())
    for line in shown.splitlines():
        assert line.strip() in ("", "...") or " ".join(line.split()) in remaining, f"{line}\nis not in\n{printed}"


def notebook(page):
    cells = []
    for kind, content in parts(page):
        if kind == "prose":
            cells.append(("markdown", re.sub(r"\[([^\]]+)\]\((?!http)[^)]+\)", r"*\1*", content)))
        elif kind == "mod":
            cells.append(("code", f"%%writefile {content.split()[1]}\n{content}"))
        elif kind == "sh":
            cells.append(("code", re.sub(r"^dynpy", "%dynpy", content, flags=re.MULTILINE)))
        elif kind == "python":
            cells.append(("code", content))
        elif kind == "text":
            cells.append(("markdown", f"```text\n{content}```"))
        elif content[1].endswith("responses.png"):  # a run and a plot show their own figures
            cells.append(("code", f'Image("{content[1]}")'))
    imports = "from IPython.display import Image" * any(source.startswith("Image(") for _, source in cells)
    cells.insert(1, ("code", f"%load_ext dynpy\n%matplotlib inline\n{imports}"))
    cells = [(kind, source.strip("\n")) for kind, source in cells if source.strip()]
    unrun = {"markdown": {}, "code": {"execution_count": None, "outputs": []}}
    stored = {
        "cells": [
            {"cell_type": kind, "id": str(number), "metadata": {}, "source": source.splitlines(True), **unrun[kind]}
            for number, (kind, source) in enumerate(cells)
        ],
        "metadata": {"kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(stored, indent=1) + "\n"


def shipped_files():
    files = {f"{page.stem}.ipynb": notebook(page) for page in CHAPTERS}
    return files | {text.split()[1]: text for page in CHAPTERS for kind, text in parts(page) if kind == "mod"}


def in_process(words):
    from dynpy.cli import main

    with contextlib.redirect_stdout(out := io.StringIO()), contextlib.redirect_stderr(out):
        assert main(words) == 0, out.getvalue()
    return out.getvalue()


def installed(words):
    command = [shutil.which("dynpy", path=Path(sys.executable).parent), *words]
    run = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8")
    assert run.returncode == 0, run.stdout
    return run.stdout


def follow_all(command, on_figure):
    for page in (ROOT / "README.md", *CHAPTERS):
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            follow(page, command, on_figure)


if __name__ == "__main__":
    os.environ.setdefault("MPLBACKEND", "Agg")
    if sys.argv[1:] == ["--check"]:
        follow_all(installed, lambda _, made: print(f"got {made}"))
    else:
        for name, text in shipped_files().items():
            (SHIPPED / name).write_text(text, encoding="utf-8")
        follow_all(in_process, lambda kept, made: shutil.copyfile(made, kept))
