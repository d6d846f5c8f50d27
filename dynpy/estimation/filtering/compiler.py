"""Runs a kernel as it is written, or compiled by Numba. Kernels take sizes from their arguments, so one compilation
serves every model, and Numba keeps it on disk: beside the package or, if that is read-only, in the user's cache.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

from dynpy.estimation.filtering.primitives import inverse

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = __name__.rpartition(".")[0]
_known: set[FunctionType] = set()


def kernel(function: Function, compiled: bool) -> Function:
    """`function` itself unless `compiled` is set and Numba works here."""
    return cast(Function, _compiled(function)) if compiled and _has_compiler() else function


def must_compile() -> bool:
    """Whether the first compiled call will have to wait for Numba, since nothing is on disk yet."""
    if not _has_compiler():
        return False
    folder = cast(Any, _compiled(inverse)).stats.cache_path
    return not (folder and any(Path(folder).glob(f"*{_source_version()}*")))


@cache
def _has_compiler() -> bool:
    try:
        from dynpy.estimation.filtering.loops import PRIMITIVES
    except (ImportError, OSError):  # no wheel, a NumPy that is too new for it, or no executable memory
        return False
    _known.update(PRIMITIVES)
    return True


@cache
def _compiled(function: FunctionType) -> Callable[..., Any]:
    import numba

    _make_known(function)
    # Numba notices a change only in the function's own file, so the cache takes its name from all the sources.
    named = FunctionType(function.__code__, function.__globals__)
    named.__qualname__ = f"{function.__qualname__}_{_source_version()}"
    try:
        return numba.njit(named, cache=True, error_model="numpy")
    except RuntimeError:  # no folder can be written
        return numba.njit(named, error_model="numpy")


def _make_known(function: FunctionType) -> None:
    """Lets compiled code call this function, and those of this package that it names."""
    from numba.extending import register_jitable

    if function not in _known:
        _known.add(function)
        register_jitable(error_model="numpy")(function)
        for named in map(function.__globals__.get, function.__code__.co_names):
            if isinstance(named, FunctionType) and named.__module__.startswith(_PACKAGE):
                _make_known(named)


@cache
def _source_version() -> str:
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    return hashlib.sha256(sources).hexdigest()[:8]
