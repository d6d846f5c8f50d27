"""`dynpy translate`."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

from dynpy.cli.arguments import Parser, refuse_overwriting


def main(arguments: Sequence[str]) -> int:
    parser = Parser("translate", "Write a model in another language, or in the other kind of time.")
    parser.add_argument("model", metavar="MODEL", help="a .mod file, or a dolo or econpizza YAML file")
    parser.add_argument(
        "--to", required=True, metavar="FORMAT", help="continuous; or dynare, continuo, dolo, econpizza, latex or json"
    )
    parser.add_argument("--step", type=float, metavar="H", help="the length of a period; by default T/N, or 1")
    parser.add_argument("--shock", metavar="NAME", help="the shock whose impulse response a stochastic file becomes")
    parser.add_argument("--limit", metavar="NAME", help="take this parameter, the length of a period, to zero")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="by default, the text is printed")
    parsed, settings = parser.read(arguments)

    from dynpy.commands.runtime.program import find_model, read_program
    from dynpy.files.writing import write_file
    from dynpy.report.console import Console
    from dynpy.workflows.translation.request import Request, translate

    request, path = Request(parsed.to, parsed.step, parsed.shock, parsed.limit), find_model(parsed.model)
    refuse_overwriting(parsed.output, path)
    console = Console(quiet=True, show_warnings="nowarn" not in settings.switches)
    translation = translate(read_program(path, settings), request, console)
    for note in translation.warnings:
        console.warn(note)
    if parsed.output:
        write_file(parsed.output, translation.text)
    else:
        sys.stdout.write(translation.text)
    if verdict := translation.verdict:
        print(*verdict.lines(), sep="\n", file=sys.stderr)
    return int(bool(verdict and verdict.failed))
