"""Holds a worker process to the limits of time and memory, and replaces it when a model takes it down."""

from __future__ import annotations

import contextlib
import json
import os
import queue
import signal
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

import psutil

from dynpy.batch.jobs import Limits, Outcome, Status, Task
from dynpy.commands.runtime.workers import start_worker
from dynpy.messages.diagnostics import DynpyError

_POLL_SECONDS, _START_SECONDS = 0.05, 300.0
_MEGABYTE = 2**20
_KEPT_SHARE = 0.25  # of the room under the memory limit: a worker that keeps more would charge it to the next model
_LAST_WORDS = 4000  # bytes


class _Process:
    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self.child = start_worker("dynpy.batch.worker", self._errors)
        self.messages = queue.SimpleQueue[dict[str, Any] | None]()
        self.fresh_megabytes = 0.0
        threading.Thread(target=self._listen, args=(self.child.stdout,), daemon=True).start()

    def _listen(self, stream: IO[bytes]) -> None:
        with stream:
            for line in stream:
                with contextlib.suppress(ValueError):
                    self.messages.put(json.loads(line))
        self.messages.put(None)

    def await_start(self) -> None:
        with contextlib.suppress(queue.Empty):
            if self.messages.get(timeout=_START_SECONDS):
                self.fresh_megabytes = self.megabytes()
                return
        raise DynpyError(f"a worker did not start\n{self.end()}".strip(), hint="check that `dynpy MODEL.mod` works")

    def send(self, order: dict[str, Any]) -> None:
        assert self.child.stdin
        with contextlib.suppress(OSError):  # its death is noticed by the listener
            self.child.stdin.write(json.dumps(order).encode() + b"\n")
            self.child.stdin.flush()

    def megabytes(self) -> float:
        try:
            process = psutil.Process(self.child.pid)
            # On Windows a virtual environment's python.exe only starts the real one.
            family = [process, *(process.children() if os.name == "nt" else ())]
            return sum(member.memory_info().rss for member in family) / _MEGABYTE
        except psutil.Error:
            return 0.0

    def end(self) -> str:
        """Returns the last that it printed."""
        self.child.kill()
        self.child.wait()
        assert self.child.stdin
        with contextlib.suppress(OSError):
            self.child.stdin.close()
        if self._errors.closed:
            return ""
        with self._errors as errors:
            errors.seek(max(0, errors.seek(0, os.SEEK_END) - _LAST_WORDS))
            return errors.read().decode(errors="replace")


class Supervisor:
    """Serves one thread, a model at a time. Only `cancel` may come from another."""

    def __init__(self) -> None:
        self._process: _Process | None = None
        self._cancelled = False

    def run(
        self, source: Path, task: Task, limits: Limits, stage: Path, scratch: Path, inputs: Sequence[Path], top: Path
    ) -> Outcome:
        """The last three are those of a `Watch`."""
        process = self._ready_process()
        places = {"source": source, "stage": stage, "scratch": scratch, "top": top}
        order = {"task": asdict(task), "inputs": list(map(str, inputs)), "seconds": limits.seconds}
        process.send(order | {key: str(path) for key, path in places.items()})
        began, seen = time.monotonic(), list[list[str]]()
        outcome = self._await_outcome(process, limits, seen)
        outcome.seconds, outcome.seen = time.monotonic() - began, seen
        kept, room = (amount - process.fresh_megabytes for amount in (process.megabytes(), limits.megabytes))
        if outcome.status in (Status.TIMEOUT, Status.MEMORY, Status.CRASHED):
            last_words, log = self.close(), stage / f"{source.stem}.log"
            if not log.exists():
                log.write_text(f"error: {outcome.cause}\n{last_words}", encoding="utf-8", errors="replace")
        elif kept > _KEPT_SHARE * room:
            self.close()
        return outcome

    def _ready_process(self) -> _Process:
        if self._process is None or self._process.child.poll() is not None:
            self.close()
            self._process = _Process()
            if self._cancelled:
                self._process.child.kill()
            self._process.await_start()
        return self._process

    def _await_outcome(self, process: _Process, limits: Limits, seen: list[list[str]]) -> Outcome:
        began = checked = time.monotonic()
        while True:
            with contextlib.suppress(queue.Empty):
                if (message := process.messages.get(timeout=_POLL_SECONDS)) is None:
                    return Outcome(Status.CRASHED, _death(process.child.wait()), fix="run the batch again")
                if "outcome" in message:
                    return Outcome(**message["outcome"])
                seen.append(message["seen"])
            if (now := time.monotonic()) - began > limits.seconds:
                cause = f"it passed the time limit of {limits.seconds:g} s"
                return Outcome(Status.TIMEOUT, cause, fix="raise --time-limit")
            if now - checked >= _POLL_SECONDS:
                checked = now
                if process.megabytes() > limits.megabytes:
                    cause = f"it passed the memory limit of {limits.megabytes:g} MB"
                    return Outcome(Status.MEMORY, cause, fix="raise --memory-limit")

    def cancel(self) -> None:
        self._cancelled = True
        if process := self._process:
            process.child.kill()

    def close(self) -> str:
        process, self._process = self._process, None
        return process.end() if process else ""


def _death(code: int) -> str:
    names = {-number.value: number.name for number in signal.Signals}
    return f"its worker was ended by {names[code]}" if code in names else f"its worker ended with status {code}"
