"""Runs chains to their full length: here, in other processes of this computer, or on a Dask cluster."""

from __future__ import annotations

import contextlib
import queue
import subprocess
import threading
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module

from dynpy.commands.estimation.posterior import pipes
from dynpy.commands.estimation.posterior.mode import surface_of
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.runtime.workers import Scheduler, start_worker, usable_cores
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.sampling.chains import Chains, Order
from dynpy.estimation.sampling.sampler import Stretch
from dynpy.estimation.sampling.transport import as_json, stretch_from
from dynpy.messages.diagnostics import DynpyError, UnsupportedError, Warn
from dynpy.version import VERSION

_WORKER = "dynpy.workflows.chain_worker"  # a program of its own, which starts a session and so lies above the commands
_WORTH_A_PROCESS = 4.0  # seconds of work left, which is about what starting one costs
_POLL_SECONDS, _EXIT_SECONDS = 0.1, 0.5


class Crew:
    """Whoever is free takes a chain that is waiting, adds a stretch to it, and puts it back.

    Each other process has a thread here that waits for it. One that fails leaves its chain to the rest.
    """

    def __init__(self, chains: Chains, problem: EstimationProblem, pack: Callable[[], bytes], warn: Warn) -> None:
        self._chains, self._problem, self._pack, self._warn = chains, problem, pack, warn
        self._waiting, self._failures = queue.SimpleQueue[int](), queue.SimpleQueue[str]()
        self._lock, self._ended = threading.Lock(), threading.Event()
        self._threads: list[threading.Thread] = []
        self._counts: list[list[int]] = []
        for chain in range(len(chains.starts)):
            self._waiting.put(chain)

    def run(self, settings: Settings, watch: Callable[[], None]) -> None:
        """`watch` is called between stretches, while the chains stand still."""
        chains, surface = self._chains, surface_of(self._problem)
        with contextlib.ExitStack() as cleanup:
            cleanup.callback(self._join)
            undecided = not self._hire(settings, cleanup, settings.jobs)
            while left := int((chains.length - chains.made).sum()):
                began, before = time.monotonic(), chains.made.sum()
                if settings.scheduler and any(thread.is_alive() for thread in self._threads):
                    time.sleep(_POLL_SECONDS)
                else:
                    self._take_turn(lambda order: order.carry_out(surface))
                if (
                    undecided
                    and (time.monotonic() - began) * left > _WORTH_A_PROCESS * (chains.made.sum() - before) > 0
                ):
                    undecided = not self._hire(settings, cleanup, usable_cores())
                while not self._failures.empty():
                    self._warn(f"a worker could not run its chain, and leaves it to the rest: {self._failures.get()}")
                with self._lock:
                    watch()
        for counts in self._counts:
            self._problem.count(*counts)

    def _hire(self, settings: Settings, cleanup: contextlib.ExitStack, jobs: int | None) -> bool:
        """Whether the matter is settled."""
        if not (jobs or settings.scheduler):
            return False
        count = min(jobs or len(self._chains.starts), len(self._chains.starts)) - (not settings.scheduler)
        try:
            packed = self._pack() if count else b""
        except UnsupportedError:
            if settings.scheduler:
                raise
            return True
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
        cleanup.callback(self._ended.set)  # before the workers go, so that their going is no failure
        return True

    def _serve(self, exchange: Callable[[bytes], bytes], greeting: bytes = b"") -> None:
        def asked(content: bytes) -> bytes:
            if (reply := exchange(content)).startswith(pipes.REFUSAL):
                raise DynpyError(reply.removeprefix(pipes.REFUSAL).decode(errors="replace"))
            return reply

        def carry_out(order: Order) -> Stretch:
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

    def _take_turn(self, carry_out: Callable[[Order], Stretch]) -> None:
        try:
            chain = self._waiting.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return
        if order := self._chains.next_order(chain):
            try:
                stretch = carry_out(order)
                with self._lock:
                    self._chains.add(chain, stretch)
            finally:
                self._waiting.put(chain)

    def _join(self) -> None:
        for thread in self._threads:
            thread.join(_EXIT_SECONDS)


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
