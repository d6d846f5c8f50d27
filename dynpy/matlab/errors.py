"""The error that MATLAB code can catch, and how a failure learns where it happened."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from dynpy.messages.diagnostics import DynpyError, ModelError, UnsupportedError
from dynpy.messages.positions import Location

Locate = Callable[[int], Location | None]
_CALLERS_SHOWN = 8


class MatlabError(ModelError):
    """An error as MATLAB would raise it.

    A `doubtful` one may come from a gap in dynpy and not from the code, so a `try` that catches it says so.
    """

    def __init__(self, message: str, hint: str | None = None, identifier: str = "", doubtful: bool = False) -> None:
        super().__init__(message, None, hint)
        self.identifier = identifier
        self.doubtful = doubtful


class MissingFunction(UnsupportedError):
    """The code calls a function that is nowhere to be found."""


class ScriptExit(BaseException):
    """`exit` in a script. Like Python's own, it passes every handler of errors."""


class MatlabWarning(UserWarning):
    """Raised through `warnings` by code that has no interpreter at hand. The interpreter passes it to its host."""


def unsupported(what: str, hint: str | None = None) -> UnsupportedError:
    return UnsupportedError(f"{what} is not supported", hint=hint or "docs/matlab.md lists what dynpy runs")


def explained(failure: Exception, doing: str = "this operation") -> Exception:
    """The user's error for what NumPy or Python raised on values that do not fit an operation."""
    if isinstance(failure, DynpyError | BrokenPipeError):
        return failure
    if isinstance(failure, MemoryError):
        return UnsupportedError(f"{doing} ran out of memory", hint="use smaller arrays")
    if isinstance(failure, RecursionError):
        return UnsupportedError("this code is nested too deeply", hint="split it into simpler statements")
    if isinstance(failure, OSError):
        return MatlabError(f"{doing} failed: {failure.strerror or failure}")
    problem = MatlabError(f"{doing} cannot use these values ({failure})", "check their sizes and types", doubtful=True)
    problem.__cause__ = failure
    return problem


def placed(failure: Exception, locate: Locate, offset: int) -> Exception:
    """Give a failure this place, or add the place to its callers if it came out of a function."""
    failure = explained(failure)
    if not isinstance(failure, DynpyError):
        return failure
    first, callee = failure.diagnostics[0], getattr(failure, "callee", None)
    if first.location and not callee or (here := locate(offset)) is None:
        return failure
    if first.location is None:
        location = replace(here, context=(f"in {callee}", *here.context)) if callee else here
    elif len(first.location.context) < _CALLERS_SHOWN:
        location = replace(first.location, context=(*first.location.context, f"in {callee}, called from {here}"))
    else:
        location = first.location
    failure.diagnostics = (replace(first, location=location), *failure.diagnostics[1:])
    leaving(failure, None)
    return failure


def leaving(failure: DynpyError, callee: str | None) -> None:
    """Note that a failure is passing out of a function, a script or an `eval`."""
    failure.__dict__["callee"] = callee
