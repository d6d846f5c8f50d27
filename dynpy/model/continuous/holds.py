"""Controlled paths in continuous time: over an interval, an instrument holds a variable on a target."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import hstack

from dynpy.messages.diagnostics import Diagnostic, error
from dynpy.messages.positions import Position
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.model.continuous.paths import Path, formula_path
from dynpy.model.scenarios.controls import Control
from dynpy.numerics.structure import dulmage_mendelsohn
from dynpy.syntax.expressions import Expr, Number


@dataclass(frozen=True)
class Hold:
    """On [start, stop)."""

    variable: str
    instrument: str
    start: float
    stop: float
    formula: Expr
    target: Path
    at: Position | None


def join_controls(controls: Iterable[Control], model: ContinuousModel, value_of: Callable[[Expr], float]) -> list[Hold]:
    """By variable and time. Periods in a row with one instrument and one formula make one hold."""
    holds: list[Hold] = []
    for control in sorted(controls, key=lambda one: (one.variable, one.period)):
        names = model.declared[control.variable], model.exogenous[control.instrument]
        start, formula = control.period - 1.0, control.formula or Number(control.value)
        if (
            holds
            and (last := holds[-1]).stop == start
            and (last.variable, last.instrument, last.formula) == (*names, formula)
        ):
            holds[-1] = replace(last, stop=start + 1)
        else:
            holds.append(Hold(*names, start, start + 1, formula, formula_path(formula, value_of), control.at))
    return holds


def unreachable(model: ContinuousModel, holds: Sequence[Hold]) -> Iterator[Diagnostic]:
    """The first hold that the pattern of the equations rules out.

    A hold gives an algebraic variable its value, or a state or jump its derivative. The equations of that instant must
    then determine the instrument in its place, or the index would be above 1.
    """
    unknowns, inputs = model.unknowns_jacobian.pattern, model.residual.jacobian(2).pattern
    for time in sorted({edge for hold in holds for edge in (hold.start, hold.stop)}):
        active = [hold for hold in holds if hold.start <= time < hold.stop]
        kept = np.setdiff1d(np.arange(model.size), [model.position[hold.variable] for hold in active])
        freed = inputs[:, [2 + model.position[hold.instrument] for hold in active]]
        left = dulmage_mendelsohn(hstack([freed, unknowns[:, kept]])).underdetermined.columns
        if left.size and left.min() < len(active):
            yield powerless(model, active[left.min()])
            return


def powerless(model: ContinuousModel, hold: Hold) -> Diagnostic:
    moved = model.unknown_names[model.position[hold.variable]]
    message = f"'{hold.instrument}' cannot hold '{hold.variable}' from t = {hold.start:g}, since it does not move"
    hint = (
        f"endogenize a shock that acts on {moved} in the same instant; one that acts through a state or a jump "
        "would need impulses, so control that state or jump instead"
    )
    return error(f"{message} {moved} at once", hold.at, hint)
