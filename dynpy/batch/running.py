"""A whole batch: plan it, skip what stands, run the rest, and write the summary."""

from __future__ import annotations

import os
import queue
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Protocol

from dynpy.batch import planning
from dynpy.batch.folder import BatchFolder, opened
from dynpy.batch.index import index_page
from dynpy.batch.jobs import Job, Limits, Outcome, Task
from dynpy.batch.local import LocalWorkers
from dynpy.batch.summary import Summary, summarise
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.runtime.workers import usable_cores
from dynpy.files.writing import OutputError, write_files
from dynpy.messages.diagnostics import UsageError
from dynpy.report.progress import progress_display
from dynpy.workflows.scripts.entry import is_script
from dynpy.workflows.translation.request import Request

_TICK_SECONDS = 0.5


@dataclass(frozen=True)
class Batch:
    paths: Sequence[str | os.PathLike[str]]
    output: Path
    words: Sequence[str] = ()  # Dynare's options
    compat: int = 6
    parameters: Mapping[str, float] = field(default_factory=dict)
    work: Task = field(default_factory=Task)  # without the fields above
    sweep: Mapping[str, Sequence[float]] = field(default_factory=dict)
    width: int | None = None  # how many models at once
    limits: Limits = field(default_factory=Limits)
    scheduler: str | None = None
    quiet: bool = False
    scripts: bool = False  # whether a folder's scripts run, in place of the models that they call


class Workers(Protocol):
    """`run` is called from `width` threads; `cancel` makes those calls return soon."""

    width: int

    def run(self, job: Job, stage: Path) -> Outcome: ...

    def cancel(self) -> None: ...

    def close(self) -> None: ...


def work_for(
    to: str | None,
    step: float | None,
    shock: str | None,
    limit: str | None,
    form: str | None = None,
    *,
    verify: bool = False,
    compare: bool = False,
) -> Task:
    """What is done to each model: it is translated, compared with its twin, or else run."""
    if compare and (to or verify):
        raise UsageError("a batch either translates or compares", hint="run one for each, into two folders")
    if compare:
        from dynpy.workflows.comparison.question import TEXTBOOK, Question

        # With the form named, a twin that fails is not replaced by the midpoint one, whose gap means something else.
        question = Question([] if step is None else [step], {}, shock, limit, form or (None if limit else TEXTBOOK))
        return Task(comparison=asdict(question))
    if to is None and verify:
        raise UsageError("--verify checks a translation", hint="add --to FORMAT")
    if to is None and (step, shock, limit, form) != (None,) * 4:
        raise UsageError("a step, a shock, a limit or a form belongs to a translation", hint="add --to FORMAT")
    if verify and to in ("latex", "json"):
        raise UsageError(f"a translation to {to} cannot be solved", hint="leave out --verify")
    return Task(translation=None if to is None else asdict(Request(to, step, shock, limit, form=form)), verify=verify)


def carry_out(batch: Batch) -> Summary:
    inputs, output = planning.find_inputs(batch.paths), Path(os.path.realpath(batch.output))
    planning.check_output(output, inputs)
    jobs = _jobs(batch, inputs)
    with opened(output) as folder:
        outcomes = {job.target: found for job in jobs if (found := folder.standing(job, batch.limits))}
        reused = set(outcomes)

        def report() -> Summary:
            summary = summarise(output, jobs, outcomes, reused)
            files = summary.data_files() | {"index.html": index_page(summary)}
            write_files({output / name: content for name, content in files.items()})
            return summary

        if todo := [job for job in jobs if job.target not in outcomes]:
            report()  # so that a kill does not leave an older summary to pass for this one
            try:
                with closing(_workers(batch, len(todo), output, inputs)) as workers:
                    _run_all(todo, workers, folder, batch, outcomes)
            except BaseException:
                with suppress(OutputError):
                    report()
                raise
        return report()


def _jobs(batch: Batch, inputs: Sequence[Path]) -> list[Job]:
    include_paths = [str(path) for path in Settings().with_words(batch.words).include_paths]
    words = [word for word in batch.words if not word.startswith("-I")]
    task = replace(
        batch.work, words=words, include_paths=include_paths, compat=batch.compat, parameters=dict(batch.parameters)
    )
    if (batch.scripts or any(map(is_script, inputs))) and (task.translation or task.comparison or batch.sweep):
        raise UsageError("a script can be run, but not translated, compared or swept", hint="name the model files")
    jobs = planning.library_jobs(inputs, task, scripts=batch.scripts)
    if batch.sweep and len(jobs) > 1:
        raise UsageError(f"a sweep takes one model, not {len(jobs)}", hint="name its file")
    return planning.sweep_jobs(jobs[0], batch.sweep) if batch.sweep else jobs


def _workers(batch: Batch, count: int, output: Path, inputs: Sequence[Path]) -> Workers:
    if batch.scheduler is not None:
        from dynpy.batch.cluster import Cluster

        return Cluster(batch.scheduler, batch.width, batch.limits)
    return LocalWorkers(min(batch.width or usable_cores(), count), batch.limits, output, planning.folders_of(inputs))


def _run_all(jobs: list[Job], workers: Workers, folder: BatchFolder, batch: Batch, done: dict[str, Outcome]) -> None:
    running: dict[str, None] = {}
    finished, stopping = queue.SimpleQueue[Future[None]](), False

    def run(job: Job) -> None:
        running[job.target] = None
        with folder.stage() as stage:
            outcome = workers.run(job, stage)
            if not stopping:
                outcome.values = outcome.values if job.point else {}
                folder.publish(job, batch.limits, outcome, stage)
                done[job.target] = outcome
        del running[job.target]

    pool, count = ThreadPoolExecutor(workers.width), 0
    with closing(progress_display(len(jobs), quiet=batch.quiet)) as progress:
        try:
            for job in jobs:
                pool.submit(run, job).add_done_callback(finished.put)
            while count < len(jobs):
                with suppress(queue.Empty):
                    finished.get(timeout=_TICK_SECONDS).result()
                    count += 1
                progress.show(count, next(iter(running.copy()), ""))
        finally:
            stopping = True
            pool.shutdown(wait=False, cancel_futures=True)
            workers.cancel()
            pool.shutdown()
