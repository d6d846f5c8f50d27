"""The scoped names in the values of `shock_paths`, such as `self.x(-1)` and `db.gdp`."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from dynpy.messages.diagnostics import ModelError
from dynpy.model.calendar import Period, read_date
from dynpy.model.evaluation import constant
from dynpy.syntax.expressions import Call, Expr, Name, Text, rewrite, walk

INITVAL, SELF, PREVIOUS, LEARNT = "initval", "self", "prev", "learnt_in"
SCOPES = (INITVAL, SELF, PREVIOUS, LEARNT)  # any other is a database


class Reference(NamedTuple):
    scope: str
    variable: Name  # with its lead or lag, and the place of the whole reference
    learnt_in: Period | None = None

    def __str__(self) -> str:
        scope = self.scope if self.learnt_in is None else f"{LEARNT}({self.learnt_in})"
        return f"{scope}.{self.variable.name}" + (f"({self.variable.shift:+d})" if self.variable.shift else "")


def as_reference(node: Expr) -> Reference | None:
    match node:
        case Name(dotted, shift) if "." in dotted:
            pass
        case Call(dotted) if "." in dotted:
            shift = _shift(node)
        case _:
            return None
    scope, _, name = dotted.partition(".")
    variable = Name(name, shift, at=node.at)
    if scope.startswith(f"{LEARNT}("):
        period = scope[len(LEARNT) + 1 : -1]
        return Reference(LEARNT, variable, int(period) if period.isdigit() else read_date(Text(period, at=node.at)))
    known = {"init": INITVAL}.get(scope.lower(), scope.lower())
    return Reference(known if known in SCOPES else scope, variable)


def references(expression: Expr) -> list[Reference]:
    return [found for node in walk(expression) if (found := as_reference(node))]


def resolved(expression: Expr, meaning: Callable[[Reference], Expr]) -> Expr:
    """With each reference replaced."""
    return rewrite(expression, lambda node: meaning(found) if (found := as_reference(node)) else node)


def _shift(call: Call) -> int:
    shift = constant(call.arguments[0]) if len(call.arguments) == 1 and not call.keywords else None
    if shift is None or not shift.is_integer():
        raise ModelError(
            f"{call.function} takes a lead or lag, as a whole number", call.at, f"write {call.function}(-1)"
        )
    return int(shift)
