"""`dynpy check`."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from dynpy.cli.arguments import Parser


def main(arguments: Sequence[str]) -> int:
    parser = Parser("check", "Report every error and warning in a model file or a script, without solving it.")
    parser.add_argument("model", metavar="MODEL.mod|SCRIPT.m")
    parsed, settings = parser.read(arguments)

    from dynpy.commands.checking import all_faults, check_overrides
    from dynpy.commands.runtime.program import read_program
    from dynpy.workflows.scripts.entry import find_model_or_script, is_script

    if is_script(path := find_model_or_script(parsed.model)):
        from dynpy.workflows.scripts.checking import script_faults

        faults, refused = script_faults(path, settings)
    else:
        program = read_program(path, settings)
        check_overrides(program, settings.parameters)
        faults, refused = all_faults(program)
    for diagnostic in (*faults, *refused):
        print(diagnostic, file=sys.stderr)
    errors = sum(fault.severity == "error" for fault in faults)
    unsupported = f", {len(refused)} unsupported" if refused else ""
    print(f"{path}: {errors} error(s), {len(faults) - errors} warning(s){unsupported}")
    return 1 if errors else 3 if refused else 0
