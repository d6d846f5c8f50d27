"""What the shocks blocks keep for later commands, beside their entries in `M_`."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from dynpy.messages.diagnostics import Place
from dynpy.messages.positions import Position
from dynpy.messages.wording import listed

if TYPE_CHECKING:
    from dynpy.model.calendar import Period
    from dynpy.processes import Process
    from dynpy.syntax.statements import RowsBlock


@dataclass(frozen=True)
class Declared:
    """A process, and the variables that follow it."""

    names: tuple[str, ...]
    columns: list[int]  # in x
    process: Process
    at: Place = None

    @property
    def subject(self) -> str:
        return f"the process of {listed(self.names)}"

    @property
    def block(self) -> tuple[np.ndarray, ...]:
        return np.ix_(self.columns, self.columns)


@dataclass
class Shocks:
    processes: tuple[Declared, ...] = ()  # those in force
    # Where entries of M_ were written, for messages: det_shocks and controlled paths by name, first and last period;
    # learnt_shocks and learnt_endval by that field, name, and the period of the news.
    scheduled_at: dict[tuple[str, int, int], Position | None] = field(default_factory=dict)
    learnt_at: dict[tuple[str, str, Period], Position | None] = field(default_factory=dict)
    path_blocks: dict[str, RowsBlock] = field(default_factory=dict)  # by their evaluation_function in M_.shock_paths
