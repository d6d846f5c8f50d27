"""`dynpy example`."""

from __future__ import annotations

import argparse
import json
import re
import textwrap
from collections.abc import Sequence
from pathlib import Path

import dynpy
from dynpy.files.writing import write_files
from dynpy.messages.diagnostics import UsageError, did_you_mean

_KINDS = (".mod", ".m", ".ipynb")
_WIDTH = 110


def main(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser("dynpy example", description="List the examples, or copy one into a folder.")
    parser.add_argument("name", nargs="?", metavar="NAME", help="an example, or a folder of them")
    parser.add_argument("-o", "--output", type=Path, default=Path(), metavar="FOLDER", help="by default, this one")
    parser.add_argument("--list", action="store_true", help="list them; the default without a NAME")
    parsed = parser.parse_args(arguments)
    if parsed.name is None or parsed.list:
        print(_listing())
    else:
        _copy(_chosen(parsed.name), parsed.output)
    return 0


def _home() -> Path:
    """A wheel has the examples inside the package, and a checkout beside it."""
    package = Path(dynpy.__file__).parent
    return package / "examples" if (package / "examples").is_dir() else package.parent / "examples"


def _examples() -> dict[str, Path]:
    """By the path without its extension. What a run left in a checkout is no example."""
    files = (*_home().glob("*"), *_home().glob("*/*"))
    ordered = sorted((file for file in files if file.suffix in _KINDS), key=lambda file: (file.parent, file.name))
    return {file.relative_to(_home()).with_suffix("").as_posix(): file for file in ordered}


def _listing() -> str:
    width = max(map(len, examples := _examples())) + 2
    lines = (
        f"  {name:<{width}}{textwrap.shorten(_purpose(file), _WIDTH - width, placeholder='...')}"
        for name, file in examples.items()
    )
    return "\n".join(("Examples:", *lines, "\nTo copy one into this folder: dynpy example NAME"))


def _purpose(file: Path) -> str:
    """The first sentence of its opening comment, or a notebook's title."""
    text = file.read_text(encoding="utf-8")
    if file.suffix == ".ipynb":
        return "Notebook: " + "".join(json.loads(text)["cells"][0]["source"]).splitlines()[0].lstrip("# ")
    opening = " ".join(re.findall(r"^(?://|%) *(.*)", text, re.MULTILINE)[:3])
    opening = opening.removeprefix(file.name).removeprefix(" is").strip()
    opening = opening[:1].upper() + opening[1:]
    return re.split(r"(?<=\.) ", opening)[0]


def _chosen(asked: str) -> list[Path]:
    examples, name = _examples(), re.sub(r"\.(mod|m|ipynb)$", "", asked.replace("\\", "/").strip("/"))
    if name in examples:
        return [examples[name]]
    if found := [file for key, file in examples.items() if name in (key.rpartition("/")[0], file.stem)]:
        return found
    hint = did_you_mean(name, [*examples, *(file.stem for file in examples.values())]) or "`dynpy example` lists them"
    raise UsageError(f"there is no example '{asked}'", hint=hint)


def _with_needed(files: list[Path]) -> list[Path]:
    """And the data, and the files beside it, that each one names."""
    found = list(files)
    for file in found:
        if file.suffix in _KINDS:
            words = set(re.findall(r"[\w.]*\w", file.read_text(encoding="utf-8")))
            near = sorted({*file.parent.iterdir(), *_home().glob("*.csv")})
            beside = (other for other in near if other.is_file() and other not in found)
            by_stem = file.suffix == ".m"  # a script names models and functions without their extension
            found += [other for other in beside if other.name in words or (by_stem and other.stem in words)]
    return found


def _copy(chosen: list[Path], folder: Path) -> None:
    contents = {folder / file.name: file.read_bytes() for file in _with_needed(chosen)}
    for target, content in contents.items():
        if target.exists() and not (target.is_file() and target.read_bytes() == content):
            hint = "rename it, or copy the example elsewhere with -o FOLDER"
            raise UsageError(f"{target} exists and differs from the example, so nothing was copied", hint=hint)
    write_files(contents)
    first = folder / chosen[0].name
    print(f"Copied {', '.join(map(str, contents))}")
    print(f"Open it with: jupyter lab {first}" if first.suffix == ".ipynb" else f"Run it with: dynpy {first}")
