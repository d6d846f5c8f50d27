"""The rule: how the lags and the leads of each variable in each equation are read in continuous time."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from dynpy.model.definition import residual
from dynpy.syntax.expressions import Name
from dynpy.translate.shared.trees import names_of
from dynpy.translate.time.textbook.assign_roles import (
    LAG,
    LEAD,
    Role,
    Settled,
    is_difference,
    is_second_difference,
    on_side,
)
from dynpy.translate.time.textbook.dated_model import DatedModel
from dynpy.translate.time.textbook.differentiate import derivative
from dynpy.translate.time.textbook.find_autoregressions import Autoregression
from dynpy.translate.time.textbook.solve_discrete import DiscreteSolution

# A lone lag or lead that hands on this much of a variable to itself is that variable's persistence, and must stay.
_HIDDEN_ROOT = 0.5


class Use(Enum):
    NOW = auto()  # the value at t
    RATE = auto()  # the nearest lag or lead is x, and x itself is x + diff(x) or x - diff(x)
    CURVE = auto()  # the expansion of second order around t
    CHAIN = auto()  # a variable that trails x by one period on average, or leads it
    SLOPE = auto()  # x(+1) is x + diff(x)
    AVERAGE = auto()  # one short chain for all these dates


class Reading(NamedTuple):
    lag: Use
    lead: Use


class Repair(NamedTuple):
    """One side of one variable in one equation, to be read in full where the rule would take a short cut."""

    row: int
    name: str
    side: int


Readings = dict[tuple[int, str], Reading]


@dataclass(frozen=True, eq=False)
class Rule:
    """With `index_one`, only the jump that an equation settles gets a derivative, as the solver of paths needs."""

    model: DatedModel
    solution: DiscreteSolution
    settled: Sequence[Settled]
    autoregressions: Mapping[str, Autoregression]
    index_one: bool

    def owners(self, repairs: Collection[Repair]) -> dict[str, tuple[int, Role]]:
        """Each state and jump, with the row that gives its derivative."""
        sides = {Role.STATE: (LAG,), Role.JUMP: (LEAD,) * self.index_one, Role.BOTH: (LAG, LEAD)}
        return {
            name: (row, role)
            for row, (name, role, _) in enumerate(self.settled)
            if role in sides and not any(Repair(row, name, side) in repairs for side in sides[role])
        }

    def noisy(self, owners: Mapping[str, tuple[int, Role]]) -> set[str]:
        """The states that white noise moves, whose realised rate of change has no value."""
        model = self.model
        laws = {name: row for name, (row, role) in owners.items() if role is Role.STATE and row not in model.kinked}
        return {name for name, row in laws.items() if model.noises & model.slopes[row].keys()}

    def readings(self, repairs: Collection[Repair] = ()) -> Readings:
        """Of every variable that has an effect at some date other than t. Noises are not among them."""
        owners = self.owners(repairs)
        noisy, found = self.noisy(owners), Readings()
        for row, slopes in enumerate(self.model.slopes):
            for name in (name for name, dates in slopes.items() if any(dates) and name not in self.model.noises):
                owner, role = owners.get(name, (None, Role.ALGEBRAIC))
                rough = name in noisy and owner != row
                repaired = {side for side in (LAG, LEAD) if Repair(row, name, side) in repairs}
                found[row, name] = self._reading(row, name, role, rough, repaired)
        return found

    def _reading(self, row: int, name: str, role: Role, rough: bool, repaired: set[int]) -> Reading:
        dates = self.model.slopes[row][name]
        if role is Role.BOTH and is_second_difference(dates) and not repaired:
            return Reading(Use.CURVE, Use.CURVE)
        has_past_rate = role in (Role.STATE, Role.BOTH) and not rough
        has_rate = role is not Role.ALGEBRAIC or not (self.index_one or name in self.model.exogenous)
        is_mixed = len({slope > 0 for slope in dates.values()}) > 1

        def use(side: int) -> Use:
            if not (own := on_side(dates, side)):
                return Use.NOW
            reach = max(map(abs, own))
            in_full = Use.SLOPE if side == LEAD and has_rate and (reach == 1 or not self.index_one) else Use.CHAIN
            if side in repaired:
                return in_full
            if is_difference(dates, side) and 0 in dates and side in dates and not on_side(dates, -side):
                return Use.RATE if (has_past_rate if side == LAG else has_rate) else Use.CHAIN
            if is_mixed:
                return in_full if reach == 1 else Use.CHAIN
            if reach > 1:  # an average has the mean delay of today's weights
                return Use.CHAIN if self._has_estimated_weights(row, name, own) else Use.AVERAGE
            is_own = role is (Role.STATE if side == LAG else Role.JUMP) or role is Role.BOTH
            return in_full if not is_own and self.weight(Repair(row, name, side)) > _HIDDEN_ROOT else Use.NOW

        return Reading(use(LAG), use(LEAD))

    def _has_estimated_weights(self, row: int, name: str, dates: Collection[int]) -> bool:
        if not self.model.estimated or len(dates) < 2:
            return False
        whole = residual(self.model.equations[row])
        return (
            len({frozenset(names_of(derivative(whole, Name(name, date))) & self.model.estimated) for date in dates}) > 1
        )

    def weight(self, repair: Repair) -> float:
        """How much of the variable these dates hand back to it, through the whole model."""
        row, name, side = repair
        if name not in self.solution.effects or self.solution.rule is None:
            return 0.0
        slopes = on_side(self.model.slopes[row][name], side)
        return abs(self.solution.effects[name][row]) * sum(abs(date * slope) for date, slope in slopes.items())

    @cached_property
    def repairs(self) -> list[Repair]:
        """All that can be made, the weightiest first. With them all, the twin has the discrete roots less 1."""
        fixed = {(each.row, name) for name, each in self.autoregressions.items()}
        found = [
            Repair(row, name, side)
            for row, name in self.readings()
            for side in (LAG, LEAD)
            if on_side(self.model.slopes[row][name], side) and (row, name) not in fixed
        ]
        return sorted(found, key=self.weight, reverse=True)
