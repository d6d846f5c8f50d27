"""`dynpy compare`."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

from dynpy.cli.arguments import Parser
from dynpy.cli.step_length import step_length
from dynpy.messages.diagnostics import UsageError

_NUMBERS = re.compile(r"[\d.][\d.,/eE+-]*")


def main(arguments: Sequence[str]) -> int:
    parser = Parser("compare", "Compare a model with its twin in the other kind of time, or with another file.")
    add = parser.add_argument
    add("paths", nargs="+", metavar="MODEL.mod", help="one file, or two")
    add(
        "--step",
        action="extend",
        default=[],
        type=_steps,
        metavar="H ...",
        help="a period's length; several give the order",
    )
    add(
        "--map",
        action="extend",
        default=[],
        type=_pairs,
        metavar="A=B,...",
        help="the first file's A is the second's B",
    )
    add("--form", choices=("textbook", "midpoint"), help="of the twin; textbook if not given")
    add("--shock", metavar="NAME", help="compare only the responses to this shock")
    add("--limit", metavar="NAME", help="the twin is the limit as this parameter, a period's length, goes to zero")
    add("--estimate", action="store_true", help="fit both to the file's data, and say which the data prefer")
    add("--draws", type=int, metavar="N", help="in each chain of --estimate; the file's mh_replic if not given")
    add(
        "--flow",
        action="extend",
        default=[],
        type=_names,
        metavar="A,B,...",
        help="the observables that the twin takes for means over the period",
    )
    add(
        "-o",
        "--output",
        type=Path,
        metavar="FOLDER",
        help="for the CSV files and report.html; MODEL/comparison if not given",
    )
    parsed, paths, words = parser.read_paths(_steps_closed(arguments))
    if len(paths) > 2:
        raise UsageError(f"compare takes one file or two, not {len(paths)}", hint="see dynpy compare --help")

    from dynpy.commands.runtime.program import find_model, read_program
    from dynpy.commands.runtime.settings import Settings
    from dynpy.files.writing import write_files
    from dynpy.report.comparison.chart import leading_chart
    from dynpy.report.comparison.page import comparison_files
    from dynpy.report.comparison.text import comparison_text
    from dynpy.report.console import Console
    from dynpy.workflows.comparison.pairing import compare
    from dynpy.workflows.comparison.question import Question

    first, *others = map(find_model, paths)
    settings = Settings(compat=parsed.compat).with_words(words)
    question = Question(
        parsed.step, dict(parsed.map), parsed.shock, parsed.limit, parsed.form, parsed.draws, parsed.flow
    )
    console = Console(quiet=True, show_warnings="nowarn" not in settings.switches)
    asked = [read_program(path, settings) for path in (first, *others)], dict(parsed.set), question, console
    pictures: dict[str, bytes] = {}
    if parsed.estimate:
        from dynpy.report.comparison.fit_page import fit_files, fit_text
        from dynpy.workflows.comparison.same_data import compare_fits

        text, files = fit_text(fits := compare_fits(*asked, shows_progress=True)), fit_files(fits)
    else:
        text, files = comparison_text(found := compare(*asked)), comparison_files(found)
        if "nograph" not in settings.switches:
            pictures["responses.png"] = leading_chart(found).png()
    print(text)
    folder = parsed.output or first.with_name(first.stem) / "comparison"
    contents: dict[str, bytes | str] = {**files, **pictures}
    write_files({folder / name: content for name, content in contents.items()})
    print(f"\nThe report is {folder / 'report.html'}, with {' and '.join([*pictures, 'CSV tables'])} beside it.")
    return 0


def _steps_closed(arguments: Sequence[str]) -> list[str]:
    """`--step 1 0.5 m.mod` as `--step=1 --step=0.5 m.mod`, so that the list ends at the first word."""
    closed: list[str] = []
    for word in arguments:
        if closed and closed[-1] == "--step":
            closed[-1] = f"--step={word}"
        elif closed and closed[-1].startswith("--step=") and _NUMBERS.fullmatch(word):
            closed.append(f"--step={word}")
        else:
            closed.append(word)
    return closed


def _steps(text: str) -> list[float]:
    return [step_length(word) for word in text.split(",")]


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _pairs(text: str) -> list[tuple[str, str]]:
    pairs = [(a.strip(), b.strip()) for a, _, b in (pair.partition("=") for pair in text.split(","))]
    if not all(map(all, pairs)):
        raise argparse.ArgumentTypeError(f"'{text}' is not a list such as k=K,c=C")
    return pairs
