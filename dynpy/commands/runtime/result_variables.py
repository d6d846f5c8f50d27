"""Simulated series (`y`) and impulse responses (`y_e`) as workspace variables."""

from __future__ import annotations

from collections.abc import Iterable

from dynpy.matlab.standby import HOW_TO_GET, Standby
from dynpy.matlab.value_types import Value
from dynpy.messages.diagnostics import Warn
from dynpy.messages.wording import listed


class ResultVariables:
    """Dynare 5 `overwrites` the workspace with them, and Dynare 6 leaves it alone.

    So by default they wait on standby: a file for Dynare 6 never meets them, and an older file still reads them.
    """

    def __init__(self, variables: dict[str, Value], warn: Warn, *, overwrites: bool) -> None:
        self.standby = Standby(variables)
        self._variables, self._warn, self._overwrites = variables, warn, overwrites

    def update(self, results: Iterable[tuple[str, Value]]) -> None:
        if self._overwrites:
            self._variables.update(results)
        elif kept := self.standby.offer(results):
            self._warn(f"the new results do not replace what this file has stored in {listed(kept)}", hint=HOW_TO_GET)
