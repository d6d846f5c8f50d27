"""Takes a law of motion apart, and gives an autoregression its root and variance over a period of any length."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import NamedTuple

from dynpy.syntax.expressions import Binary, Call, Expr, Name, Sum, Unary
from dynpy.translate.shared.trees import ONE, TWO, ZERO, minus, names_of, over, tidy, times
from dynpy.translate.time.textbook.collect_terms import UNIT, Algebra, Term, simplified, written


class Parts(NamedTuple):
    """Of `slope*level + rest + noise`, where only the slope is sure to be constant."""

    slope: Expr
    rest: Expr
    noise: Expr


def parts_of(whole: Expr, level: Expr, moving: Collection[str], noises: Collection[str]) -> Parts:
    def noise(node: Expr) -> Expr | None:
        return node if isinstance(node, Name) and node.name in noises else None

    random, drift = _parted(whole, noise, noises)
    slope, rest = _parted(drift, lambda node: ONE if node == level else None, moving)
    return Parts(tidy(slope), tidy(rest), tidy(random))


def _parted(node: Expr, taken: Callable[[Expr], Expr | None], no_factors: Collection[str]) -> tuple[Expr, Expr]:
    """The terms that are a multiple of something `taken`, and all the others."""
    if (found := taken(node)) is not None:
        return found, ZERO
    match node:
        case Sum(terms, signs):
            first, second = zip(*(_parted(term, taken, no_factors) for term in terms), strict=True)
            return Sum(first, signs), Sum(second, signs)
        case Unary("-", operand):
            one, other = _parted(operand, taken, no_factors)
            return Unary("-", one), Unary("-", other)
        case Binary("*" | "/" as operator, inner, factor) if names_of(factor).isdisjoint(no_factors):
            one, other = _parted(inner, taken, no_factors)
            return Binary(operator, one, factor), Binary(operator, other, factor)
        case Binary("*", factor, inner) if names_of(factor).isdisjoint(no_factors):
            one, other = _parted(inner, taken, no_factors)
            return times(factor, one), times(factor, other)
    return ZERO, node


def root_of(square: Expr) -> Expr:
    return Call("sqrt", (square,))


class Decay(NamedTuple):
    """Over one period: the root, and the factors on a constant push and on a noise."""

    root: Expr
    push: Expr
    noise: Expr

    @classmethod
    def at_rate(cls, rate: Expr, step: Expr) -> Decay:
        """Of an Ornstein-Uhlenbeck process."""

        def after(time: Expr) -> Expr:
            if isinstance(rate, Call) and rate.function in ("log", "ln"):
                return Binary("^", rate.arguments[0], time)
            return Call("exp", (simplified(times(rate, time), names_of(step)),))

        def per_rate(share: Expr, multiple: Expr) -> Expr:
            return over(minus(ONE, share), simplified(Unary("-", times(multiple, rate)), ()))

        return cls(after(step), per_rate(after(step), ONE), root_of(per_rate(after(times(TWO, step)), TWO)))

    @classmethod
    def with_root(cls, root: Expr, step: Expr) -> Decay:
        """Of an AR(1) with this root over a step of 1."""

        def share(power: Expr) -> Expr:
            return tidy(over(*(minus(ONE, Binary("^", root, each)) for each in (times(power, step), power))))

        return cls(Binary("^", root, step), share(ONE), root_of(share(TWO)))

    def applied(self, before: Expr, rest: Expr, noise: Expr, moving: Collection[str]) -> Expr:
        algebra = Algebra(moving)
        pushes = [term for pair in ((self.push, rest), (self.noise, noise)) for term in algebra.terms(times(*pair))]
        return written([Term(UNIT.number, ((tidy(times(self.root, before)), ONE),)), *pushes])
