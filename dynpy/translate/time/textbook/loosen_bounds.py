"""Gives a bounded variable a slight pull towards its steady state, for where nothing else determines it.

With `min(i, xi) = 0`, the equation is `xi = 0` while the bound is slack. If xi does not depend on i at that instant,
the index is above 1 or i is free, and no path can be solved for.
"""

from __future__ import annotations

from dataclasses import replace

from dynpy.model.conditions import read_conditions
from dynpy.syntax.expressions import Call, Expr, Name
from dynpy.translate.shared.trees import minus, number, plus, tidy, times
from dynpy.translate.time.textbook.dated_model import DatedModel

PULL = 1e-6


def with_loosened_bounds(model: DatedModel) -> DatedModel:
    """Of a model whose complementarity conditions are enforced."""
    equations = list(model.equations)
    for condition in read_conditions(model.definition.equations, model.definition.symbols):
        name, equation = condition.variable, equations[condition.row]
        pull = times(number(PULL), tidy(minus(Name(name), number(model.values[name]))))
        depth = bool(condition.lower) + bool(condition.upper)
        equations[condition.row] = replace(equation, left=_added_inside(equation.left, pull, depth))
    remark = f"The terms in {PULL:g} hold a bounded variable at rest while nothing else determines it."
    return replace(model, equations=tuple(equations), remarks=(*model.remarks, remark))


def _added_inside(bounded: Expr, pull: Expr, depth: int) -> Expr:
    if not depth:
        return plus(bounded, pull)
    assert isinstance(bounded, Call)
    return replace(bounded, arguments=(bounded.arguments[0], _added_inside(bounded.arguments[1], pull, depth - 1)))
