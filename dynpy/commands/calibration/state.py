"""What the calibration statements keep for later ones."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from dynpy.commands.data.series import UNDATED, Date
from dynpy.syntax.statements import AssignmentBlock

if TYPE_CHECKING:
    from dynpy.commands.data.sample import Sample

Dated = tuple[str, int]  # a variable and a period


@dataclass
class Calibration:
    last_values: AssignmentBlock | None = None  # the last `initval` or `endval`
    set_by_endval: Collection[str] = ()
    history: Mapping[Dated, float] = field(default_factory=dict)  # what the last `histval` or its file gave
    sample: Sample | None = None  # of the last `initval_file`
    first_date: Date = UNDATED  # of `set_time`
    planner_is_declared: bool = False  # whether a command has set the planner's discount factor
