"""Finds the exogenous AR(1) processes, which keep their root and their variance in the twin."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from dynpy.model.definition import residual
from dynpy.syntax.expressions import Call, Expr, Name, Unary, walk
from dynpy.syntax.reader import parse_expression
from dynpy.translate.shared.trees import agree, names_of, number, over, substitute
from dynpy.translate.time.textbook.assign_roles import Role, Settled
from dynpy.translate.time.textbook.collect_terms import Algebra, simplified
from dynpy.translate.time.textbook.dated_model import DatedModel, is_kinked
from dynpy.translate.time.textbook.differentiate import derivative

# The factors on the drift and on the noise that the plain rule gives, whose root is rho - 1.
_DRIFT, _NOISE = "-log(kept)/(1 - rho)", "sqrt(-2*log(kept)/(1 - rho^2))"
LEAST_ROOT = 0.01  # below it, keeping the variance would lose a third of the impulse's cumulative effect


@dataclass(frozen=True)
class Autoregression:
    row: int
    root: Expr  # in the author's parameters, if it can be
    value: float
    has_floor: bool = False  # whether a root that is estimated decays as LEAST_ROOT does, once it is below that

    def factors(self) -> tuple[Expr, Expr]:
        kept = Call("max", (self.root, number(LEAST_ROOT))) if self.has_floor else self.root
        drift, noise = (
            substitute(parse_expression(text), {"rho": self.root, "kept": kept}) for text in (_DRIFT, _NOISE)
        )
        return drift, noise

    @property
    def rate(self) -> float:
        return math.log(self.value)


def find_autoregressions(model: DatedModel, settled: Sequence[Settled]) -> dict[str, Autoregression]:
    found = {}
    for row, (name, role, _) in enumerate(settled):
        whole, slopes = residual(model.equations[row]), model.slopes[row]
        others = (other for other in model.dated_in(whole) if other.name != name)
        is_driven = all(other.name in model.exogenous and not other.shift for other in others)
        if role is Role.STATE and set(slopes[name]) == {-1, 0} and is_driven and not is_kinked(model, whole):
            value = -slopes[name][-1] / slopes[name][0]
            if LEAST_ROOT <= value < 1 and not agree(value, 1.0, 1e-9):
                root = _root(model, whole, name, value)
                doubtful = model.near_zero if isinstance(root, Name) else model.estimated
                found[name] = Autoregression(row, root, value, bool(names_of(root) & doubtful))
    return found


def _root(model: DatedModel, whole: Expr, name: str, value: float) -> Expr:
    ratio = Unary("-", over(derivative(whole, Name(name, -1)), derivative(whole, Name(name))))
    at_one_date = model.replaced(ratio, lambda dated: Name(dated.name))
    formulas = [simplified(at_one_date, model.moving), *(node for node in walk(whole) if isinstance(node, Name))]
    constant = filter(Algebra(model.moving).is_constant, formulas)
    return next((each for each in constant if agree(model.value(each), value, 1e-9)), number(value))
