"""The worker process: imports once, then takes one order a line on standard input and answers in JSON lines."""

from __future__ import annotations

import ctypes
import faulthandler
import gc
import json
import os
import queue
import signal
import sys
import threading
from collections.abc import Iterable
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import Any

from dynpy.batch.execution import execute
from dynpy.batch.jobs import Task
from dynpy.batch.observations import Observer, Watch

# Loaded before any model's clock starts.
_PRELOADED = ("dynpy.model.compilation", "dynpy.commands.perfect_foresight.simul", "dynpy.matlab.matfile_writer")
_SET_PARENT_DEATH_SIGNAL = 1
_GRACE_SECONDS, _LONGEST_ALARM = 30.0, 1e6


def main() -> None:
    if sys.platform == "linux" and hasattr(signal, "SIGKILL"):
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    answers = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)  # what a compiled library prints must not pass for an answer
    # On Windows, loading a library hangs while another thread waits on the standard input.
    lines = os.fdopen(os.dup(0), encoding="ascii")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    faulthandler.enable()

    def send(**message: Any) -> None:
        print(json.dumps(message), file=answers, flush=True)

    for module in _PRELOADED:
        import_module(module)
    gc.freeze()
    observer, orders, home = Observer(), queue.SimpleQueue[str](), Path(sys.executable).anchor
    threading.Thread(target=_listen, args=(lines, orders), daemon=True).start()
    send(ready=True)
    while True:
        order = json.loads(orders.get())
        source, stage, scratch, top = (Path(order[key]) for key in ("source", "stage", "scratch", "top"))
        inputs = [source.parent, *map(Path, order["inputs"])]
        # The last defence against an orphan: this ends even code that never lets another thread run.
        faulthandler.dump_traceback_later(min(order["seconds"] + _GRACE_SECONDS, _LONGEST_ALARM), exit=True)
        os.chdir(stage)
        with observer.watching(Watch(source.parent, scratch, inputs, top, lambda seen: send(seen=seen))):
            outcome = execute(source, Task(**order["task"]), stage)
        os.chdir(home)
        faulthandler.cancel_dump_traceback_later()
        send(outcome=asdict(outcome))


def _listen(lines: Iterable[str], orders: queue.SimpleQueue[str]) -> None:
    for line in lines:
        orders.put(line)
    os._exit(0)  # the batch has ended, or was killed


if __name__ == "__main__":
    main()
