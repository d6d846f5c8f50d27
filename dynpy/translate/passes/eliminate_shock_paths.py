"""The `shock_paths` of a continuous file, as the `path = ...;` lines that say the same."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dynpy.messages.diagnostics import UnsupportedError
from dynpy.model.continuous.scenario import Scenario
from dynpy.model.continuous.shock_paths import Stretch, changes
from dynpy.model.continuous.variables import TIME
from dynpy.syntax.expressions import Binary, Call, Expr, Name, Number, Table, rewrite
from dynpy.syntax.stanzas import SHOCK_PATHS
from dynpy.syntax.statements import AssignmentBlock, Keyworded, Option, PathShock, ShocksBlock, Statement
from dynpy.translate.shared.trees import is_call, number, times, total


def without_shock_paths(statements: Sequence[Statement], scenario: Scenario, language: str) -> Iterator[Statement]:
    """`scenario` is that of the last `simulate`. The new lines stand where the first such block stood."""
    for hold in (hold for holds in scenario.holds.values() for hold in holds):
        hint = "translate to dynare, or run the file and give the instrument a path from its table exogenous_path"
        raise UnsupportedError(f"{language} has no controlled paths", hold.at, hint)
    paths = tuple(
        PathShock(Name(name), total(map(_term, stretches)), number(reveal) if reveal else None)
        for reveal, name, stretches in changes(scenario.formulas)
    )
    before, now = scenario.exogenous_at_start().tolist(), scenario.exogenous_at(0.0).tolist()
    moved = {
        name: number(old) for name, old, new in zip(scenario.model.exogenous, before, now, strict=True) if old != new
    }
    for statement in statements:
        match statement:
            case Keyworded(keyword) if keyword == SHOCK_PATHS:
                yield ShocksBlock("shocks", (), paths, at=statement.at)
                paths = ()
            case ShocksBlock():
                yield replace(
                    statement, shocks=tuple(one for one in statement.shocks if not _is_covered(one, scenario))
                )
            case AssignmentBlock("initval") if moved:
                yield _starting_from(statement, moved)
            case _:
                yield statement


def _is_covered(shock: object, scenario: Scenario) -> bool:
    return isinstance(shock, PathShock) and shock.variable.name in scenario.formulas.get(0.0, {})


def _term(stretch: Stretch) -> Expr:
    """A formula may have no value outside its own time, so only a number is multiplied by 0 there."""
    time, start, stop = Name(TIME), number(stretch.start), number(stretch.stop)
    if not stretch.start and stretch.stop == math.inf:
        return stretch.formula
    window = Call("step", (time, start)) if stretch.stop == math.inf else Call("pulse", (time, start, stop))
    if isinstance(stretch.formula, Number):
        return times(number(stretch.formula.value), window)
    return Call("if", (Binary(">", window, Number(0.5)), stretch.formula, Number(0.0)))


def _starting_from(block: AssignmentBlock, values: dict[str, Expr]) -> AssignmentBlock:
    """A path, unlike `shock_paths`, moves the steady state at the start unless `e={...}` gives the earlier values."""

    def table(given: Expr | None) -> Table:
        return Table(tuple((values | dict(given.items if isinstance(given, Table) else ())).items()))

    def earlier(node: Expr) -> Expr:
        if isinstance(node, Call) and is_call(node, "steady_state"):
            return replace(node, keywords=(("e", table(dict(node.keywords).get("e"))),))
        return node

    def line_value(value: Expr) -> Expr:
        return rewrite(
            rewrite(value, earlier), lambda node: values.get(node.name, node) if isinstance(node, Name) else node
        )

    replaced = block.option("e")
    options = (
        (Option("steady"), Option("e", table(replaced.value if replaced else None))) if block.option("steady") else ()
    )
    lines = tuple(replace(line, value=line_value(line.value)) for line in block.assignments)
    return replace(block, options=options, assignments=lines)
