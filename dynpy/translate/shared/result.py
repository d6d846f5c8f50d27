"""What a translation returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from dynpy.messages.diagnostics import Diagnostic, Place, locate
from dynpy.syntax.statements import Equation
from dynpy.translate.shared.verdict import Verdict

# Where in its period a discrete value stands, as the share of a period before that period's end.
END, MIDDLE, START = 0.0, 0.5, 1.0
OFFSETS = {"state": END, "algebraic": MIDDLE, "jump": START}


class Alignment(NamedTuple):
    name: str  # in the translated file
    offset: float  # END, MIDDLE or START


@dataclass(frozen=True)
class Timing:
    """How periods and time correspond: a variable in period n stands at t = (n - offset)*step."""

    step: float
    periods: int
    variables: Mapping[str, Alignment]  # by each endogenous variable's name in the source file

    def time(self, variable: str, period: float) -> float:
        return (period - self.variables[variable].offset) * self.step


class Row(NamedTuple):
    """An equation of a twin beside the author's, which is None for one that the translation adds."""

    source: Equation | None
    twin: Equation


@dataclass(frozen=True)
class Translation:
    text: str
    warnings: tuple[Diagnostic, ...] = ()
    timing: Timing | None = None  # only when the kind of time changed
    verdict: Verdict | None = None  # only when the translation was solved beside its source
    rows: tuple[Row, ...] = ()
    renamed: Mapping[str, str] = field(default_factory=dict)  # the twin's names, where they are not the author's
    remarks: tuple[str, ...] = ()  # on what its parameters mean


class Topic(Enum):
    MODEL = auto()
    TEXT = auto()  # matters only to someone who keeps the translated file
    TERMINAL_VALUES = auto()  # the twin ends at the steady state, and its source does not


@dataclass(frozen=True)
class Note(Diagnostic):
    """A translator's warning."""

    topic: Topic = Topic.MODEL


def is_about(note: Diagnostic, topic: Topic) -> bool:
    return isinstance(note, Note) and note.topic is topic


@dataclass
class Notes:
    """Collects the listed warnings of one translation."""

    found: list[Diagnostic] = field(default_factory=list)

    def add(self, message: str, at: Place = None, hint: str | None = None, *, topic: Topic = Topic.MODEL) -> None:
        self.found.append(Note(message, locate(at), hint, "warning", topic))

    def listed(self) -> tuple[Diagnostic, ...]:
        return tuple(dict.fromkeys(self.found))
