"""Messages for the user, and the errors that carry them to an exit status."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Protocol, Self

from dynpy.messages.positions import Location, Position

Place = Position | Location | None
_EXCERPT_WIDTH = 110


@dataclass(frozen=True)
class Diagnostic:
    """One cause, where it is, and a likely fix."""

    message: str
    location: Location | None = None
    hint: str | None = None
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        where = f"{self.location}: " if self.location else ""
        lines = [f"{where}{self.severity}: {self.message}"]
        if self.location:
            lines += _excerpt(self.location)
            lines += [f"  ({step})" for step in self.location.context]
        if self.hint:
            lines.append(f"  fix: {self.hint}")
        return "\n".join(lines)


def _excerpt(location: Location) -> list[str]:
    if not location.line_text.strip():
        return []
    start = max(0, location.column - _EXCERPT_WIDTH + 30) if len(location.line_text) > _EXCERPT_WIDTH else 0
    shown = "".join(c if c.isprintable() else " " for c in location.line_text[start : start + _EXCERPT_WIDTH])
    return [f"    {shown.rstrip()}", f"    {' ' * (location.column - 1 - start)}^"]


def locate(at: Place) -> Location | None:
    return at.locate() if isinstance(at, Position) else at


def error(message: str, at: Place = None, hint: str | None = None) -> Diagnostic:
    return Diagnostic(message, locate(at), hint)


def warning(message: str, at: Place = None, hint: str | None = None) -> Diagnostic:
    return Diagnostic(message, locate(at), hint, "warning")


class Warn(Protocol):
    """Shows a warning to whoever started the run."""

    def __call__(self, message: str, at: Place = None, hint: str | None = None) -> None: ...


def did_you_mean(name: str, known: Iterable[str]) -> str | None:
    """A hint naming the closest known spelling, if one is close."""
    spellings = {candidate.lower(): candidate for candidate in known if candidate != name}
    closest = difflib.get_close_matches(name.lower(), spellings, n=1, cutoff=0.65)
    return f"did you mean '{spellings[closest[0]]}'?" if closest else None


class DynpyError(Exception):
    """Base of every error that dynpy raises on purpose. `diagnostics` holds each message."""

    exit_status = 1

    def __init__(self, message: str, at: Place = None, hint: str | None = None) -> None:
        super().__init__(message)
        self.diagnostics: tuple[Diagnostic, ...] = (error(message, at, hint),)

    @classmethod
    def of(cls, diagnostics: Iterable[Diagnostic]) -> Self:
        """One error carrying several messages."""
        collected = tuple(diagnostics)
        failure = cls(collected[0].message)
        failure.diagnostics = collected
        return failure

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class ModelError(DynpyError):
    """The model file is wrong."""


class SolveError(DynpyError):
    """The model is well formed but did not solve."""


class UsageError(DynpyError):
    """The command line or a call's arguments are wrong."""

    exit_status = 2


class UnsupportedError(DynpyError):
    """The file needs something that dynpy does not do."""

    exit_status = 3


def failure_text(fault: Exception) -> str:
    """What a user is told of whatever stopped a run."""
    if isinstance(fault, DynpyError):
        return str(fault)
    if isinstance(fault, MemoryError):
        return "error: the computer ran out of memory\n  fix: use fewer periods, or a lower order"
    if isinstance(fault, OSError):  # the system's doing, such as a full disk under the standard output
        return f"error: {fault}"
    cause = f"{type(fault).__name__}: {fault}".splitlines()[0][:200]
    fix = "fix: this is a fault of dynpy; report it with the model and what DYNPY_DEBUG=1 prints"
    return "\n  ".join([f"internal error: {cause}", *getattr(fault, "__notes__", ())[:1], fix])
