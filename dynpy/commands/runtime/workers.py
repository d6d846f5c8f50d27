"""Other processes to work in: on this computer, or on a Dask cluster."""

from __future__ import annotations

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import IO, Any, TypeVar

from dynpy.messages.diagnostics import DynpyError, UsageError
from dynpy.version import VERSION

Answer = TypeVar("Answer")
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_CONNECT_SECONDS, _WORKER_SECONDS, _POLL_SECONDS = 15, 600, 0.5


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def start_worker(module: str, errors: IO[bytes] | int) -> subprocess.Popen[bytes]:
    """A fresh Python that runs one of our modules on one thread, with pipes for its orders and answers."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, filter(None, sys.path)))}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],  # -P: nothing is imported from a model's folder
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        env=environment | dict.fromkeys(_THREAD_COUNTS, "1"),
        start_new_session=True,  # Ctrl-C is for the parent, which stops its workers itself
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same on Windows
    )


class WorkersDied(DynpyError):
    """Several Dask workers died on one task."""


class Scheduler:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise UsageError("--scheduler needs Dask", hint='install it: pip install "distributed>=2024.1"') from None
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as failure:
            hint = "give the address that `dask scheduler` prints, such as tcp://HOST:8786"
            raise UsageError(f"no Dask scheduler answers at '{address}': {failure}", hint=hint) from None
        self._cancelled, self._killed = threading.Event(), distributed.KilledWorker

    @property
    def threads(self) -> int:
        return sum(self._client.nthreads().values())

    def call(self, function: Callable[..., Answer], *arguments: bytes) -> Answer:
        try:
            return self._result(self._client.submit(function, *arguments, pure=False))
        except self._killed:
            raise WorkersDied("several Dask workers died on one task") from None
        except DynpyError:
            raise
        except Exception as failure:
            hint = f"check that it is running, with dynpy {VERSION} on every machine, and run the command again"
            raise DynpyError(f"the cluster failed: {type(failure).__name__}: {failure}", hint=hint) from None

    def _result(self, future: Any) -> Any:
        """Dask gives a dead worker's job to another, so this waits as long as there is one."""
        deserted = 0.0
        while not self._cancelled.is_set():
            with contextlib.suppress(TimeoutError):
                return future.result(timeout=_POLL_SECONDS)
            deserted = 0.0 if self._client.nthreads() else deserted + _POLL_SECONDS
            if deserted > _WORKER_SECONDS:
                hint = "start some with `dask worker ADDRESS`, and run the command again"
                raise DynpyError(f"the scheduler has had no worker for {_WORKER_SECONDS} s", hint=hint)
        raise DynpyError("the work was stopped")

    def cancel(self) -> None:
        self._cancelled.set()

    def close(self) -> None:
        self._client.close()
