"""Groups of parameters, and the vector analysed, in plain words."""

from __future__ import annotations

from collections.abc import Sequence

from dynpy.estimation.identification.ranks import Group
from dynpy.estimation.parameters import EstimatedParameter

_POINTS = {
    "Current_params": "the present values",
    "ML_Starting_value": "the start values",
    "Random_prior_params": "a draw from the prior",
    "mle_mode": "the peak of the likelihood",
}


def describe_point(point: str) -> str:
    return _POINTS.get(point, f"the {point.replace('_', ' ')}")


def members(group: Group, parameters: Sequence[EstimatedParameter]) -> str:
    """All of them, however many: a list cut short would hide what to fix."""
    *names, last = (parameters[index].written for index in group.members)
    return f"{', '.join(names)} and {last}" if names else last


def finding(group: Group, parameters: Sequence[EstimatedParameter]) -> str:
    if len(group.members) == 1:
        return f"{members(group, parameters)} has no effect"
    left = len(group.members) - group.surplus
    counts = "one combination of them counts" if left == 1 else f"{left} combinations of them count"
    return f"{members(group, parameters)} cannot be told apart: only {counts}"


def remedy(group: Group) -> str:
    if len(group.members) == 1:
        return "calibrate it, or observe a variable that it moves"
    return f"calibrate {'one' if group.surplus == 1 else group.surplus} of them"
