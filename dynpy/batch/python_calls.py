"""`dynpy.run_batch` and `dynpy.sweep`."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dynpy.api.arguments import numbers, settings_for, whole_number
from dynpy.batch.jobs import DEFAULT_MEGABYTES, DEFAULT_SECONDS, Limits, Status
from dynpy.batch.running import Batch, carry_out, work_for
from dynpy.batch.summary import Summary
from dynpy.messages.diagnostics import SolveError, UsageError, warning
from dynpy.report.console import Console

if TYPE_CHECKING:
    import pandas

PathName = str | os.PathLike[str]


def run_batch(
    paths: PathName | Iterable[PathName],
    *options: str,
    output: PathName,
    to: str | None = None,
    step: float | None = None,
    shock: str | None = None,
    limit: str | None = None,
    form: str | None = None,
    verify: bool = False,
    compare: bool = False,
    scripts: bool = False,
    parameters: Mapping[str, float] | None = None,
    compat: int = 6,
    jobs: int | None = None,
    time_limit: float = DEFAULT_SECONDS,
    memory_limit: float = DEFAULT_MEGABYTES,
    scheduler: str | None = None,
    quiet: bool = False,
) -> pandas.DataFrame:
    """Run every model in these folders and files, or translate it `to` a language, as `dynpy batch` does.

    `verify` solves each translation beside its source, and `compare` sets each model against its twin instead.
    With `scripts`, the scripts that call `dynare` run in place of their models.
    Returns the summary, with a row for each file: a model that fails raises nothing. The limits are for each model,
    in seconds and megabytes.
    """
    import pandas

    named = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    shared = _shared(options, parameters, compat, jobs, Limits(time_limit, memory_limit), scheduler, quiet)
    work = work_for(to, step, shock, limit, form, verify=verify, compare=compare)
    summary = carry_out(Batch(named, Path(output), work=work, scripts=scripts, **shared))
    rows = summary.ranked() if compare else summary.rows
    frame = pandas.DataFrame([summary.fields(row) for row in rows]).set_index("file")
    return frame.astype({"gap": float}) if summary.is_judged else frame


def sweep(
    path: PathName,
    values: Mapping[str, Iterable[float]],
    *options: str,
    table: str | None = None,
    output: PathName | None = None,
    parameters: Mapping[str, float] | None = None,
    compat: int = 6,
    jobs: int | None = None,
    time_limit: float = DEFAULT_SECONDS,
    memory_limit: float = DEFAULT_MEGABYTES,
    scheduler: str | None = None,
    quiet: bool = False,
) -> pandas.DataFrame:
    """Run one model for every combination of `values`: {"beta": [0.95, 0.99]}.

    Returns a row for each, with its status, steady state and standard deviations; or, given a `table` such as "path"
    or "irfs", those tables one below the other. With `output` the files are kept, and a second call resumes.
    """
    import pandas

    words = options if output else (*options, "nograph")
    shared = _shared(words, parameters, compat, jobs, Limits(time_limit, memory_limit), scheduler, quiet)
    with tempfile.TemporaryDirectory(prefix="dynpy-") as scratch:
        summary = carry_out(Batch([path], Path(output or scratch), sweep=_axes(values), **shared))
        if table is not None:
            return _stacked(summary, table)
    (header, rows), count = summary.sweep_table(), len(summary.swept)
    index = pandas.DataFrame([row[:count] for row in rows], columns=header[:count]).set_index(header[:count]).index
    frame = pandas.DataFrame([row[count:] for row in rows], index, header[count:])
    return frame.astype(dict.fromkeys(header[count + 2 :], float))


def _shared(
    words: Sequence[str],
    parameters: Mapping[str, float] | None,
    compat: int,
    jobs: int | None,
    limits: Limits,
    scheduler: str | None,
    quiet: bool,
) -> dict[str, Any]:
    values = settings_for(words, parameters, compat).parameters
    width = None if jobs is None else whole_number(jobs, "jobs")
    given = {"words": words, "compat": compat, "parameters": values, "width": width, "limits": limits}
    return given | {"scheduler": scheduler, "quiet": quiet}


def _axes(values: Any) -> dict[str, list[float]]:
    if isinstance(values, Mapping) and all(isinstance(axis, Iterable) for axis in values.values()):
        axes = {name: [numbers({name: one}, "values")[name] for one in axis] for name, axis in values.items()}
        if axes and all(axes.values()):
            return axes
    raise UsageError("values must map each parameter to a list of numbers", hint='write {"beta": [0.95, 0.99]}')


def _stacked(summary: Summary, name: str) -> pandas.DataFrame:
    import pandas

    solved = [row for row in summary.rows if row.outcome.status == Status.OK]
    if not solved:
        first = summary.rows[0]
        raise SolveError(f"no run succeeded; for {first.label}, {first.outcome.cause}", hint=first.outcome.fix)
    frames = {}
    for row in summary.rows:
        prefix = f"{row.job.target}/Output/{Path(row.job.source).stem}_"
        tables = [file[len(prefix) : -4] for file in row.results if file.startswith(prefix) and file.endswith(".csv")]
        if row.outcome.status != Status.OK:
            Console().warn(warning(f"{row.label} is left out: {row.outcome.cause}"))
        elif name not in tables:
            raise UsageError(f"the model computes no table {name!r}", hint=f"its tables: {', '.join(tables) or 'none'}")
        else:
            path = summary.folder / f"{prefix}{name}.csv"
            reading = {"keep_default_na": False, "na_values": ["nan"]}
            frames[tuple(row.job.point.values())] = pandas.read_csv(path, index_col=0, **reading)
    return pandas.concat(frames, names=summary.swept)
