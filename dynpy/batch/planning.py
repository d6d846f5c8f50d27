"""From paths and options to a list of jobs."""

from __future__ import annotations

import itertools
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from dynpy.batch.drivers import with_drivers
from dynpy.batch.folder import REPORTS, STATE
from dynpy.batch.jobs import Job, Task
from dynpy.commands.runtime.program import EXTENSIONS, YAML_EXTENSIONS, find_model
from dynpy.messages.diagnostics import UsageError
from dynpy.workflows.scripts.entry import is_script
from dynpy.workflows.translation.request import TARGETS

MAX_JOBS = 100_000
_SAVED_EXPANSION = re.compile(r".*[-_]macroexp")
_YAML_EQUATIONS = re.compile(rb"^equations\s*:", re.MULTILINE)
_YAML_BYTES, _LONGEST_LABEL = 2**20, 120


def find_inputs(paths: Sequence[str | os.PathLike[str]]) -> list[Path]:
    if not paths:
        raise UsageError("a batch needs a folder or a model file")
    found = (Path(path) if os.path.isdir(path) else find_model(os.fspath(path)) for path in paths)
    return [path.resolve() if path.is_dir() else path.parent.resolve() / path.name for path in found]


def folders_of(inputs: Sequence[Path]) -> list[Path]:
    return list(dict.fromkeys(path if path.is_dir() else path.parent for path in inputs))


def check_output(output: Path, inputs: Sequence[Path]) -> None:
    """It may lie inside an input folder, as long as it is a folder of its own."""
    hint = "give -o a new folder"
    if held := next((folder for folder in folders_of(inputs) if folder.is_relative_to(output)), None):
        relation = "is an input folder" if held == output else f"holds the input {held}"
        raise UsageError(f"the output folder {output} {relation}, and a batch never writes among its inputs", hint=hint)
    if os.path.isdir(output) and not os.path.isdir(output / STATE):
        others = itertools.chain((output / name for name in REPORTS if os.path.exists(output / name)), _models(output))
        if other := next(others, None):
            raise UsageError(f"the output folder holds {other}, which no batch wrote", hint=hint)


def library_jobs(inputs: Sequence[Path], task: Task, *, scripts: bool = False) -> list[Job]:
    """Names count from the deepest folder that holds every input, so two files of one name stay apart."""
    try:
        base = Path(os.path.commonpath(folders_of(inputs)))
    except ValueError:
        raise UsageError("the inputs are on different drives", hint="run a batch for each") from None
    found = itertools.chain.from_iterable(_sources(path, scripts) if path.is_dir() else [path] for path in inputs)
    sources = sorted(
        set(itertools.islice(found, MAX_JOBS + 1)), key=lambda p: (p.with_suffix(""), p.suffix != ".mod", p)
    )
    if not sources:
        raise UsageError(f"there is no model file in {', '.join(map(str, inputs))}", hint="name a folder of .mod files")
    _check_count(len(sources))
    extension = TARGETS[task.translation["target"]] if task.translation else ""
    taken, jobs = {STATE, *(name.removesuffix(extension) for name in REPORTS)}, []
    for source in sources:
        name = source.relative_to(base)
        target = name.with_suffix("").as_posix()
        while target.casefold() in taken:
            target += f"_{name.suffix[1:]}"
        taken.add(target.casefold())
        real = source.parent.resolve() / source.name
        jobs.append(Job(str(real), name.as_posix(), target, _placed(task, real.parent)))
    return jobs


def sweep_jobs(job: Job, axes: Mapping[str, Sequence[float]]) -> list[Job]:
    """One for each combination. Its folder is named by its values, so a finer grid reuses the points it shares."""
    from dynpy.batch.execution import settings_of
    from dynpy.commands.checking import check_overrides, raise_errors, static_faults
    from dynpy.commands.runtime.program import read_program
    from dynpy.report.console import Console

    if both := axes.keys() & job.task.parameters.keys():
        raise UsageError(f"'{min(both)}' is both set and swept", hint="keep one of the two")
    _check_count(math.prod(map(len, axes.values())))
    source = Path(job.source)
    program = read_program(source, settings_of(job.task, source.parent))
    raise_errors(static_faults(program), Console(quiet=True, show_warnings=False))
    check_overrides(program, [*axes, *job.task.parameters])
    jobs = []
    for number, values in enumerate(itertools.product(*map(dict.fromkeys, axes.values())), 1):
        point = dict(zip(axes, values, strict=True))
        label = ",".join(f"{name}={value!r}" for name, value in point.items())
        target = f"{job.target}/{label if len(label) <= _LONGEST_LABEL else number}"
        task = replace(job.task, parameters=job.task.parameters | point)
        jobs.append(replace(job, target=target, task=task, point=point))
    return jobs


def _check_count(count: int) -> None:
    if count > MAX_JOBS:
        raise UsageError(f"the batch passes the limit of {MAX_JOBS:,} runs", hint="split it")


def _placed(task: Task, folder: Path) -> Task:
    """As in a single run, a folder of -I counts from the working folder, and else from the model's."""
    names = (one for name in task.include_paths for one in (os.path.relpath(os.path.realpath(name), folder), name))
    return replace(task, include_paths=[Path(name).as_posix() for name in names if not os.path.isabs(name)])


def _sources(top: Path, scripts: bool) -> Iterable[Path]:
    if not scripts:
        return _models(top)
    return with_drivers(list(_models(top)), list(filter(is_script, _files(top))))


def _models(top: Path) -> Iterator[Path]:
    return filter(_is_model, _files(top))


def _files(top: Path) -> Iterator[Path]:
    """Hidden folders, batch folders and links back to a folder already seen are left out."""
    seen = {top.resolve()}
    for parent, folders, files in os.walk(top, onerror=_unreadable, followlinks=True):
        kept = []
        for child in (Path(parent, name) for name in sorted(folders) if not name.startswith(".")):
            real = child.resolve()
            is_repeat = real in seen or (child.is_symlink() and (real.is_relative_to(top) or top.is_relative_to(real)))
            if not (is_repeat or os.path.isdir(child / STATE)):
                seen.add(real)
                kept.append(child.name)
        folders[:] = kept
        yield from (Path(parent, name) for name in files if not name.startswith("."))


def _unreadable(failure: OSError) -> None:
    hint = "change its permissions, or name the other folders one by one"
    raise UsageError(f"cannot read the folder {failure.filename}: {failure.strerror}", hint=hint)


def _is_model(path: Path) -> bool:
    if path.suffix.lower() in YAML_EXTENSIONS and os.path.isfile(path) and os.access(path, os.R_OK):
        with path.open("rb") as file:
            return bool(_YAML_EQUATIONS.search(file.read(_YAML_BYTES)))
    return path.suffix.lower() in EXTENSIONS and not _SAVED_EXPANSION.fullmatch(path.stem)
