"""dynpy and Dynare under Octave in turn, one job at a time, with the answers checked. Needs Debian's `dynare`.

    python benchmarks/against_dynare.py [--library FOLDER] [--octave COMMAND] [PART...]

FOLDER holds the conformance suite (`check.py` and `cases/`); without it, the rows on its models are left out.
COMMAND starts an Octave with Dynare 6 on its path, which is the peer for the small files.
"""

from __future__ import annotations

import argparse
import json
import re
import shlex
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from importlib import import_module
from operator import getitem
from pathlib import Path

import numpy as np
import runs

HERE = Path(__file__).resolve().parent
COUNTRIES = HERE / "countries.mod"
SMALL = (HERE.parent / "examples" / "growth.mod", HERE.parent / "examples" / "business_cycle.mod")
LARGE = ("US_FRB03_rep", "GPM6_IMF13_rep", "G7_TAY93_rep")
TOLERANCE = 1e-5  # at which Dynare's solvers stop
SMALL_REPEATS, LOOP_REPEATS = 9, 50


@dataclass(frozen=True)
class Row:
    work: str
    ours: float
    theirs: float
    gap: float
    megabytes: float | None = None


def whole_run(
    work: str, model: Path, scratch: Path, text: str | None = None, repeats: int = 1, dynare6: Sequence[str] = ()
) -> Row:
    """The median of first runs: no earlier output, and an empty cache."""
    times: list[tuple[float, float]] = []
    for _ in range(repeats):
        mine, peer = (runs.copied(model, scratch, text) for _ in range(2))
        ours = runs.dynpy(mine, cache=mine.parent / "cache", compat=6 if dynare6 else 5)
        times.append((ours.seconds, runs.dynare(peer, octave=dynare6 or ["octave-cli"]).seconds))
    gap = runs.largest_gap(runs.answers(peer), runs.answers(mine))
    return Row(work, *map(statistics.median, zip(*times, strict=True)), gap, ours.megabytes)


def small(scratch: Path, options: argparse.Namespace) -> Iterator[Row]:
    for model in SMALL:
        yield whole_run(f"{model.name}, first run", model, scratch, repeats=SMALL_REPEATS, dynare6=options.octave)
        mine, peer = (runs.copied(model, scratch) for _ in range(2))
        times = []
        for edit in range(SMALL_REPEATS + 1):
            for copy in (mine, peer):
                copy.write_text(
                    re.sub(r"\bbeta *= *[\d.]+", f"beta = {0.95 + edit / 1000}", model.read_text(), count=1)
                )
            ours = runs.dynpy(mine, cache=scratch / "cache", compat=6)
            times.append((ours.seconds, runs.dynare(peer, octave=options.octave).seconds))
        gap = runs.largest_gap(runs.answers(peer), runs.answers(mine))
        yield Row(f"{model.name}, after a parameter edit", *map(statistics.median, zip(*times[1:], strict=True)), gap)


def hundred_countries(scratch: Path, _: argparse.Namespace) -> Iterator[Row]:
    text = COUNTRIES.read_text().replace("@#define N = 40", "@#define N = 100")
    start = text[: text.index("shocks;")] + "shocks;\n@#for j in 1:N\nvar e@{j}; stderr 0.01;\n@#endfor\nend;\n"
    for work, options in (("the rule alone", "irf=0, nomoments"), ("with moments and responses", "irf=20")):
        yield whole_run(f"100 countries, {work}", COUNTRIES, scratch, f"{start}stoch_simul(order=1, {options});\n")


def long_lag(scratch: Path, _: argparse.Namespace) -> Iterator[Row]:
    yield whole_run("a lag of 1,000 periods, stoch_simul", HERE / "long_lag.mod", scratch)


def large(scratch: Path, options: argparse.Namespace) -> Iterator[Row]:
    library = options.library
    yield whole_run("nonlinear path, 240 equations, 200 periods", COUNTRIES, scratch, repeats=3)
    models = [next((library / "cases").glob(f"*/{name}.mod")) for name in LARGE] if library else []
    for model in models[:1]:
        text = model.read_text(encoding="latin-1")
        ending = "shocks; var interest_; periods 1; values 1; end; perfect_foresight_setup(periods=200);\n"
        text = text[: text.rindex("shocks;")] + ending + "perfect_foresight_solver;\n"
        yield whole_run(f"{model.stem} as a path of 200 periods", model, scratch, text, repeats=3)
    for model in models:
        yield whole_run(f"{model.stem}, stoch_simul", model, scratch)


