"""The lines of `steady_state_model`, `initial_guess` and `initval`, run in order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from dynpy.model.continuous.evaluation import Values
from dynpy.model.continuous.validation import target_name
from dynpy.syntax.expressions import Name
from dynpy.syntax.statements import Assignment

if TYPE_CHECKING:
    from dynpy.model.compiled_assignments import Segment

_INTERPRETED_RUNS = 10


def run_lines(lines: Iterable[Assignment], values: Values) -> dict[str, float]:
    """The names that the lines set. Each line sees those before it."""
    known, found = dict(values.known), {}
    growing = replace(values, known=known)
    for line in lines:
        name = str(target_name(line))
        known[name] = found[name] = growing.number(line.value)
    return found


class RepeatedBlock:
    """Lines that every solve runs. Once they have run often enough for it to pay, their arithmetic is compiled."""

    def __init__(self, lines: Sequence[Assignment]) -> None:
        self._lines, self._is_plain = lines, all(isinstance(line.targets[0], Name) for line in lines)
        self._segments: list[Segment] | None = None
        self._names, self._runs = [str(target_name(line)) for line in lines], 0

    def run(self, values: Values) -> dict[str, float]:
        """As `run_lines`."""
        self._runs += 1
        if self._runs <= _INTERPRETED_RUNS or not self._is_plain:
            return run_lines(self._lines, values)
        if self._segments is None:
            from dynpy.model.compiled_assignments import compile_assignments

            self._segments = compile_assignments(self._lines)
        known: dict[str, Any] = defaultdict(lambda: None, values.known)  # a segment leaves a line with another name
        found, first = dict[str, float](), 0
        for segment in self._segments:
            left, end = segment.run(known), first + len(segment.lines)
            found |= {name: known[name] for name in self._names[first : end - len(left)]}
            first = end
            if left:
                found |= run_lines(left, values.adding(found))
                known |= found
        return found
