"""Puts the stand-ins into each equation, keeps the first order in the rates of change, and solves for one of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from dynpy.model.definition import residual
from dynpy.syntax.expressions import Expr, Name
from dynpy.syntax.statements import Equation
from dynpy.translate.shared.trees import ZERO, number, on_sides, over, times, total
from dynpy.translate.time.textbook.assign_roles import Role
from dynpy.translate.time.textbook.collect_terms import (
    UNIT,
    Algebra,
    Term,
    bracketed,
    negated,
    positive_first,
    size,
    written,
)
from dynpy.translate.time.textbook.differentiate import derivative
from dynpy.translate.time.textbook.plan_stand_ins import Kind, Plan, Quantity, StandIn, rate

_GROWTH_BONUS = 2  # nodes by which the form in growth rates may be longer, and still be chosen


def write_equations(plan: Plan) -> list[Equation]:
    """One for each equation of the model. Those of the plan's links are not among them."""
    writer, processes = _Writer(plan), plan.rule.autoregressions
    first = {process.row: writer.autoregression(name) for name, process in processes.items()}
    return [first.get(row) or writer.equation(row) for row in range(len(plan.stand_ins))]


class _Writer:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.model = plan, plan.model
        self.algebra = Algebra({*self.model.moving, *plan.variables}, self.model.value)
        self.drifts: dict[str, Expr] = {}

    def equation(self, row: int) -> Equation:
        source, stand_ins = self.model.equations[row], self.plan.stand_ins[row]
        has_rates = any(stand_in.rates for stand_in in stand_ins.values())
        if has_rates and row not in self.model.kinked:
            rest, slopes = self._expanded(row)
            if (unknown := self._unknown(row, slopes)) is not None:
                left, right = self._solved(unknown, rest, slopes)
                return replace(source, left=left, right=right)
            return self._with_left_side(source, slopes, stand_ins)
        # An expansion would lose the kink, so there the stand-ins go in whole.
        result = on_sides(source, lambda side: self.model.replaced(side, lambda name: self._whole(stand_ins[name])))
        counts = Counter(stand_in.level for stand_in in stand_ins.values())
        return self._tidied(result) if None in counts or max(counts.values(), default=0) > 1 else result

    def autoregression(self, name: str) -> Equation:
        process, algebra = self.plan.rule.autoregressions[name], self.algebra
        rest, slopes = self._expanded(process.row)
        divisor = slopes.pop(rate(name)).scaled(-1)
        in_logs = (Name(name), number(-1)) in divisor.factors
        unit = algebra.terms(Name(name))[0] if in_logs else UNIT
        divisor = algebra.product(divisor, unit)
        left = over(rate(name).tree, Name(name)) if in_logs else rate(name).tree
        on_drift, on_noise = (algebra.terms(factor)[0] for factor in process.factors())
        drift = self._divided(rest, algebra.quotient(divisor, on_drift))
        noise = self._divided(self._small_terms(slopes), algebra.quotient(divisor, on_noise))
        self.drifts[name] = written([algebra.product(term, unit) for term in drift])
        return replace(self.model.equations[process.row], left=left, right=written(drift + noise))

    def _tidied(self, equation: Equation) -> Equation:
        return on_sides(equation, lambda side: written(self.algebra.terms(side)))

    def _tree(self, quantity: Quantity) -> Expr:
        return self.drifts[quantity.name] if quantity.kind is Kind.DRIFT else quantity.tree

    def _whole(self, stand_in: StandIn) -> Expr:
        small = (times(number(weight), self._tree(quantity)) for quantity, weight in stand_in.rates.items())
        return total([_level(stand_in), *small])

    def _at_t(self, expression: Expr, stand_ins: Mapping[Name, StandIn]) -> Expr:
        return self.model.replaced(expression, lambda name: _level(stand_ins[name]))

    def _expanded(self, row: int) -> tuple[list[Term], dict[Quantity, Term]]:
        """The residual with every rate of change at 0, and its slope by each of them."""
        whole, stand_ins = residual(self.model.equations[row]), self.plan.stand_ins[row]
        parts: dict[Quantity, list[Expr]] = {}
        for name, stand_in in stand_ins.items():
            for quantity, weight in stand_in.rates.items():
                slope = self._at_t(derivative(whole, name), stand_ins)
                parts.setdefault(quantity, []).append(times(number(weight), slope))
        slopes = {quantity: self.algebra.coefficient(total(each)) for quantity, each in parts.items()}
        return self.algebra.terms(self._at_t(whole, stand_ins)), {q: t for q, t in slopes.items() if t}

    def _unknown(self, row: int, slopes: Mapping[Quantity, Term]) -> Quantity | None:
        """The derivative to solve for: first that of the variable which the equation settles. None in a definition."""
        name, role, _ = self.plan.rule.settled[row]
        link = self.plan.links.get((name, "rate"))
        rates = [quantity for quantity in slopes if quantity.kind is Kind.RATE]
        own = rate(link.name if link and role is Role.BOTH else name)
        if own in rates or self.model.equations[row].left == Name(name):
            return own if own in rates else None
        on_left = {dated.name for dated in self.model.dated_in(self.model.equations[row].left)}
        return min(rates, key=lambda quantity: quantity.name not in on_left, default=None)

    def _with_left_side(
        self, source: Equation, slopes: Mapping[Quantity, Term], stand_ins: Mapping[Name, StandIn]
    ) -> Equation:
        """A definition keeps its left side, as in `r = diff(c)`."""
        sides = (self.algebra.terms(self._at_t(side, stand_ins)) for side in (source.left, source.right or ZERO))
        left, right = sides
        right = self.algebra.collected(right + negated(self._small_terms(slopes)))
        return replace(source, left=written(left), right=written(positive_first(right)))

    def _small_terms(self, slopes: Mapping[Quantity, Term]) -> list[Term]:
        algebra = self.algebra
        return [algebra.product(slope, bracketed(algebra.terms(self._tree(q)))) for q, slope in slopes.items()]

    def _solved(self, unknown: Quantity, rest: list[Term], slopes: dict[Quantity, Term]) -> tuple[Expr, Expr]:
        algebra, variable = self.algebra, Name(unknown.name)
        divisor = slopes.pop(unknown).scaled(-1)
        terms = algebra.collected(rest + self._small_terms(slopes))
        left, right = unknown.tree, written(self._divided(terms, divisor))
        if self.model.values.get(unknown.name):
            growth = written(self._divided(terms, algebra.product(divisor, algebra.terms(variable)[0])))
            if size(growth) < size(right) + _GROWTH_BONUS * (variable in dict(divisor.factors)):
                left, right = over(left, variable), growth
        return left, right

    def _divided(self, terms: list[Term], divisor: Term) -> list[Term]:
        """In the shortest form. Each term is divided by a part of the divisor, and their sum by the rest."""
        algebra, forms = self.algebra, []
        fixed, moving = algebra.split(divisor)
        sign = UNIT.scaled(1 if divisor.number > 0 else -1)
        below = Term(sign.number, tuple(factor for factor in fixed.factors if factor[1] == number(-1)))
        for inner in (divisor, algebra.product(moving, sign), algebra.product(moving, below), sign) if terms else ():
            parts = algebra.collected(algebra.quotient(term, inner) for term in terms)
            parts = positive_first(algebra.shortened(parts))
            outer = algebra.quotient(inner, divisor)
            forms.append(parts if outer == UNIT or not parts else [algebra.product(outer, bracketed(parts))])
            forms += [algebra.with_common_factor(parts)] if outer == UNIT else []
        return min(forms, key=lambda form: size(written(form)), default=[])


def _level(stand_in: StandIn) -> Expr:
    return Name(stand_in.level) if stand_in.level else ZERO
