"""A Ramsey problem as its first-order conditions, with the multipliers of `model.planner_conditions`."""

from __future__ import annotations

from collections.abc import Collection

from dynpy.model.definition import residual
from dynpy.model.planner import ramsey_constraints
from dynpy.syntax.expressions import Binary, Expr, Name
from dynpy.syntax.keywords import PLANNER_COMMANDS, PLANNER_DISCOUNT
from dynpy.syntax.statements import Equation
from dynpy.translate.passes.spell_values import spelt
from dynpy.translate.shared import trees
from dynpy.translate.shared.trees import ZERO, names_of, number, times, total
from dynpy.translate.time.textbook.collect_terms import simplified
from dynpy.translate.time.textbook.dated_model import Added, DatedModel
from dynpy.translate.time.textbook.differentiate import derivative


def with_planner_conditions(model: DatedModel, objective: Expr, bounded: bool) -> DatedModel:
    """`model.values` has the steady state of each multiplier, as MULT_1, MULT_2 and so on."""
    limited = [constraint.left for constraint in ramsey_constraints(model.definition)]
    rows, choices = _binding(model, {name for each in (objective, *limited) for name in names_of(each)})
    terms = {name: [derivative(objective, Name(name))] for name in choices}
    discount = _discount(model)
    for row in rows:
        added = Added(model.names.fresh(f"MULT_{row + 1}"), f"the multiplier of equation {row + 1}", None)
        model, whole = model.with_variable(added, model.values[f"MULT_{row + 1}"]), residual(model.equations[row])
        for name in (name for name in model.dated_in(whole) if name.name in terms):
            weight = times(Binary("^", discount, number(-name.shift)), Name(added.name))
            terms[name.name].append(model.moved(times(weight, derivative(whole, name)), -name.shift))
    conditions = {name: simplified(total(each), model.moving) for name, each in terms.items()}
    if bounded:
        conditions |= _within_bounds(model, conditions)
    tags = {name: (("name", f"planner: {name}"),) for name in conditions}
    return model.with_equations(*(Equation(conditions[name], ZERO, tags[name], at=objective.at) for name in tags))


def _discount(model: DatedModel) -> Expr:
    """As the author wrote it, so that it can cancel against the same parameter in the constraints."""
    options = (each.option("planner_discount") for each in model.definition.statements(*PLANNER_COMMANDS))
    written = [option.value for option in options if option and option.value]
    return spelt(model.values[PLANNER_DISCOUNT], written, model.values)


def _binding(model: DatedModel, valued: Collection[str]) -> tuple[list[int], list[str]]:
    """The constraints and the choices that matter to the planner, who cares about the `valued` variables.

    An equation that defines a variable which nothing else uses has the multiplier 0. That of an exogenous process is
    in no condition but the process's own. Both are left out, each with its variable.
    """
    choices = list(model.variables)
    held = {row: names_of(residual(each)) & {*choices} for row, each in enumerate(model.equations)}

    def is_idle(row: int, name: str) -> bool:
        if held[row] == {name} and name not in valued:
            return True
        dates = model.slopes[row].get(name, {})
        # A stock that would explode by itself, such as debt, binds the planner even if nothing uses it.
        is_stable = len(dates) == 1 or (set(dates) == {-1, 0} and abs(dates[-1]) <= abs(dates[0]))
        return is_stable and name not in valued and sum(name in names for names in held.values()) == 1

    while idle := next(
        ((row, name) for row in held for name in choices if name in held[row] and is_idle(row, name)), None
    ):
        choices.remove(idle[1])
        held = {row: names - {idle[1]} for row, names in held.items() if row != idle[0]}
    return list(held), choices


def _within_bounds(model: DatedModel, conditions: dict[str, Expr]) -> dict[str, Expr]:
    bounds: dict[str, dict[str, Expr]] = {}
    for constraint in ramsey_constraints(model.definition):
        assert isinstance(constraint.left, Name)
        bounds.setdefault(constraint.left.name, {})[constraint.operator[0]] = constraint.right
    return {name: trees.bounded(conditions[name], Name(name), b.get(">"), b.get("<")) for name, b in bounds.items()}
