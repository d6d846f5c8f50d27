"""`dynpy run`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from dynpy.cli.arguments import Parser, refuse_overwriting
from dynpy.cli.continuous import add_continuous_flags, continuous_options
from dynpy.commands.catalog.deterministic import LINEAR_SOLVERS
from dynpy.messages.diagnostics import UsageError

_MAIN_TABLES = ("path", "simulation", "irfs", "posterior", "mode", "steady_state")


def main(arguments: Sequence[str]) -> int:
    parser = Parser("run", "Run a model file, or a script that calls dynare. Results go to MODEL/Output.")
    parser.add_argument("model", metavar="MODEL.mod|SCRIPT.m")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT.csv", help="also write the main table here")
    parser.add_argument("--solver", choices=LINEAR_SOLVERS, help="the sparse LU back end")
    parser.add_argument("--method", choices=("stacked", "shooting"), help="how perfect-foresight paths are solved")
    parser.add_argument("-j", "--jobs", type=int, metavar="N", help="processes for an estimation's chains")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run an estimation's chains on this Dask scheduler")
    parser.add_argument("--report", action="store_true", help="also write the run as a page, MODEL/MODEL_report.html")
    add_continuous_flags(parser)
    parsed, settings = parser.read(arguments)
    if parsed.jobs is not None and parsed.jobs < 1:
        raise UsageError(f"-j must be at least 1, not {parsed.jobs}")
    chosen = {name: value for name in ("solver", "method") if (value := getattr(parsed, name))}
    settings = replace(
        settings, options=chosen | continuous_options(parsed), jobs=parsed.jobs, scheduler=parsed.scheduler
    )

    from dynpy.files.writing import write_file
    from dynpy.report.console import Console
    from dynpy.workflows.scripts.entry import find_model_or_script, run_model_or_script

    path = find_model_or_script(parsed.model)
    refuse_overwriting(parsed.output, path)
    if parsed.report:
        from dynpy.workflows.run_report import run_with_report

        session = run_with_report(path, settings, Console())
    else:
        session = run_model_or_script(path, settings, Console())
    if parsed.method and session and session.oo.get("deterministic_simulation") is None:
        session.warn("--method had no effect, since the file ran no perfect_foresight_solver or simul")
    if parsed.output:
        tables = session.output.tables if session else {}
        if not (name := next((name for name in _MAIN_TABLES if name in tables), None)):
            raise UsageError(f"the run computed no table to write to {parsed.output}", hint="remove -o")
        write_file(parsed.output, tables[name].csv())
    return 0
