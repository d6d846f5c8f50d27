"""A Ramsey problem as its first-order conditions, with the multipliers of `model.planner_conditions`."""

from __future__ import annotations

from dynpy.model.definition import residual
from dynpy.model.planner import ramsey_constraints
from dynpy.syntax.expressions import Binary, Expr, Name
from dynpy.syntax.keywords import PLANNER_DISCOUNT
from dynpy.syntax.statements import Equation
from dynpy.translate.shared import trees
from dynpy.translate.shared.trees import ZERO, number, times, total
from dynpy.translate.time.textbook.collect_terms import simplified
from dynpy.translate.time.textbook.dated_model import Added, DatedModel
from dynpy.translate.time.textbook.differentiate import derivative


def with_planner_conditions(model: DatedModel, objective: Expr, bounded: bool) -> DatedModel:
    """`model.values` has the steady state of each multiplier, as MULT_1, MULT_2 and so on."""
    terms = {name: [derivative(objective, Name(name))] for name in model.variables}
    for row, equation in enumerate(model.equations):
        added = Added(model.names.fresh(f"MULT_{row + 1}"), f"the multiplier of equation {row + 1}", None)
        model = model.with_variable(added, model.values[f"MULT_{row + 1}"])
        for name in model.dated_in(residual(equation)):
            if name.name in terms:
                weight = times(Binary("^", Name(PLANNER_DISCOUNT), number(-name.shift)), Name(added.name))
                slope = times(weight, derivative(residual(equation), name))
                terms[name.name].append(model.moved(slope, -name.shift))
    conditions = {name: simplified(total(each), model.moving) for name, each in terms.items()}
    if bounded:
        conditions |= _within_bounds(model, conditions)
    tagged = (
        Equation(left, ZERO, (("name", f"planner: {name}"),), at=objective.at) for name, left in conditions.items()
    )
    return model.with_equations(*tagged)


def _within_bounds(model: DatedModel, conditions: dict[str, Expr]) -> dict[str, Expr]:
    bounds: dict[str, dict[str, Expr]] = {}
    for constraint in ramsey_constraints(model.definition):
        assert isinstance(constraint.left, Name)
        bounds.setdefault(constraint.left.name, {})[constraint.operator[0]] = constraint.right
    return {name: trees.bounded(conditions[name], Name(name), b.get(">"), b.get("<")) for name, b in bounds.items()}