def again(scratch: Path, _: argparse.Namespace) -> Iterator[Row]:
    """Thirty equations. Each call has a new discount factor, so it finds a new steady state from the same guess."""
    import dynpy

    text = COUNTRIES.read_text().replace("@#define N = 40", "@#define N = 5")
    stochastic = text[: text.index("shocks;")] + "shocks; var e1 = 1; end; stoch_simul(order=1, irf=0, nomoments);"
    path_call = "steady; perfect_foresight_setup; perfect_foresight_solver;"
    jobs: tuple[tuple[str, str, str, str, Callable], ...] = (
        ("first order", stochastic, "oo_.dr = resol(0, M_, options_, oo_);", "dr.ghx", dynpy.Model.stoch_simul),
        ("path of 200 periods", text, path_call, "endo_simul", dynpy.Model.simulate),
    )
    for work, source, call, field, solve in jobs:
        model = runs.copied(COUNTRIES, scratch, source)
        loaded = dynpy.load(model, compat=5)
        solve(loaded)
        began = time.perf_counter()
        for step in range(1, LOOP_REPEATS + 1):
            results = solve(loaded, parameters={"beta": 0.97 + step / 10_000})
        ours = (time.perf_counter() - began) / LOOP_REPEATS
        loop = (
            f"options_.noprint = 1; options_.verbosity = 0; guess = oo_.steady_state; tic; for n = 1:{LOOP_REPEATS},"
            f" set_param_value('beta', 0.97 + n/10000); oo_.steady_state = guess; {call} end;"
            f" printf('seconds %g\\n', toc/{LOOP_REPEATS}); printf('value %.15g\\n', oo_.{field});"
        )
        printed = runs.dynare(model, then=loop).output
        got = reduce(getitem, field.split("."), results.workspace["oo_"])
        expected = np.array(re.findall(r"^value (\S+)", printed, re.MULTILINE), dtype=float)
        gap = float(np.abs(got.ravel(order="F") - expected).max() / np.abs(expected).max())
        yield Row(f"30 equations again, {work}", ours, float(re.findall(r"seconds (\S+)", printed)[-1]), gap)


def collection(scratch: Path, options: argparse.Namespace) -> Iterator[Row]:
    """The deterministic and stochastic cases: one `batch -j 1` against one Dynare process each."""
    if not (library := options.library):
        return
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(library))
    checker = import_module("check")
    cases = {path.parent.name: json.loads(path.read_text()) for path in sorted(library.glob("cases/*/case.json"))}
    cases = {name: case for name, case in cases.items() if {"deterministic", "stochastic"} & set(case["groups"])}
    for name in cases:
        shutil.copytree(library / "cases" / name, scratch / "in" / name, copy_function=shutil.copyfile)
    models = {name: scratch / "in" / name / case["main"] for name, case in cases.items()}
    command = [runs.DYNPY, "batch", *map(str, models.values()), "-o", "out", "-j", "1", "nograph", "--compat", "5"]
    ours = runs.timed(command, scratch, scratch / "cache")
    differing = []
    for name, case in cases.items():
        results = scratch / "out" / name / Path(case["main"]).with_suffix("") / "Output"
        try:
            checker.compare(
                case["expected"], checker.results_digest(next(results.glob("*_results.mat"))), case["tolerance"]
            )
        except checker.Failure:
            differing.append(name)
    peers = [runs.dynare(model, check=False) for model in models.values()]
    theirs = sum(run.seconds for run in peers)
    print(f"  Dynare stopped early on {sum(bool(run.status) for run in peers)}; that time counts as it is")
    print(f"  {len(cases) - len(differing)} of {len(cases)} agree with the suite's answers; not {', '.join(differing)}")
    yield Row(f"{len(cases)} public models, batch -j 1", ours.seconds, theirs, np.nan)


PARTS = {part.__name__: part for part in (small, large, hundred_countries, long_lag, again, collection)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default, all")
    parser.add_argument("--library", type=lambda text: Path(text).resolve())
    parser.add_argument("--octave", default="octave-cli", type=shlex.split)
    options, agreed = parser.parse_args(), True
    print(f"{'':48}  dynpy, s  Dynare, s  times faster   gap  dynpy MB")
    for part in options.parts or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            for row in PARTS[part](Path(scratch), options):
                agreed &= not row.gap > TOLERANCE
                gap = "" if np.isnan(row.gap) else f"{row.gap:.0e}"
                figures = f"{row.ours:10.3g}{row.theirs:11.3g}{row.theirs / row.ours:12.2f}{gap:>8}"
                memory = f"{row.megabytes:10.0f}" if row.megabytes else ""
                print(f"{row.work:48}{figures}{memory}{'  ANSWERS DIFFER' * (row.gap > TOLERANCE)}", flush=True)
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
