"""The likely mistake in a block of equations that has too many explosive roots, or too few."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from dynpy.discrete.perturbation.blocks import DynamicBlock
from dynpy.discrete.perturbation.system import Origin
from dynpy.model.definition import residual
from dynpy.model.failures import PerturbationError
from dynpy.model.symbols import collect_symbols
from dynpy.numerics.matrices.dependence import listing
from dynpy.syntax.expressions import Call, Expr, Name, Sum

_CHANGES = (1.1, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0)  # the factors by which a parameter is raised and lowered, in turn
_MOST_TRIALS = 300
_EFFORT = 2e7  # the number of trials times the cube of the block's size; it keeps the search to about a second
_SAME = 1e-8


class Cause(NamedTuple):
    finding: str
    hint: str
    row: int | None = None  # the equation to point at


def likely_cause(block: DynamicBlock) -> Cause:
    """The first mistake that fits. A block with no `origin` gets only general advice."""
    explosive = block.surplus > 0
    if origin := block.whole.origin:
        too_many = _shifted_twice, _only_lagged, _own_past, _weak_response, _jumper_declared_a_stock
        for test in too_many if explosive else (_dated_ahead, _weak_response):
            if cause := test(block, origin):
                return cause
    if explosive:
        return Cause("", "look there for a debt or stock that nothing pulls back, a wrong sign, or a missing lead")
    return Cause("", "look there for a policy rule that responds too weakly, a wrong sign, or a stock with a lead")


def _shifted_twice(block: DynamicBlock, origin: Origin) -> Cause | None:
    stocks = _predetermined(block, origin)
    # The equations are in plain timing by now, where what the author lagged once is lagged twice.
    uses = [(row, use) for row in block.rows.tolist() for use in _uses(origin, row) if use.name in stocks]
    if not (twice := [(row, use.name) for row, use in uses if use.shift < -1]):
        return None
    row, name = twice[0]
    finding = (
        f"{name} is shifted twice: it is in predetermined_variables, and is also written {name}(-1) "
        f"in {block.whole.names.equation(row)}"
    )
    names = listing(name for _, name in twice)
    hint = f"take {names} out of predetermined_variables, or write {name} for {name}(-1) and {name}(+1) for {name}"
    return Cause(finding, hint, row)


def _jumper_declared_a_stock(block: DynamicBlock, origin: Origin) -> Cause | None:
    if len(stocks := _predetermined(block, origin)) <= block.surplus:  # one of them, at least, is a true stock
        return None
    finding = f"predetermined_variables keeps these from jumping: {listing(stocks)}"
    return Cause(finding, "list there only stocks that are fixed a period ahead, such as capital, and no price or flow")


def _predetermined(block: DynamicBlock, origin: Origin) -> list[str]:
    symbols = collect_symbols(origin.model.definition.file)
    names = (origin.model.endogenous[column] for column in block.columns)
    return [name for name in names if name in symbols and symbols[name].predetermined]


def _only_lagged(block: DynamicBlock, origin: Origin) -> Cause | None:
    late = block.columns[~(block.system.now.any(axis=0) | block.system.lead.any(axis=0))]
    if not late.size:
        return None
    name, row = block.whole.names.variable(late[0]), _rows_with(block, block.whole.lag, late[0])[0]
    finding = f"{name} enters these equations only through its past, so none of them sets its value today"
    hint = f"date {name} one period later; if it is in predetermined_variables, the value chosen today is {name}(+1)"
    return Cause(finding, hint, row)


def _own_past(block: DynamicBlock, origin: Origin) -> Cause | None:
    if block.system.lead.any() or block.qz is None or not np.isfinite(block.qz.roots).all():
        return None
    states = block.columns[block.system.variables.states]
    names, root = _declared_names(origin, states), np.abs(block.qz.roots).max()
    if block.is_exogenous:
        finding = f"the process for {names} is explosive, with a root of modulus {root:.6g}"
        hint = "make it less persistent; for a level that grows, write the model in growth rates or ratios"
    else:
        finding = f"the past of {names} feeds on itself with a root of modulus {root:.6g}, and nothing pulls it back"
        hint = "let a tax, a premium or another rule respond to it, by more than the rate at which it grows"
    if not (cure := _weak_response(block, origin)) and _jumper_declared_a_stock(block, origin):
        return None  # that is why the block has no lead
    finding += f"\n  {cure.finding}" if cure else ""
    return Cause(finding, hint, _rows_with(block, block.whole.lag, states[0])[0])


def _dated_ahead(block: DynamicBlock, origin: Origin) -> Cause | None:
    """A law of motion that gives x(+1) makes x a jumper."""
    if not (laws := list(_laws_of_motion(block, origin))):
        return None
    names, (row, name) = block.whole.names, laws[0]
    where = listing(f"{name}(+1) in {names.equation(row)}" for row, name in laws)
    if block.is_exogenous and len(block.rows) <= len(laws) + sum(block.rows >= len(origin.model.declared)):
        finding = f"the process for {name} is written with a lead, which fixes only its expected value: {where}"
        return Cause(finding, f"date it one period earlier, as in {name} = rho*{name}(-1) + e", row)
    finding = f"a law of motion is written with a lead, so today's stock is free to jump: {where}"
    stocks = " ".join(dict.fromkeys(name for _, name in laws))
    hint = f"add `predetermined_variables {stocks};`, or write {name} for {name}(+1) and {name}(-1) for {name}"
    return Cause(finding, hint, row)


def _laws_of_motion(block: DynamicBlock, origin: Origin) -> Iterator[tuple[int, str]]:
    """Equations with one lead, which either carries over a share of today's value or stands as a term by itself."""
    whole = block.whole
    for row in block.rows.tolist():
        led, equation = np.flatnonzero(whole.lead[row]), origin.model.equation(row)
        if equation is None or len(led) != 1 or led[0] not in block.columns:
            continue
        name, carried = origin.model.endogenous[led[0]], -whole.now[row, led[0]] / whole.lead[row, led[0]]
        if abs(carried - 1) < _SAME and not block.is_exogenous:
            continue  # an Euler equation or a parity condition
        if 0 < carried < 1 and not block.is_exogenous or carried and Name(name, 1) in _terms(residual(equation)):
            yield row, name


