"""The linear solution of a `DatedModel`, and how much each equation has to say about each variable."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dynpy.discrete.perturbation.first_order import solve_first_order
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.model.failures import Failure
from dynpy.numerics.matrices.arrays import Array
from dynpy.translate.time.textbook.dated_model import DatedModel


@dataclass(frozen=True, eq=False)
class DiscreteSolution:
    """`rule` is None if there is no unique stable solution. Its shocks are the noises, in the order of declaration."""

    rule: DecisionRule | None
    effects: dict[str, Array]  # of a surprise of 1 in each equation, on this variable in the same period
    impacts: dict[str, Array]  # of this variable on each equation, through expectations too

    def share(self, row: int, name: str) -> float:
        """Bristol's relative gain: near 1 if this equation alone settles the variable, near 0 if it only uses it."""
        return float(-self.effects[name][row] * self.impacts[name][row])


def solve_discrete(model: DatedModel) -> DiscreteSolution:
    system, count = _one_lag_and_lead(model), len(model.variables)
    solution = solve_first_order(system)
    # With no solution to form expectations from, variables are expected to stay where they are.
    impact = system.now + system.lead if isinstance(solution, Failure) else system.impact(solution.ghx)
    try:
        inverse = np.linalg.inv(impact)
    except np.linalg.LinAlgError:
        inverse = np.linalg.pinv(impact)
    effects, impacts = (dict(zip(model.variables, m[:count, :count], strict=True)) for m in (-inverse, impact.T))
    rule = None if isinstance(solution, Failure) else DecisionRule.linear(solution, np.zeros(len(impact)))
    return DiscreteSolution(rule, effects, impacts)


def _one_lag_and_lead(model: DatedModel) -> LinearSystem:
    """The column of (x, k) holds x(k). A noise has the columns (e, 0) and on if it appears with a lag."""
    noises = {name: column for column, name in enumerate(n for n in model.exogenous if n in model.noises)}
    columns = {(name, 0): column for column, name in enumerate(model.variables)}
    entries, shocks = list[tuple[int, int, int, float]](), list[tuple[int, int, float]]()

    def enter(row: int, name: str, shift: int, slope: float) -> None:
        if name in noises and not shift:
            shocks.append((row, noises[name], slope))
            return
        step = int(np.sign(shift))
        entries.append((step + 1, row, columns.setdefault((name, shift - step), len(columns)), slope))

    for row, slopes in enumerate(model.slopes):
        for name in (name for name in slopes if name in noises or name not in model.exogenous):
            for shift, slope in slopes[name].items():
                enter(row, name, shift, slope)
    row = len(model.variables)
    while row < len(columns):
        entries.append((1, row, row, -1.0))
        enter(row, *list(columns)[row], 1.0)
        row += 1
    matrices, loadings = np.zeros((3, row, row)), np.zeros((row, len(noises)))
    for *place, slope in entries:
        matrices[tuple(place)] += slope
    for *place, slope in shocks:
        loadings[tuple(place)] += slope
    return LinearSystem(matrices[0], matrices[1], matrices[2], loadings)
