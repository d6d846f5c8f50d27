"""What extends a chain or evaluates particles in another process: `main` on this computer, `on_cluster` under Dask."""

from __future__ import annotations

import math
import os
import signal
import sys
import threading

from dynpy.commands.estimation.posterior.mode import surface_of
from dynpy.commands.estimation.posterior.pipes import REFUSAL, receive, send
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.sampling.evaluations import batch_from
from dynpy.estimation.sampling.transport import order_from, stretch_bytes
from dynpy.messages.diagnostics import DynpyError
from dynpy.numerics.threads import one_thread
from dynpy.version import VERSION
from dynpy.workflows.unpacking import unpack

_SAME_DENSITY = 1e-8  # another processor may round differently
_own = threading.local()


def answer(problem: EstimationProblem, content: bytes) -> bytes:
    order = batch_from(content) or order_from(content)
    evaluations, missed = problem.evaluations, problem.missed_searches
    value = problem.log_posterior(order.point.x)
    if not math.isclose(value, order.point.value, rel_tol=_SAME_DENSITY, abs_tol=_SAME_DENSITY):
        raise DynpyError(f"its copy of the model gives the log posterior {value}, not {order.point.value}")
    stretch = order.carry_out(surface_of(problem))
    return stretch_bytes(stretch, (problem.evaluations - evaluations, problem.missed_searches - missed))


def on_cluster(version: bytes, packed: bytes, order: bytes) -> bytes:
    try:
        if version.decode() != VERSION:
            raise DynpyError(f"it has dynpy {VERSION}, not {version.decode()}")
        if getattr(_own, "packed", None) != packed:
            _own.problem, _own.packed = unpack(packed), packed
        with one_thread():
            return answer(_own.problem, order)
    except DynpyError as failure:
        return REFUSAL + failure.diagnostics[0].message.encode()


def main() -> None:
    """Takes the packed problem, says that it is ready, and then answers orders until its parent goes."""
    orders, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a compiled library prints must not pass for an answer
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        problem = unpack(receive(orders))
        problem.log_posterior(problem.start)  # loads the compiled code
        send(answers, b"ready")
        while True:
            send(answers, answer(problem, receive(orders)))
    except DynpyError as failure:
        send(answers, REFUSAL + failure.diagnostics[0].message.encode())
    except (EOFError, BrokenPipeError):
        pass


if __name__ == "__main__":
    main()
