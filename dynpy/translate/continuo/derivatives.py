"""Equations in which `diff` takes one variable, and as many hold a `diff` as there are states and jumps."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from dynpy.messages.diagnostics import UnsupportedError
from dynpy.model.continuous.variables import TIME, order_of
from dynpy.model.definition import residual
from dynpy.syntax.expressions import Call, Expr, Name, Number, rewrite, walk
from dynpy.syntax.statements import Equation
from dynpy.translate.passes.choose_names import Names
from dynpy.translate.passes.eliminate_logic import without_logic
from dynpy.translate.shared.trees import ONE, is_call, of_bounded_size, on_sides, rewrite_outermost, times, total
from dynpy.translate.time.textbook.collect_terms import simplified
from dynpy.translate.time.textbook.differentiate import derivative


def with_plain_derivatives(
    equations: Sequence[Equation], moving: Collection[str], names: Names
) -> tuple[list[Equation], list[str]]:
    """`moving` are the states and jumps. Also returns the variables that were added, which are 0 at rest."""
    found = [on_sides(equation, lambda side: rewrite(side, lambda n: _opened(n, moving))) for equation in equations]
    if _count(found) == len(moving):
        return found, []
    laws = {e.left: e.right for e in reversed(found) if e.right and _rates(e.left) == [e.left] and not _rates(e.right)}
    solved = [e if e.left in laws and laws[e.left] is e.right else _replaced(e, laws) for e in found]
    if _count(solved) == len(moving):
        return solved, []
    rates = list(dict.fromkeys(rate for equation in found for rate in _rates(residual(equation))))
    highest = {rate.arguments[0]: rate for rate in sorted(rates, key=lambda rate: order_of(rate) or 1)}
    new: dict[Expr, Name] = {
        rate: Name(names.fresh(f"d{level.name}", f"d_{level.name}"))
        for level, rate in highest.items()
        if isinstance(level, Name)
    }
    found = [*(_replaced(equation, new) for equation in found), *map(Equation, new, new.values())]
    if _count(found) != len(moving):
        place = next((rate.at for rate in rates if rate not in new), None)
        message = (
            "continuo needs one equation with a diff for each state and jump, and a higher derivative is in the way"
        )
        raise UnsupportedError(message, place, "give the first derivative a variable of its own")
    return found, [name.name for name in new.values()]


def _rates(expression: Expr) -> list[Call]:
    return [node for node in walk(expression) if isinstance(node, Call) and node.function == "diff"]


def _count(equations: Sequence[Equation]) -> int:
    return sum(bool(_rates(residual(equation))) for equation in equations)


def _replaced(equation: Equation, rates: Mapping[Expr, Expr]) -> Equation:
    return on_sides(equation, lambda side: rewrite(side, lambda n: rates.get(n, n) if is_call(n, "diff") else n))


def _rate(name: Expr, order: int) -> Call:
    return Call("diff", (name, Number(order))[: 1 + (order > 1)])


def _opened(node: Expr, moving: Collection[str]) -> Expr:
    if not (isinstance(node, Call) and node.function == "diff"):
        return node
    level, order = node.arguments[0], order_of(node) or 1
    if isinstance(level, Name) and level.name in moving:
        return node if len(node.arguments) == 1 else _rate(level, order)
    level = without_logic(level)
    for _ in range(order):
        level = of_bounded_size(_chain_rule(level, moving), node.at)
    return level


def _chain_rule(level: Expr, moving: Collection[str]) -> Expr:
    """While it is differentiated, the k-th derivative of x stands as the name x(+k)."""

    def hidden(node: Expr) -> Expr | None:
        match node:
            case Call("diff", (Name(name), *_)):
                return Name(name, order_of(node) or 1)
        return None

    def shown(node: Expr) -> Expr:
        return _rate(Name(node.name), node.shift) if isinstance(node, Name) and node.shift else node

    level = rewrite_outermost(level, hidden)
    dated = dict.fromkeys(n for n in walk(level) if isinstance(n, Name) and (n.name in moving or n.name == TIME))
    terms = (times(derivative(level, n), ONE if n.name == TIME else Name(n.name, n.shift + 1)) for n in dated)
    return rewrite(simplified(total(terms), moving), shown)
