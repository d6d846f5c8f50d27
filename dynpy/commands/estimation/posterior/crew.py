"""Runs chains, or batches of particles: here, in other processes of this computer, or on a Dask cluster."""

from __future__ import annotations

import contextlib
import queue
import subprocess
import threading
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Protocol

import numpy as np

from dynpy.commands.estimation.posterior import pipes
from dynpy.commands.estimation.posterior.mode import surface_of
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.runtime.workers import Scheduler, start_worker, usable_cores
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.sampling.chains import Order
from dynpy.estimation.sampling.evaluations import Batch
from dynpy.estimation.sampling.sampler import Stretch
from dynpy.estimation.sampling.transport import as_json, stretch_from
from dynpy.messages.diagnostics import DynpyError, UnsupportedError, Warn
from dynpy.version import VERSION

_WORKER = "dynpy.workflows.chain_worker"  # a program of its own, which starts a session and so lies above the commands
_WORTH_A_PROCESS = 4.0  # seconds of work left, which is about what starting one costs
_POLL_SECONDS, _EXIT_SECONDS = 0.1, 0.5


class Work(Protocol):
    """Lanes that each grow to `length`, an order at a time. A lane is a chain, or a batch of points to evaluate."""

    made: np.ndarray
    length: int

    def next_order(self, lane: int, /) -> Order | Batch | None: ...
    def add(self, lane: int, stretch: Stretch, /) -> None: ...


class Crew:
    """Whoever is free takes a lane that is waiting, adds a stretch to it, and puts it back.

    Each other process has a thread here that waits for it. One that fails leaves its lane to the rest.
    """

    def __init__(self, work: Work, problem: EstimationProblem, pack: Callable[[], bytes], warn: Warn) -> None:
        self._work, self._problem, self._pack, self._warn = work, problem, pack, warn
        self._waiting, self._failures = deque(range(len(work.made))), queue.SimpleQueue[str]()
        self._ended, self._cleanup, self._is_hired = threading.Event(), contextlib.ExitStack(), False
        self._threads: list[threading.Thread] = []
        self._counts: list[list[int]] = []
        self.changed = threading.Condition()  # guards the work

    def run(self, settings: Settings, watch: Callable[[], None]) -> None:
        with contextlib.closing(self):
            self.finish(settings, watch)

    def finish(self, settings: Settings, watch: Callable[[], None], rounds: int = 1) -> None:
        """`watch` is called between stretches, while the work stands still.

        The workers stay until `close`, for work that is filled again. `rounds` is how often it will be.
        """
        work, surface = self._work, surface_of(self._problem)
        self._hire(settings, settings.jobs)
        with self.changed:
            self.changed.notify_all()
        while left := int((work.length - work.made).sum()):
            began, before = time.monotonic(), work.made.sum()
            if settings.scheduler and any(thread.is_alive() for thread in self._threads):
                with self.changed:
                    self.changed.wait(_POLL_SECONDS)
            else:
                self._take_turn(lambda order: order.carry_out(surface))
            left += (rounds - 1) * work.length * len(work.made)
            if (time.monotonic() - began) * left > _WORTH_A_PROCESS * (work.made.sum() - before) > 0:
                self._hire(settings, usable_cores())
            while not self._failures.empty():
                self._warn(f"a worker could not do its share, and leaves it to the rest: {self._failures.get()}")
            with self.changed:
                watch()

    def close(self) -> None:
        self._ended.set()  # before the workers go, so that their going is no failure
        try:
            self._cleanup.close()
        finally:
            for thread in self._threads:
                thread.join(_EXIT_SECONDS)
        for counts in self._counts:
            self._problem.count(*counts)

    def _hire(self, settings: Settings, jobs: int | None) -> None:
        if self._is_hired or not (jobs or settings.scheduler):
            return
        self._is_hired, lanes, cleanup = True, len(self._work.made), self._cleanup
        count = min(jobs or lanes, lanes) - (not settings.scheduler)
        try:
            packed = self._pack() if count else b""
        except UnsupportedError:
            if settings.scheduler:
                raise
            return
        if settings.scheduler:
            scheduler = cleanup.enter_context(contextlib.closing(Scheduler(settings.scheduler)))
            cleanup.callback(scheduler.cancel)
        for _ in range(count):
            if settings.scheduler:
                serve = partial(
                    self._serve, partial(scheduler.call, import_module(_WORKER).on_cluster, VERSION.encode(), packed)
                )
            else:
                process = start_worker(_WORKER, subprocess.DEVNULL)
                cleanup.callback(_dismiss, process)
                serve = partial(self._serve, partial(_exchange, process), packed)
            self._threads.append(threading.Thread(target=serve, daemon=True))
            self._threads[-1].start()

    def _serve(self, exchange: Callable[[bytes], bytes], greeting: bytes = b"") -> None:
        def asked(content: bytes) -> bytes:
            if (reply := exchange(content)).startswith(pipes.REFUSAL):
                raise DynpyError(reply.removeprefix(pipes.REFUSAL).decode(errors="replace"))
            return reply

        def carry_out(order: Order | Batch) -> Stretch:
            stretch, counts = stretch_from(asked(as_json(order)))
            self._counts.append(counts)
            return stretch

        try:
            if greeting:
                asked(greeting)
            while not self._ended.is_set():
                self._take_turn(carry_out)
        except DynpyError as failure:
            if not self._ended.is_set():
                self._failures.put(failure.diagnostics[0].message)

    def _take_turn(self, carry_out: Callable[[Order | Batch], Stretch]) -> None:
        with self.changed:
            orders = ((lane, order) for lane in self._waiting if (order := self._work.next_order(lane)))
            if not (claimed := next(orders, None)):
                if threading.current_thread() in self._threads or (self._work.made < self._work.length).any():
                    self.changed.wait(_POLL_SECONDS)
                return
            self._waiting.remove(lane := claimed[0])
        stretch = None
        try:
            stretch = carry_out(claimed[1])
        finally:
            with self.changed:
                if stretch:
                    self._work.add(lane, stretch)
                self._waiting.append(lane)
                self.changed.notify_all()


def _exchange(process: subprocess.Popen[bytes], content: bytes) -> bytes:
    assert process.stdin and process.stdout
    try:
        pipes.send(process.stdin, content)
        return pipes.receive(process.stdout)
    except (EOFError, OSError, ValueError):
        raise DynpyError(f"it ended with status {process.wait()}") from None


def _dismiss(process: subprocess.Popen[bytes]) -> None:
    """It is asked first, so that it can remove its copy of the model."""
    assert process.stdin and process.stdout
    process.terminate()
    try:
        process.wait(4 * _EXIT_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
    for pipe in (process.stdin, process.stdout):
        with contextlib.suppress(OSError):
            pipe.close()
