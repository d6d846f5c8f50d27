"""Replaces far leads and lags by auxiliary variables, which come in the order that Dynare gives them.

That order is by kind: endogenous leads, exogenous leads, endogenous lags, exogenous lags. Within a kind it is the
order in which the equations first mention each.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

import sympy

from dynpy.model.dates import DatedSymbols
from dynpy.model.definition import ModelDefinition
from dynpy.model.discrete import AuxiliaryKind
from dynpy.model.lowering import Symbolic, apply
from dynpy.model.symbols import FORCING, Kind

AddAuxiliary = Callable[[AuxiliaryKind, Symbolic, str | None, int], str]  # from its kind, value, origin and shift
LEADS = (AuxiliaryKind.ENDO_LEAD, AuxiliaryKind.EXO_LEAD)
LAGS = (AuxiliaryKind.ENDO_LAG, AuxiliaryKind.EXO_LAG)


class Shortener:
    def __init__(self, plain: ModelDefinition, dates: DatedSymbols, add_auxiliary: AddAuxiliary) -> None:
        self._plain, self._dates, self._add_auxiliary = plain, dates, add_auxiliary
        self._whole_products: dict[Symbolic, Symbolic] = {}  # the '#' variable that stands for each
        self._shortened: dict[tuple[AuxiliaryKind, Symbolic], Symbolic] = {}  # '#' variables, and their copies

    def product(self, operator: str, left: Symbolic, right: Symbolic) -> Symbolic:
        """`left*right` or `left/right` in a stochastic model.

        A factor with no lead can leave an expectation. Dynare lets it only if it is all of one side, as in
        `a*(b(+2)*c(+1))` and not in `a*b(+2)*c(+1)`, and never out of a numerator. SymPy would forget that grouping,
        so such a product becomes a `#` variable.
        """
        dates, value = self._dates, apply(operator, [left, right])
        can_split = not self._has_lead(right) or (operator == "*" and not self._has_lead(left))
        if can_split or not value.is_Mul or not any(self._excess(kind, value) for kind in LEADS):
            return value
        if value not in self._whole_products:
            name = dates.declare(f"product {len(self._whole_products)}", Kind.LOCAL)
            self._whole_products[value] = dates.define_local(name, value)
        return self._whole_products[value]

    def replacements(self, kind: AuxiliaryKind, expressions: Iterable[Symbolic]) -> dict[Symbolic, Symbolic]:
        """A near variable for each far one of this kind."""
        far = (v for expression in expressions for v in self.in_written_order(self._far(kind, expression)))
        return {variable: self._chain(kind, variable) for variable in dict.fromkeys(far)}

    def in_expectation(self, kind: AuxiliaryKind, expression: Symbolic) -> Symbolic:
        """Without the far leads of this kind. Since E f(x) is not f(E x), a whole nonlinear term is replaced."""
        dates = self._dates
        if not self._excess(kind, expression):
            return expression
        if dates.kind(expression) is Kind.LOCAL:
            return self._local_in_expectation(kind, expression)
        if expression.is_Add:
            terms = sorted(expression.args, key=lambda term: min(map(self._rank, self._far(kind, term)), default=()))
            return sympy.Add(*(self.in_expectation(kind, term) for term in terms))
        if expression.is_Mul and (known := [factor for factor in expression.args if not self._has_lead(factor)]):
            uncertain = sympy.Mul(*filter(self._has_lead, expression.args))
            return sympy.Mul(*known, self.in_expectation(kind, uncertain))
        return self._chain(kind, expression)

    def in_written_order(self, variables: Iterable[Symbolic]) -> list[Symbolic]:
        return sorted(variables, key=self._rank)

    def _local_in_expectation(self, kind: AuxiliaryKind, local: Symbolic) -> Symbolic:
        dates, value = self._dates, self._dates.definition(local)
        if self._whole_products.get(value) == local:
            return self._chain(kind, value)
        if (kind, local) not in self._shortened:
            value = self.in_expectation(kind, value)
            self._shortened[kind, local] = dates.define_local(dates.declare(f"{local}'", Kind.LOCAL), value)
        return self._shortened[kind, local]

    def _chain(self, kind: AuxiliaryKind, term: Symbolic) -> Symbolic:
        """The first link is the term brought near enough, and each later one is its forerunner a period further."""
        dates, links, step = self._dates, self._excess(kind, term), 1 if kind.is_lead else -1
        value, origin = dates.shift(term, -step * links), dates.meaning(term)[0] if term.is_Symbol else None
        for link in range(links):
            shift = dates.date(term) - step * (links - link) if origin else 0
            value = dates.symbol(self._add_auxiliary(kind, value, origin, shift), step)
        return value

    def _has_lead(self, expression: Symbolic) -> bool:
        return any(self._dates.date(variable) > 0 for variable in self._dates.variables(expression))

    def _far(self, kind: AuxiliaryKind, expression: Symbolic) -> list[Symbolic]:
        return [variable for variable in self._dates.variables(expression) if self._distance(kind, variable) > 0]

    def _excess(self, kind: AuxiliaryKind, expression: Symbolic) -> int:
        return max([0, *(self._distance(kind, variable) for variable in self._dates.variables(expression))])

    def _distance(self, kind: AuxiliaryKind, variable: Symbolic) -> int:
        """By how many periods a variable of this kind lies further off than the canonical form allows."""
        exogenous = self._dates.kind(variable) in FORCING
        if exogenous != (kind in (AuxiliaryKind.EXO_LEAD, AuxiliaryKind.EXO_LAG)):
            return 0
        return self._dates.date(variable) * (1 if kind.is_lead else -1) - (not exogenous)

    def _rank(self, variable: Symbolic) -> tuple[int, int, str]:
        """Those that the author did not write, such as multipliers, come first and by date."""
        name, date = self._dates.meaning(variable)[0], self._dates.date(variable)
        return self._plain.dated_names.get((name, date), -1), date, name
