"""NumPy and SciPy each bring a pool of BLAS threads. Used in turn, they spin against each other and triple the time."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cache
from typing import Any

_CHOICES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS")


def _is_chosen() -> bool:
    return any(name in os.environ for name in _CHOICES)


def start_with_one_thread() -> None:
    """For a process of our own, before NumPy loads."""
    if not _is_chosen():
        os.environ[_CHOICES[0]] = "1"


@contextmanager
def one_thread() -> Iterator[None]:
    """For a solve inside someone else's process, unless the environment gives a number of threads."""
    with nullcontext() if _is_chosen() else _pools().limit(limits=1, user_api="blas"):
        yield


@cache
def _pools() -> Any:
    from threadpoolctl import ThreadpoolController

    import dynpy.numerics.scipy_parts  # noqa: F401  # SciPy's pool is found only once it is loaded

    return ThreadpoolController()
