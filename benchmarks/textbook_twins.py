"""How close the textbook twins of a suite of models are.

    python benchmarks/textbook_twins.py SUITE [PATTERN...] [--keep FOLDER]

SUITE holds one folder for each model, with a `case.json` whose "main" names the model file. A model counts if it is
stochastic, has up to 70 declared variables and solves at order 1. One that dynpy refuses to translate counts as failed.
"""

import argparse
import json
import shutil
import tempfile
import time
from pathlib import Path

from dynpy.commands.replay import replay
from dynpy.commands.runtime.program import Program, read_program
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.stochastic.solving import solve_rule
from dynpy.messages.diagnostics import DynpyError
from dynpy.model.failures import Failure
from dynpy.model.symbols import Kind
from dynpy.report.console import Console
from dynpy.translate.shared.verdict import CLOSE_GAP, FAIR_GAP, Outcome, Verdict
from dynpy.workflows.translation.request import Request, translate

MOST_VARIABLES = 70


def solves(program: Program) -> bool:
    try:
        return not isinstance(solve_rule(replay(program, Console(quiet=True, show_warnings=False)), 1), Failure)
    except DynpyError:
        return False


def verdict_of(model: Path, keep: Path | None) -> Verdict | None:
    """None for a model that does not count."""
    program = read_program(model, Settings(save=False, compat=5, switches=frozenset({"nostrict", "nograph"})))
    if not program.stochastic or len(program.definition.symbols.names(Kind.ENDOGENOUS)) > MOST_VARIABLES:
        return None
    if not solves(program):
        return None
    try:
        twin = translate(program, Request("continuous"))
    except DynpyError as failure:
        return Verdict(Outcome.FAILED, cause=failure.diagnostics[0].message)
    if keep:
        keep.write_text(twin.text, encoding="utf-8")
    return twin.verdict


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suite", type=Path)
    parser.add_argument("patterns", nargs="*", default=["*"], help="of the folders' names")
    parser.add_argument("--keep", type=Path, help="a folder for the twins")
    arguments, verdicts = parser.parse_args(), []
    for case in sorted({case for each in arguments.patterns for case in arguments.suite.glob(f"{each}/case.json")}):
        name, started = case.parent.name, time.process_time()
        with tempfile.TemporaryDirectory() as scratch:
            folder = shutil.copytree(case.parent, Path(scratch, name))
            model = folder / json.loads(case.read_text(encoding="utf-8"))["main"]
            verdict = verdict_of(model, arguments.keep and arguments.keep / f"{name}.mod")
        if verdict:
            verdicts.append(verdict)
            result = verdict.summary() if verdict.gap is None else f"{verdict.gap:6.1%}"
            print(
                f"{name:70} {time.process_time() - started:5.1f} s {len(verdict.repairs):3} repairs {result}",
                flush=True,
            )
    gaps = [verdict.gap for verdict in verdicts if verdict.gap is not None]
    counts = {"have a unique stable solution": sum(bool(verdict.unique and not verdict.failed) for verdict in verdicts)}
    counts |= {f"are within {most:.0%}": sum(gap <= most for gap in gaps) for most in (FAIR_GAP, CLOSE_GAP)}
    counts["are within 10% with no repair"] = sum(v.outcome is Outcome.CLOSE and not v.repairs for v in verdicts)
    for what, count in counts.items():
        print(f"{count} of {len(verdicts)} ({count / max(1, len(verdicts)):.0%}) {what}")


if __name__ == "__main__":
    main()
