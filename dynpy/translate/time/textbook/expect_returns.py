"""Gives the expected value of a realised return or growth rate a variable of its own.

After `R = (d + q)/q(-1)`, R holds the surprise in q, but R(+1) does not. To read both as R would make q a state. So
R(+1) becomes `R_next`, whose equation is that of R one period later.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from dynpy.syntax.expressions import Expr, Name
from dynpy.translate.shared.trees import ZERO, on_sides, tidy
from dynpy.translate.time.textbook.assign_roles import LAG, LEAD, Role, Settled, is_difference, on_side
from dynpy.translate.time.textbook.dated_model import Added, DatedModel
from dynpy.translate.time.textbook.solve_discrete import DiscreteSolution

_DEFINES = 0.8  # the share from which an equation is a variable's definition


def with_expected_returns(model: DatedModel, solution: DiscreteSolution, settled: Sequence[Settled]) -> DatedModel:
    """The same model, if it has no such variable."""
    realised, names = _realised(model, solution, settled), dict[str, str]()

    def expected(name: Name) -> Expr:
        if name.name in model.noises and name.shift > 0:
            return ZERO
        if name.name not in realised or name.shift <= 0:
            return name
        if name.name not in names:
            names[name.name] = model.names.fresh(f"{name.name}_next")
        return Name(names[name.name], name.shift - 1, at=name.at)

    result = model.rewritten(expected)
    while pending := list(names)[len(result.added) - len(model.added) :]:
        for old in pending:
            later = on_sides(model.equations[realised[old]], partial(model.moved, periods=1))
            equation = on_sides(later, lambda side: tidy(model.replaced(side, expected)))
            result = result.with_variable(Added(names[old], f"the expected value of {old}", Name(old)))
            result = result.with_equations(replace(equation, tags=(("name", names[old]),)))
    return result if names else model


def _realised(model: DatedModel, solution: DiscreteSolution, settled: Sequence[Settled]) -> dict[str, int]:
    """The variables that hold the change in one that can jump, each with the row that defines it."""
    smooth = {each.name for each in settled if each.role in (Role.STATE, Role.BOTH)}
    found: dict[str, int] = {}

    def defined_by(row: int) -> str | None:
        slopes = model.slopes[row]
        if any(on_side(dates, LEAD) for dates in slopes.values()):
            return None
        on_left = (each.name for each in model.dated_in(model.equations[row].left) if each.name in solution.effects)
        shares = {name: solution.share(row, name) for name in on_left if set(slopes.get(name, ())) == {0}}
        return max((name for name in shares if shares[name] > _DEFINES), key=shares.__getitem__, default=None)

    def holds_change(row: int, defined: str) -> bool:
        slopes = model.slopes[row]
        if any(name in solution.effects and name not in smooth and is_difference(slopes[name], LAG) for name in slopes):
            return True
        is_alone = model.dated_in(model.equations[row].left) == [Name(defined)]
        return is_alone and any(0 in slopes[name] for name in slopes.keys() & found.keys())

    definitions = {name: row for row in range(len(model.definition.equations)) if (name := defined_by(row))}
    while new := {name: row for name, row in definitions.items() if name not in found and holds_change(row, name)}:
        found |= new
    return found
