"""Gives each equation the variable that it settles, and so finds the states and the jumps."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from dynpy.translate.time.textbook.dated_model import DatedModel
from dynpy.translate.time.textbook.solve_discrete import DiscreteSolution

LAG, LEAD = -1, 1
# Below this share, a variable that an equation differences is moved by other equations, and so can jump.
_SETTLES = 0.3
_DERIVATIVE_GAIN = 3.0  # a derivative outweighs the shares, which count for 1 at most


class Role(Enum):
    ALGEBRAIC = auto()
    STATE = auto()
    JUMP = auto()
    BOTH = auto()  # a state whose rate of change is a jump


class Settled(NamedTuple):
    name: str
    role: Role
    share: float


def on_side(dates: Mapping[int, float], side: int) -> dict[int, float]:
    return {date: slope for date, slope in dates.items() if date * side > 0}


def is_difference(dates: Mapping[int, float], side: int) -> bool:
    """Whether the dates from t to this side have effects of both signs."""
    return len({slope > 0 for date, slope in dates.items() if date * side >= 0}) > 1


def is_second_difference(dates: Mapping[int, float]) -> bool:
    return set(dates) == {LAG, 0, LEAD} and is_difference(dates, LAG) and is_difference(dates, LEAD)


def assign_roles(model: DatedModel, solution: DiscreteSolution) -> list[Settled]:
    """For each equation. Of all pairings, that with the most derivatives, and then the largest shares."""
    columns = {name: column for column, name in enumerate(model.variables)}
    gains, roles = np.full((len(columns), len(columns)), -1e6), dict[tuple[int, int], Settled]()
    for row, slopes in enumerate(model.slopes):
        for name in filter(columns.__contains__, slopes):
            share = solution.share(row, name)
            roles[row, columns[name]] = Settled(name, role := _role(slopes[name], share), share)
            derivatives = (role is not Role.ALGEBRAIC) + (role is Role.BOTH)
            gains[row, columns[name]] = _DERIVATIVE_GAIN * derivatives + min(abs(share), 1.0)
    pairs = enumerate(linear_sum_assignment(gains, maximize=True)[1].tolist())
    return [roles.get(pair) or Settled(model.variables[pair[1]], Role.ALGEBRAIC, 0.0) for pair in pairs]


def _role(dates: Mapping[int, float], share: float) -> Role:
    if is_second_difference(dates):
        return Role.BOTH if share > _SETTLES else Role.ALGEBRAIC
    for side, role in ((LAG, Role.STATE), (LEAD, Role.JUMP)):
        if 0 in dates and side in dates and is_difference(dates, side) and not on_side(dates, -side):
            return role if role is Role.JUMP or share > _SETTLES else Role.ALGEBRAIC
    return Role.ALGEBRAIC
