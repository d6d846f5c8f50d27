"""What the check of a translation found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from dynpy.messages.diagnostics import Diagnostic, Place, warning
from dynpy.messages.wording import listed

CLOSE_GAP, FAIR_GAP = 0.10, 0.25
SAME_STEADY_STATE = 1e-6  # the largest gap between steady states, relative for values above 1
_SHOWN_ROOTS, _SHOWN_VARIABLES = 6, 5


class Outcome(StrEnum):
    CLOSE = "close"
    FAIR = "fair"
    FAR = "far"
    FAILED = "failed"  # the translation does not solve, or has another steady state
    UNCHECKED = "unchecked"  # the source does not solve, or nothing in it moves


@dataclass(frozen=True)
class Verdict:
    outcome: Outcome
    gap: float | None = None  # the median of the relative gaps
    measure: str = ""  # what was compared, such as "the responses to 3 shocks over 22 periods"
    steady_gap: float | None = None
    unique: bool | None = None  # whether the translation has a unique stable solution
    roots: tuple[tuple[complex, complex | None], ...] = ()  # the source's rate and the translation's, slowest first
    gaps: Mapping[str, float] = field(default_factory=dict)  # of each variable that moves: its median over the shocks
    cause: str = ""  # of a failure or a large gap, with the equation
    repairs: tuple[str, ...] = ()
    at: Place = field(default=None, compare=False, repr=False)  # of that equation

    @classmethod
    def of_gap(cls, gap: float, **findings: Any) -> Verdict:
        outcome = Outcome.CLOSE if gap <= CLOSE_GAP else Outcome.FAIR if gap <= FAIR_GAP else Outcome.FAR
        return cls(outcome, gap, **findings)

    @property
    def failed(self) -> bool:
        return self.outcome is Outcome.FAILED

    def summary(self) -> str:
        word = self.outcome.upper() if self.outcome in (Outcome.FAILED, Outcome.FAR) else self.outcome
        if self.gap is None:
            return f"{word}: {self.cause}"
        return f"{word}: the median gap in {self.measure} is {self.gap:.1%}"

    def doubts(self) -> list[Diagnostic]:
        if self.outcome is Outcome.FAR:
            message = f"the translation is far from its source, by {self.gap:.0%} in {self.measure}"
            hint = "dynpy compare shows where they part"
            return [warning(f"{message}; {self.cause}" if self.cause else message, self.at, hint)]
        hint = "do not use it as it stands; for the exact equations, translate to continuo"
        return [warning(f"the translation failed its check: {self.cause}", self.at, hint)] if self.failed else []

    def lines(self) -> list[str]:
        found = []
        if self.steady_gap is not None:
            is_same = self.steady_gap <= SAME_STEADY_STATE
            found.append(f"Steady state: {'the same' if is_same else f'differs by {self.steady_gap:.2g}'}.")
        if self.unique is not None:
            found.append(f"Unique stable solution: {'yes' if self.unique else 'no'}.")
        if self.roots:
            pairs = (f"{_rate(own)} | {_rate(other)}" for own, other in self.roots[:_SHOWN_ROOTS])
            found.append(f"Slowest roots as rates, source | translation: {'; '.join(pairs)}.")
        if worst := sorted(self.gaps, key=self.gaps.__getitem__, reverse=True):
            shown = ", ".join(f"{name} {self.gaps[name]:.0%}" for name in worst[:_SHOWN_VARIABLES])
            count = sum(gap > FAIR_GAP for gap in self.gaps.values())
            found.append(f"Largest gaps: {shown}. Above {FAIR_GAP:.0%}: {count} of {len(worst)} variables that move.")
        if self.repairs:
            found.append(f"Further terms were kept for {listed(self.repairs)}.")
        if self.cause and self.gap is not None:
            found.append(f"{self.cause[0].upper()}{self.cause[1:]}.")
        return [f"Verdict: {self.summary()}.", *(f"- {line}" for line in found)]


def _rate(rate: complex | None) -> str:
    if rate is None:
        return "none"
    return f"{round(rate.real, 6):z.3g}" + (f"+-{abs(rate.imag):.3g}i" if abs(rate.imag) > 1e-6 else "")
