"""`dynpy translate`."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

from dynpy.cli.arguments import Parser, refuse_overwriting
from dynpy.cli.step_length import step_length


def main(arguments: Sequence[str]) -> int:
    parser = Parser("translate", "Write a model in another language, or in the other kind of time.")
    parser.add_argument("model", metavar="MODEL", help="a .mod file, or a dolo or econpizza YAML file")
    parser.add_argument(
        "--to",
        required=True,
        metavar="FORMAT",
        help="continuous, discrete, dynare, continuo, dolo, econpizza, latex or json",
    )
    parser.add_argument("--step", type=step_length, metavar="H", help="the length of a period, such as 0.25 or 1/3")
    parser.add_argument("--form", choices=("midpoint", "textbook"), help="for continuo; by default midpoint")
    parser.add_argument("--shock", metavar="NAME", help="the shock whose impulse response a stochastic file becomes")
    parser.add_argument("--limit", metavar="NAME", help="take this parameter, the length of a period, to zero")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="by default, the text is printed")
    parsed, settings = parser.read(arguments)

    from dynpy.commands.runtime.program import find_model, read_program
    from dynpy.files.writing import write_files
    from dynpy.report.console import Console
    from dynpy.translate.shared.result import Notes
    from dynpy.workflows.translation.carried_files import carried_files
    from dynpy.workflows.translation.request import Request, translate

    carries = bool(parsed.output) and parsed.to == "dynare"
    request = Request(parsed.to, parsed.step, parsed.shock, parsed.limit, form=parsed.form, carries_files=carries)
    path = find_model(parsed.model)
    refuse_overwriting(parsed.output, path)
    console = Console(quiet=True, show_warnings="nowarn" not in settings.switches)
    translation = translate(program := read_program(path, settings), request, console)
    notes = Notes(list(translation.warnings))
    carried = carried_files(program, translation.text, parsed.output, notes) if carries else {}
    for note in notes.listed():
        console.warn(note)
    if parsed.output:
        write_files({parsed.output: translation.text, **carried})
        for copy in carried:
            print(f"Copied {copy}, which the model needs.", file=sys.stderr)
    else:
        sys.stdout.write(translation.text)
    if verdict := translation.verdict:
        print(*verdict.lines(), sep="\n", file=sys.stderr)
    return int(bool(verdict and verdict.failed))
