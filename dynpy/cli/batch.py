"""`dynpy batch`."""

from __future__ import annotations

import argparse
import math
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from dynpy.batch.jobs import DEFAULT_MEGABYTES, DEFAULT_SECONDS, Limits
from dynpy.cli.arguments import Parser
from dynpy.cli.step_length import step_length
from dynpy.messages.diagnostics import UsageError

_MOST_POINTS = 100_000


def main(arguments: Sequence[str]) -> int:
    parser = Parser("batch", "Run, translate or compare every model in a folder tree, or one for many parameters.")
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="folders and model files")
    add("-o", "--output", required=True, type=Path, metavar="FOLDER", help="mirrors the tree; a second batch resumes")
    add("--scripts", action="store_true", help="run the scripts that call dynare, in place of their models")
    add("--to", metavar="FORMAT", help="translate each model, as in dynpy translate")
    add("--verify", action="store_true", help="solve each translation beside its source, for a verdict and a gap")
    add("--compare", action="store_true", help="compare each model with its twin, and rank them by gap")
    add("--form", choices=("textbook", "midpoint"), help="as in dynpy translate and dynpy compare")
    add("--step", type=step_length, metavar="H", help="as in dynpy translate")
    add("--shock", metavar="NAME", help="as in dynpy translate")
    add("--limit", metavar="NAME", help="as in dynpy translate")
    add("--sweep", action="append", default=[], type=_axis, metavar="NAME=A:B:N", help="or NAME=A,B,C; may be repeated")
    add("-j", "--jobs", type=int, metavar="N", help="models at once; by default, one for each core")
    add("--time-limit", type=float, default=DEFAULT_SECONDS, metavar="SECONDS", help="for each model (%(default)g)")
    add("--memory-limit", type=float, default=DEFAULT_MEGABYTES, metavar="MB", help="for each model (%(default)g)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    parsed, paths, words = parser.read_paths(arguments)
    if parsed.jobs is not None and parsed.jobs < 1:
        raise UsageError(f"-j must be at least 1, not {parsed.jobs}")
    if len(dict(parsed.sweep)) < len(parsed.sweep):
        raise UsageError("a parameter is swept twice", hint="give all its values at once: NAME=A,B,C")

    from dynpy.batch.running import Batch, carry_out, work_for

    choices = parsed.to, parsed.step, parsed.shock, parsed.limit, parsed.form
    work = work_for(*choices, verify=parsed.verify, compare=parsed.compare)
    batch = Batch(
        paths,
        parsed.output,
        words,
        parsed.compat,
        dict(parsed.set),
        work,
        dict(parsed.sweep),
        parsed.jobs,
        Limits(parsed.time_limit, parsed.memory_limit),
        parsed.scheduler,
        scripts=parsed.scripts,
    )
    try:
        summary = carry_out(batch)
    except KeyboardInterrupt:
        print("The same command resumes the batch.")
        raise
    print(summary.text())
    return 0 if summary.succeeded else 1


def _axis(text: str) -> tuple[str, list[float]]:
    name, _, given = text.partition("=")
    try:
        values = _spaced(*given.split(":")) if given.count(":") == 2 else list(map(float, given.split(",")))
    except ValueError:
        values = []
    if not (values and all(map(math.isfinite, values))):
        raise argparse.ArgumentTypeError(
            f"'{text}' is not NAME=A:B:N, with N from 2 to {_MOST_POINTS:,}, or NAME=A,B,C"
        )
    return name.strip(), values


def _spaced(first: str, last: str, count: str) -> list[float]:
    """In exact arithmetic, so that 0:1:11 holds 0.3 and not its neighbour."""
    start, stop, gaps = Fraction(repr(float(first))), Fraction(repr(float(last))), int(count) - 1
    return [float(start + (stop - start) * n / gaps) for n in range(gaps + 1)] if 0 < gaps < _MOST_POINTS else []
