"""What a comparison is asked."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral

from dynpy.messages.diagnostics import UsageError
from dynpy.workflows.translation.request import FORMS, Request

MAX_STEPS = 8
MIDPOINT, TEXTBOOK = FORMS


@dataclass(frozen=True)
class Question:
    steps: Sequence[float] = ()  # from the longest, once made
    names: Mapping[str, str] = field(default_factory=dict)  # from the first file's to the second's
    shock: str | None = None
    limit: str | None = None
    form: str | None = None  # with None, the textbook form where the model has one
    draws: int | None = None  # in each chain of an estimation; with None, as the file says
    flows: Sequence[str] = ()  # the observables that the twin takes for means over the period

    def __post_init__(self) -> None:
        for step in self.steps:
            Request("dynare", step)
        object.__setattr__(self, "steps", sorted({float(step) for step in self.steps}, reverse=True))
        if (count := len(self.steps)) > MAX_STEPS:
            raise UsageError(f"a comparison takes at most {MAX_STEPS} steps, not {count}", hint="give fewer")
        if self.form not in (None, *FORMS):
            raise UsageError(f"{self.form!r} is not a form of twin", hint=f"choose {' or '.join(FORMS)}")
        if self.draws is not None and not (isinstance(self.draws, Integral) and self.draws >= 0):
            raise UsageError(f"the draws must be a whole number, not {self.draws!r}", hint="give 20000, or 0 for none")
        if self.form and self.limit:
            raise UsageError("a limit is a twin of its own, and has no form", hint="leave out one of the two")
