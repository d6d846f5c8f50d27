"""Workers on a Dask cluster, which shares no disk with this computer.

A model leaves with the files that it seems to need. If its run looked at anything that is different here, that is
added and the model is sent again; so the result that stands is the one that a local run would give.
"""

from __future__ import annotations

import contextlib
import json
import os
import re
from dataclasses import asdict
from pathlib import Path

from dynpy.batch.folder import STATE
from dynpy.batch.jobs import Job, Limits, Outcome, Status
from dynpy.batch.observations import LIST, Observation, outdated
from dynpy.batch.remote import inside, run_parcel
from dynpy.commands.runtime.workers import Scheduler, WorkersDied
from dynpy.files.writing import write_files
from dynpy.messages.diagnostics import DynpyError
from dynpy.version import VERSION
from dynpy.workflows.scripts.entry import is_script

MAX_PARCEL_BYTES = 2**30
MAX_ROUNDS = 200
_GUESSED_BYTES = 2**24  # a larger file is sent only once the model has asked for it
_MOST_IN_FLIGHT = 256
_NAME = re.compile(rb"[\w.+/-]+")
_TEXT = (".mod", ".dyn", ".inc", ".m")
_OF_A_PROJECT = (*_TEXT, ".mat", ".csv", ".xls", ".xlsx")


class Parcel:
    """Files by their path from the model's folder."""

    def __init__(self, source: Path) -> None:
        self.folder = source.parent
        self.files: dict[str, bytes] = {}
        self.blanks: set[str] = set()  # files known so far only by name
        self.folders: set[str] = set()
        self._add_with_mentioned(source.name)
        self._add_with_mentioned(f"{source.stem}_steadystate.m")
        if is_script(source):
            self._add_project()

    def _add_project(self) -> None:
        """A script builds names and changes folder, and each file that is found missing would cost a whole run."""
        room = _GUESSED_BYTES
        for parent, folders, files in os.walk(self.folder):
            folders[:] = sorted(one for one in folders if one[0] != "." and not os.path.isdir(Path(parent, one, STATE)))
            self.folders.add((relative := Path(parent).relative_to(self.folder)).as_posix())
            for name in ((relative / one).as_posix() for one in sorted(files) if one[0] != "."):
                if name.lower().endswith(_OF_A_PROJECT) and self._is_small_file(name) and room > 0 and self._add(name):
                    room -= len(self.files[name])

    def _add_with_mentioned(self, first: str) -> None:
        pending = [first]
        while pending:
            name = Path(os.path.normpath(pending.pop())).as_posix()
            if name not in self.files and self._add(name) and name.endswith(_TEXT):
                words = {word.decode().removeprefix("./") for word in _NAME.findall(self.files[name])}
                names = (word + suffix for word in words if word[0] != "/" for suffix in ("", ".m", ".mat"))
                pending += [name for name in names if self._is_small_file(name)]

    def _is_small_file(self, name: str) -> bool:
        return os.path.isfile(path := self.folder / name) and os.path.getsize(path) <= _GUESSED_BYTES

    def _add(self, name: str) -> bool:
        path = self.folder / name
        with contextlib.suppress(OSError):
            if path.is_dir():
                self.folders.add(name)
            elif path.is_file():
                if path.stat().st_size + sum(map(len, self.files.values())) > MAX_PARCEL_BYTES:
                    raise DynpyError(f"its files pass the limit of {MAX_PARCEL_BYTES // 2**20} MB for a cluster")
                self.files[name] = path.read_bytes()
                return True
        return False

    def correct(self, observation: Observation) -> None:
        how, name, _ = observation
        if os.path.isabs(name):
            raise DynpyError(f"it uses '{name}' by its absolute path, and that is different on the cluster")
        self._add(name)
        with contextlib.suppress(OSError):
            for entry in (self.folder / name).iterdir() if how == LIST else ():
                (self.folders if entry.is_dir() else self.blanks).add((Path(name) / entry.name).as_posix())

    def contents(self) -> tuple[dict[str, bytes], list[str]]:
        return dict.fromkeys(self.blanks, b"") | self.files, sorted(self.folders)


class Cluster:
    def __init__(self, address: str, width: int | None, limits: Limits) -> None:
        self._scheduler, self._limits = Scheduler(address), limits
        self.width = width or min(_MOST_IN_FLIGHT, max(8, 2 * self._scheduler.threads))

    def run(self, job: Job, stage: Path) -> Outcome:
        try:
            parcel = Parcel(Path(job.source))
        except DynpyError as failure:
            return _unsent(failure.diagnostics[0].message)
        for _ in range(MAX_ROUNDS):
            sent = parcel.contents()
            outcome, files = self._send(job, *sent)
            if not (wrong := list(outdated(outcome.seen, parcel.folder))):
                write_files({inside(stage, name): content for name, content in files.items()})
                return outcome
            try:
                for observation in wrong:
                    parcel.correct(observation)
            except DynpyError as failure:
                return _unsent(failure.diagnostics[0].message)
            if parcel.contents() == sent:
                return _unsent(f"'{wrong[0][1]}' could not be copied to the cluster")
        return _unsent(f"it asked for more files {MAX_ROUNDS} times")

    def _send(self, job: Job, files: dict[str, bytes], folders: list[str]) -> tuple[Outcome, dict[str, bytes]]:
        order = {"version": VERSION, "source": Path(job.source).parts[1:], "task": asdict(job.task)}
        order |= {"limits": asdict(self._limits), "files": list(files), "folders": folders}
        try:
            text, *contents = self._scheduler.call(run_parcel, json.dumps(order).encode(), *files.values())
        except WorkersDied:
            return Outcome(Status.CRASHED, "several Dask workers died while they had it", fix="run the batch again"), {}
        answer = json.loads(text)
        if "refusal" in answer:
            raise DynpyError(f"a Dask worker cannot run models: {answer['refusal']}")
        return Outcome(**answer["outcome"]), dict(zip(answer["files"], contents, strict=True))

    def cancel(self) -> None:
        self._scheduler.cancel()

    def close(self) -> None:
        self._scheduler.close()


def _unsent(cause: str) -> Outcome:
    return Outcome(Status.CRASHED, cause, fix="run this model without --scheduler")
