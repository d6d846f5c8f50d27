"""From the author's definition to a `DatedModel`, in which each equation shows every date that it depends on."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

from dynpy.model.definition import ModelDefinition
from dynpy.model.planner import planner_objective
from dynpy.model.symbols import FORCING, VARIABLES, Kind
from dynpy.syntax.expressions import Expectation, Expr, Name, rewrite
from dynpy.syntax.statements import Equation, LocalDefinition
from dynpy.translate.passes.choose_names import Names
from dynpy.translate.passes.expand_shorthand import plain_model, with_conditions
from dynpy.translate.shared.trees import ZERO, at_rest, number, of_bounded_size, on_sides, plus, tidy
from dynpy.translate.time.textbook.add_planner_conditions import with_planner_conditions
from dynpy.translate.time.textbook.collect_terms import Algebra
from dynpy.translate.time.textbook.dated_model import Added, DatedModel

LANGUAGE = "the continuous dialect"


def dated_model(
    definition: ModelDefinition, names: Names, values: Mapping[str, float], noises: Collection[str], bounded: bool
) -> DatedModel:
    """`values` holds the parameters and the steady state, with a planner's multipliers."""
    plain = plain_model(definition, LANGUAGE)
    declared, exogenous = plain.symbols.names(Kind.ENDOGENOUS), plain.symbols.names(*FORCING)
    equations = tuple(with_conditions(plain, bounded))
    model = DatedModel(plain, names, declared, exogenous, frozenset(noises), (), equations, values)
    model = _without_expectations(_without_moving_locals(model))
    if objective := planner_objective(plain):
        model = with_planner_conditions(model, objective, bounded)
    return _with_centred_noises(_without_aliases(model))


def _without_moving_locals(model: DatedModel) -> DatedModel:
    algebra, values = Algebra(model.definition.symbols.names(*VARIABLES)), dict(model.values)
    model, constants, moving = replace(model, values=values), list[LocalDefinition](), dict[str, Expr]()

    def inlined(expression: Expr) -> Expr:
        whole = rewrite(expression, lambda node: moving.get(node.name, node) if isinstance(node, Name) else node)
        return of_bounded_size(whole, expression.at)

    for name, local in model.definition.locals.items():
        if algebra.is_constant(value := inlined(local.value)):
            constants.append(replace(local, value=value))
            values[name] = model.value(value)
        else:
            moving[name] = value
    equations = tuple(on_sides(equation, inlined) for equation in model.equations)
    return replace(model, constants=tuple(constants), equations=equations)


def _without_expectations(model: DatedModel) -> DatedModel:
    def rule(node: Expr) -> Expr:
        nonlocal model
        if not isinstance(node, Expectation):
            return node
        seen, name = model.moved(node.operand, -node.information), model.names.fresh("expected")
        model = model.with_variable(Added(name, "an EXPECTATION", at_rest(seen)))
        model = model.with_equations(Equation(Name(name), seen, (("name", name),), at=node.at))
        return Name(name, node.information, at=node.at)

    count = len(model.equations)
    equations = [on_sides(equation, lambda side: rewrite(side, rule)) for equation in model.equations]
    return replace(model, equations=(*equations, *model.equations[count:]))


def _without_aliases(model: DatedModel) -> DatedModel:
    """After `u = x(-1)`, the difference `x - u` is written `x - x(-1)`, so that it can be seen as one."""
    aliases: dict[str, tuple[int, Name]] = {}

    def resolved(name: Name) -> Name:
        while name.name in aliases:
            target = aliases[name.name][1]
            name = Name(target.name, target.shift + name.shift, at=name.at)
        return name

    for row, equation in enumerate(model.equations):
        for new, old in ((equation.left, equation.right), (equation.right, equation.left)):
            if not (isinstance(new, Name) and isinstance(old, Name) and new.name in model.variables):
                continue
            # A lead is left alone: the lag of an expectation is not the value that came about.
            is_past = old.name in model.noises and old.shift <= 0 or old.name in model.moving and old.shift < 0
            if is_past and not new.shift and new.name not in aliases and resolved(old).name != new.name:
                aliases[new.name] = row, old
    rewritten = list(model.rewritten(resolved).equations)
    for name, (row, old) in aliases.items():
        rewritten[row] = replace(rewritten[row], left=Name(name), right=resolved(old))
    return replace(model, equations=tuple(rewritten))


def _with_centred_noises(model: DatedModel) -> DatedModel:
    """White noise has the mean 0, which is also all that is expected of it."""
    means = {name: number(model.values[name]) for name in model.noises}

    def rule(name: Name) -> Expr:
        if name.name not in means or (means[name.name] == ZERO and name.shift <= 0):
            return name
        return means[name.name] if name.shift > 0 else plus(means[name.name], name)

    pairs = zip(model.equations, model.rewritten(rule).equations, strict=True)
    equations = tuple(old if old == new else on_sides(new, tidy) for old, new in pairs)
    return replace(model, equations=equations, values={**model.values, **dict.fromkeys(means, 0.0)})
