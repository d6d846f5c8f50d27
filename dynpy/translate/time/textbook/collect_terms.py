"""Light algebra on sums of products: like terms are collected and like factors cancel, in the author's order."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from dynpy.syntax.expressions import Binary, Call, Expr, Name, Number, Sum, Unary, fold, walk, with_children
from dynpy.translate.shared.trees import ONE, ZERO, is_call, is_larger, number, over, plus, times

Factor = tuple[Expr, Expr]  # a base and its exponent
_MOST_EXPANDED = 60  # nodes of a coefficient that is multiplied out
_SHORT_FRACTION = 1000
_ONCE = ONE, number(-1)  # the exponents of a plain factor and a plain divisor


class Term(NamedTuple):
    number: Fraction
    factors: tuple[Factor, ...] = ()

    def scaled(self, by: Fraction | int) -> Term:
        return Term(self.number * by, self.factors)


UNIT = Term(Fraction(1))


def size(expression: Expr) -> int:
    return sum(1 for _ in walk(expression))


def simplified(expression: Expr, variables: Collection[str]) -> Expr:
    return written(Algebra(variables).terms(expression))


class Algebra:
    """A sum is a list of `Term`s. Whatever holds none of the `variables` is a coefficient.

    With the coefficients' `value`, a bracket that is built here is turned so that it is positive: 1 - beta.
    """

    def __init__(self, variables: Collection[str], value: Callable[[Expr], float] | None = None) -> None:
        self._variables, self._value = variables, value
        self._terms: dict[Expr, list[Term]] = {}

    def terms(self, expression: Expr) -> list[Term]:
        if expression not in self._terms:
            self._terms[expression] = fold(expression, self._visit)
        return self._terms[expression]

    def _visit(self, node: Expr, below: list[list[Term]]) -> list[Term]:
        match node:
            case Number(value) if math.isfinite(value):
                return [Term(Fraction(repr(value)))] if value else []
            case Sum():
                return self.collected(
                    t.scaled(sign) for sign, each in zip(node.signs, below, strict=True) for t in each
                )
            case Unary("-"):
                return [term.scaled(-1) for term in below[0]]
            case Binary("*") if below[0] and below[1]:
                for one, other in (below, below[::-1]):
                    if one in ([UNIT], [UNIT.scaled(-1)]):
                        return [term.scaled(one[0].number) for term in other]
                return [self.product(*map(bracketed, below))]
            case Binary("*") | Binary("/") if not below[0] or (node.operator == "*" and not below[1]):
                return []
            case Binary("/") if below[1] == [UNIT]:
                return below[0]
            case Binary("/") if below[1]:
                return [self.quotient(*map(bracketed, below))]
            case Binary("^"):
                return self._power(*below)
            case Call("exp") if not below[0]:
                return [UNIT]
            case Call("log" | "ln") if below[0] == [UNIT]:
                return []
        return [Term(Fraction(1), ((with_children(node, list(map(written, below))), ONE),))]

    def _power(self, base: list[Term], exponent: list[Term]) -> list[Term]:
        if not exponent or base == [UNIT]:
            return [UNIT]
        if exponent == [UNIT] or (
            not base and not exponent[0].factors and len(exponent) == 1 and exponent[0].number > 0
        ):
            return base
        return [Term(Fraction(1), ((written(base), written(exponent)),))]

    def product(self, first: Term, second: Term) -> Term:
        factors, sign = dict(first.factors), 1
        for base, exponent in second.factors:
            if base not in factors and isinstance(base, Sum) and exponent in _ONCE:
                base, flip = self._like_bracket(base, factors)
                sign *= flip
            factors[base] = written(self.terms(plus(factors[base], exponent))) if base in factors else exponent
        kept = (factor for factor in factors.items() if factor[1] != ZERO)
        return Term(sign * first.number * second.number, tuple(sorted(kept, key=self._moves)))

    def _moves(self, factor: Factor) -> bool:
        return not all(map(self.is_constant, factor))

    def _like_bracket(self, base: Sum, others: Iterable[Expr]) -> tuple[Expr, int]:
        """One of `others` that is this sum in another order or with the other sign, and that sign."""
        for other in (other for other in others if isinstance(other, Sum)):
            for sign in (1, -1):
                if {term.scaled(sign) for term in self.terms(base)} == set(self.terms(other)):
                    return other, sign
        return base, 1

    def quotient(self, first: Term, second: Term) -> Term:
        inverse = tuple((base, written(negated(self.terms(exponent)))) for base, exponent in second.factors)
        return self.product(first, Term(1 / second.number, inverse))

    def is_constant(self, expression: Expr) -> bool:
        def visit(node: Expr, below: list[bool]) -> bool:
            if isinstance(node, Name):
                return node.name not in self._variables
            return all(below) or is_call(node, "steady_state")

        return fold(expression, visit)

    def split(self, term: Term) -> tuple[Term, Term]:
        """The coefficient, and the part that moves."""
        fixed = tuple(factor for factor in term.factors if not self._moves(factor))
        return Term(term.number, fixed), Term(Fraction(1), tuple(f for f in term.factors if f not in fixed))

    def collected(self, terms: Iterable[Term]) -> list[Term]:
        """One term for each moving part. A term leaves a bracket to join its like, if the sum is shorter so."""
        best = self._grouped(part for term in terms for part in self._unwrapped(term))
        counts = Counter(key for term in best for key in self._moving_parts(term))
        for shared in (key for key, count in counts.items() if count > 1 and key):
            opened = self._grouped(part for term in best for part in self._opened(term, shared))
            best = opened if size(written(opened)) <= size(written(best)) else best
        return best

    def _grouped(self, terms: Iterable[Term]) -> list[Term]:
        groups: dict[frozenset[Factor], list[Term]] = {}
        for term in terms:
            groups.setdefault(self._key(term) or frozenset(term.factors), []).append(term)
        return [term for group in groups.values() for term in self._merged(group)]

    def _unwrapped(self, term: Term) -> list[Term]:
        """The terms of a bracket that only a sign multiplies."""
        if abs(term.number) == 1 and len(term.factors) == 1 and self._inside(term):
            return [inner.scaled(term.number) for inner in self._inside(term)]
        return [term]

    def as_one(self, terms: Sequence[Term]) -> Term:
        if len(terms) > 1 and self._value and self.is_constant(whole := written(terms)) and self._value(whole) < 0:
            return bracketed(negated(terms)).scaled(-1)
        return bracketed(terms)

    def shortened(self, terms: list[Term]) -> list[Term]:
        """With each bracket multiplied out whose terms then cancel."""
        for term in terms:
            if term in terms and len(parts := self._multiplied_out(term)) > 1:
                place = terms.index(term)
                opened = self.collected([*terms[:place], *parts, *terms[place + 1 :]])
                if len(opened) <= len(terms) and size(written(opened)) < size(written(terms)):
                    terms = opened
        return terms

    def _multiplied_out(self, term: Term) -> list[Term]:
        for factor in term.factors:
            if isinstance(factor[0], Sum) and factor[1] == ONE:
                rest = Term(term.number, tuple(other for other in term.factors if other != factor))
                return [self.product(rest, part) for part in self.terms(factor[0])]
        return [term]

    def _key(self, term: Term) -> frozenset[Factor]:
        return frozenset(self.split(term)[1].factors)

    def _inside(self, term: Term) -> list[Term]:
        """The terms in the bracket, if this is a coefficient times one bracket."""
        match self.split(term)[1].factors:
            case ((Sum() as bracket, Number(1.0)),):
                return self.terms(bracket)
        return []

    def _moving_parts(self, term: Term) -> list[frozenset[Factor]]:
        inner = (key for each in self._inside(term) for key in self._moving_parts(each))
        return list(dict.fromkeys(inner)) or [self._key(term)]

    def _opened(self, term: Term, shared: frozenset[Factor]) -> list[Term]:
        if not self._inside(term) or shared not in self._moving_parts(term):
            return [term]
        inner = [part for whole in self._inside(term) for part in self._opened(whole, shared)]
        kept = [part for part in inner if self._key(part) != shared]
        parts = [part for part in inner if part not in kept] + ([bracketed(kept)] if kept else [])
        return [self.product(self.split(term)[0], part) for part in parts]

    def _merged(self, group: list[Term]) -> list[Term]:
        if len({frozenset(term.factors) for term in group}) == 1:
            return [Term(whole, group[0].factors)] if (whole := sum((t.number for t in group), Fraction())) else []
        coefficient = self._shortest([self.split(term)[0] for term in group])
        return [self.product(self.as_one(coefficient), self.split(group[0])[1])] if coefficient else []

    def _shortest(self, coefficients: list[Term]) -> list[Term]:
        """The sum of these as written, multiplied out, or over a common denominator."""
        below = {factor: None for term in coefficients for factor in term.factors if factor[1] == _ONCE[1]}
        brackets = Term(UNIT.number, tuple(factor for factor in below if isinstance(factor[0], Sum)))
        forms = [self.collected(coefficients)]
        for common in dict.fromkeys((UNIT, brackets, Term(UNIT.number, tuple(below)))):
            above = self.collected(t for c in coefficients for t in self._expanded(self.quotient(c, common)))
            forms.append([self.product(self.as_one(above), common)] if above and common != UNIT else above)
        forms += [self.with_common_factor(form) for form in forms]
        return min(forms, key=lambda form: size(written(positive_first(form))) if form else 0)

    def with_common_factor(self, terms: list[Term]) -> list[Term]:
        """With the constant factors that all terms share in front."""
        if len(terms) < 2:
            return terms
        first = self.split(terms[0])[0]
        whole = abs(first.number) if all(abs(term.number) == abs(first.number) for term in terms) else UNIT.number
        shared = Term(whole, tuple(factor for factor in first.factors if all(factor in t.factors for t in terms)))
        rest = [self.quotient(term, shared) for term in terms]
        return terms if shared == UNIT else [self.product(shared, self.as_one(rest))]

    def coefficient(self, expression: Expr) -> Term | None:
        """As one short term. None if it is zero."""
        terms = self.terms(expression)
        terms = self._shortest(terms) if len(terms) > 1 and self.is_constant(written(terms)) else terms
        return self.as_one(terms) if terms else None

    def _expanded(self, term: Term) -> list[Term]:
        if (parts := self._multiplied_out(term)) == [term] or is_larger(written([term]), _MOST_EXPANDED):
            return [term]
        return [each for part in parts for each in self._expanded(part)]


def negated(terms: Iterable[Term]) -> list[Term]:
    return [term.scaled(-1) for term in terms]


def positive_first(terms: Sequence[Term]) -> list[Term]:
    first = next((index for index, term in enumerate(terms) if term.number > 0), 0)
    return [*terms[first : first + 1], *terms[:first], *terms[first + 1 :]]


def bracketed(terms: Sequence[Term]) -> Term:
    """A sum of one or more terms as a single one."""
    if len(terms) == 1:
        return terms[0]
    if all(term.number < 0 for term in terms):
        return bracketed(negated(terms)).scaled(-1)
    return Term(Fraction(1), ((written(positive_first(terms)), ONE),))


def written(terms: Sequence[Term]) -> Expr:
    if len(terms) < 2:
        return _product(terms[0]) if terms else ZERO
    signs = [1, *(-1 if term.number < 0 else 1 for term in terms[1:])]
    return Sum(tuple(_product(term.scaled(sign)) for term, sign in zip(terms, signs, strict=True)), tuple(signs))


def _product(term: Term) -> Expr:
    whole = abs(term.number)
    is_decimal = whole != Fraction(1, 2) and Fraction(f"{float(whole):.6g}") == whole
    numbers = (whole, 1) if is_decimal or whole.denominator > _SHORT_FRACTION else whole.as_integer_ratio()
    above, below = ([number(float(part))] if part != 1 else [] for part in numbers)
    for base, exponent in term.factors:
        match exponent:
            case Unary("-", Number(value) as power) if value.is_integer():
                below.append(base if power == ONE else Binary("^", base, power))
            case _:
                above.append(base if exponent == ONE else Binary("^", base, exponent))
    above = above or [ONE]
    if term.number < 0:
        above[0] = Unary("-", above[0])
    return over(reduce(times, above), reduce(times, below)) if below else reduce(times, above)
