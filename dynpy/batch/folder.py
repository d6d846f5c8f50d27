"""The batch folder: results in the shape of the input tree, and a record of each, from which a rerun resumes."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import asdict
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import IO

from dynpy.batch.jobs import Job, Limits, Outcome, Status
from dynpy.batch.observations import outdated
from dynpy.files.writing import OutputError, write_file
from dynpy.messages.diagnostics import UsageError
from dynpy.workflows.translation.request import TARGETS

FORMAT = 1  # of the folder and of summary.json; raise it only if an older release would misread them
STATE = ".dynpy-batch"
REPORTS = ("summary.csv", "summary.json", "index.html", "sweep.csv")
BESIDE = "(beside)"  # in a stage: the files that a translation needs next to it


def files_below(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


@contextlib.contextmanager
def opened(root: Path) -> Iterator[BatchFolder]:
    """The folder, for this batch alone. The system drops the lock when the process ends, however it does."""
    try:
        (root / STATE).mkdir(parents=True, exist_ok=True)
        lock = (root / STATE / "lock").open("ab")
    except OSError as failure:
        raise OutputError(f"cannot write to {root}: {failure.strerror}", hint="give -o another folder") from None
    with lock:
        if not _acquire(lock):
            raise UsageError(f"another batch is writing to {root}", hint="wait for it, or give -o another folder")
        _check_format(root / STATE / "format.json")
        shutil.rmtree(root / STATE / "work", ignore_errors=True)
        try:
            yield BatchFolder(root)
        finally:
            shutil.rmtree(root / STATE / "work", ignore_errors=True)


def _acquire(lock: IO[bytes]) -> bool:
    try:
        try:
            import fcntl
        except ImportError:
            windows = import_module("msvcrt")
            windows.locking(lock.fileno(), windows.LK_NBLCK, 1)
        else:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as failure:
        return not isinstance(failure, BlockingIOError | PermissionError)  # some network disks have no locks
    return True


def _check_format(path: Path) -> None:
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        if (found := json.loads(path.read_bytes())["format"]) > FORMAT:
            message = f"{path.parents[1]} has format {found}, from a later dynpy; this one knows format {FORMAT}"
            raise UsageError(message, hint="upgrade dynpy, or give -o another folder")
    write_file(path, json.dumps({"format": FORMAT}) + "\n")


class BatchFolder:
    def __init__(self, root: Path) -> None:
        self.root = root

    def standing(self, job: Job, limits: Limits) -> Outcome | None:
        """The recorded outcome, unless running the job again could give another."""
        if not (record := self._record(job)):
            return None
        key, then, outcome = record
        is_settled = {
            Status.TIMEOUT: limits.seconds <= then.seconds,
            Status.MEMORY: limits.megabytes <= then.megabytes,
            Status.CRASHED: False,
            Status.PENDING: False,
        }.get(Status(outcome.status), True)
        if key != job.key or not is_settled or not all((self.root / name).is_file() for name in outcome.files):
            return None
        return None if any(outdated(outcome.seen, Path(job.source).parent)) else outcome

    @contextlib.contextmanager
    def stage(self) -> Iterator[Path]:
        """An empty folder for one run. Nothing in it is a result until it is published."""
        try:
            (work := self.root / STATE / "work").mkdir(exist_ok=True)
            with tempfile.TemporaryDirectory(dir=work, ignore_cleanup_errors=True) as name:
                yield Path(name)
        except OSError as failure:
            hint = "free some disk space, or move what is in the way; then run the batch again"
            raise OutputError(f"cannot write to {self.root}: {failure}", hint=hint) from None

    def publish(self, job: Job, limits: Limits, outcome: Outcome, stage: Path) -> None:
        """Replace the job's earlier files. A kill at any point leaves a record that says to do it again."""
        names = (name for name in files_below(stage) if not PurePosixPath(name).name.startswith("."))
        places = {name: _place(job, name) for name in names}
        earlier = record[2].files if (record := self._record(job)) else []
        outcome.files = sorted(set(places.values()))
        if earlier:
            self._write_record(job, limits, Outcome(Status.PENDING, files=sorted({*earlier, *outcome.files})))
        for name in earlier:
            if (path := self.root / name).parent.resolve().is_relative_to(self.root) and path.is_file():
                path.unlink()
        if (log := stage / f"{Path(job.source).stem}.log").is_file():
            beside = self.root / PurePosixPath(job.target).parent
            log.write_bytes(log.read_bytes().replace(os.fsencode(stage), os.fsencode(beside)))
        for name, place in places.items():
            (self.root / place).parent.mkdir(parents=True, exist_ok=True)
            (stage / name).replace(self.root / place)
        self._write_record(job, limits, outcome)

    def _record_path(self, job: Job) -> Path:
        return self.root / STATE / "records" / f"{hashlib.sha256(os.fsencode(job.target)).hexdigest()[:32]}.json"

    def _write_record(self, job: Job, limits: Limits, outcome: Outcome) -> None:
        record = {"target": job.target, "key": job.key, "limits": asdict(limits), "outcome": vars(outcome)}
        write_file(self._record_path(job), json.dumps(record))

    def _record(self, job: Job) -> tuple[str, Limits, Outcome] | None:
        """A damaged record is no record."""
        try:
            record = json.loads(self._record_path(job).read_bytes())
            outcome = Outcome(**record["outcome"])
            outcome.status, outcome.files = Status(outcome.status), list(map(str, outcome.files))
            outcome.seen = [[str(how), str(name), str(found)] for how, name, found in outcome.seen]
            return record["key"], Limits(**record["limits"]), outcome
        except (OSError, ValueError, KeyError, TypeError, UsageError):
            return None


def _place(job: Job, name: str) -> str:
    """As a single run lays them out, but a model's own files go inside MODEL/, so that no two models share one."""
    stem, translation = Path(job.source).stem, job.task.translation
    if name in (f"{stem}.log", translation and stem + TARGETS[translation["target"]]):
        return job.target + name.removeprefix(stem)
    if translation and name.startswith(f"{BESIDE}/"):
        own = name.removeprefix(f"{BESIDE}/")
        is_steady_state = own == f"{stem}_steadystate.m"
        place = (
            f"{job.target}_steadystate.m" if is_steady_state else (PurePosixPath(job.target).parent / own).as_posix()
        )
        if place not in REPORTS:
            return place
    return f"{job.target}/{name.removeprefix(f'{stem}/')}"