def _terms(expression: Expr) -> Iterator[Expr]:
    """The terms of a sum, seen through log and exp."""
    match expression:
        case Sum(terms=inner) | Call(function="log" | "exp", arguments=inner):
            for term in inner:
                yield from _terms(term)
        case _:
            yield expression


def _weak_response(block: DynamicBlock, origin: Origin) -> Cause | None:
    """The smallest change to one parameter of a rule that makes the block solvable at the same steady state."""
    model, point = origin.model, origin.point
    rules = block.rows[~block.whole.lead[block.rows].any(axis=1)]
    uses = [(use.name, row) for row in (rules if rules.size else block.rows).tolist() for use in _uses(origin, row)]
    rows = {name: row for name, row in uses if name in model.parameters}
    trials = ((name, factor) for change in _CHANGES for factor in (change, 1 / change) for name in rows)
    at_rest = model.static(point.y, point.x, point.parameters)
    noise = _SAME * model.static.terms(point.y, point.x, point.parameters)

    def keeping_the_steady_state() -> Iterator[tuple[str, np.ndarray]]:
        for name, factor in trials:
            parameters = point.parameters.copy()
            old = parameters[model.position[name]]
            parameters[model.position[name]] = new = float(f"{factor * old:.3g}")
            if block.surplus > 0 and old < 1 <= new:
                continue  # a discount factor above 1 would be no cure
            if np.all(np.abs(model.static(point.y, point.x, parameters) - at_rest) <= noise):
                yield name, parameters

    for name, parameters in islice(keeping_the_steady_state(), int(min(_MOST_TRIALS, _EFFORT / len(block.rows) ** 3))):
        try:
            changed = replace(block, whole=origin.linearise(replace(point, parameters=parameters)))
        except PerturbationError:
            continue
        if changed.is_solvable:
            old, new = (values[model.position[name]] for values in (point.parameters, parameters))
            equation = block.whole.names.equation(rows[name])
            finding = f"they solve with {name} = {new:g} in place of {old:g}, in {equation}"
            hint = f"check {name}: " + (
                "debt and other stocks need a rule that pulls them back, and no process may grow"
                if block.surplus > 0
                else "a policy rule must respond strongly enough; an interest rate, more than one for one to inflation"
            )
            return Cause(finding, hint, rows[name])
    return None


def _uses(origin: Origin, row: int) -> list[Name]:
    equation = origin.model.equation(row)
    return list(origin.model.definition.names_in([residual(equation)])) if equation else []


def _rows_with(block: DynamicBlock, matrix: np.ndarray, column: int) -> list[int]:
    return block.rows[matrix[block.rows, column] != 0].tolist()


def _declared_names(origin: Origin, columns: np.ndarray) -> str:
    return listing(origin.model.dated_name(column).partition("(")[0] for column in columns.tolist())
