"""Expressions in the functions, numbers and operators that continuo reads."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from dataclasses import replace

from dynpy.messages.diagnostics import UnsupportedError
from dynpy.model.continuous.paths import SHAPES
from dynpy.syntax.expressions import Binary, Call, Expr, Name, Number, Unary, children, rewrite, with_children
from dynpy.syntax.reader import parse_expression
from dynpy.translate.shared.trees import COMPARISONS, ONE, ZERO, of_bounded_size, substitute, tidy

_KNOWN = "exp ln log log10 sqrt sin cos tan asin acos atan sinh cosh tanh abs sign erf min max if diff steady_state"
_FUNCTIONS = frozenset((*_KNOWN.split(), *SHAPES))
_FORMULAS = {
    "cbrt": "sign(x)*abs(x)^(1/3)",
    "asinh": "log(x + sqrt(x^2 + 1))",
    "acosh": "log(x + sqrt(x^2 - 1))",
    "atanh": "log((1 + x)/(1 - x))/2",
    "erfc": "1 - erf(x)",
    "normcdf": "(1 + erf((x - mean)/deviation/sqrt(2)))/2",
    "normpdf": f"exp(-((x - mean)/deviation)^2/2)/deviation/{math.sqrt(2 * math.pi)!r}",
}
_NUMBER = re.compile(r"\d+(\.\d+)?([eE][-+]?\d+)?")
_INFINITY = Number(1e300)


def plain_expression(expression: Expr, known: Collection[str]) -> Expr:
    """Raises `UnsupportedError` for a function that has no formula there, and for a name that is not `known`."""

    def rule(node: Expr) -> Expr:
        match node:
            case Number(value) if math.isnan(value):
                raise UnsupportedError("continuo has no NaN", node.at, "give a number")
            case Number(value):
                return _INFINITY if math.isinf(value) else node if _NUMBER.fullmatch(node.spelling) else Number(value)
            case Name(name) if name not in known:
                raise UnsupportedError(f"continuo has no MATLAB variable such as '{name}'", node.at, "use a parameter")
            case Unary("+", operand):
                return operand
            case Binary(operator) if operator in COMPARISONS:
                return with_children(node, list(map(_unchained, children(node))))
            case Call(function, arguments) if function in _FORMULAS:
                given = {"mean": ZERO, "deviation": ONE} | dict(
                    zip(("x", "mean", "deviation"), arguments, strict=False)
                )
                formula = parse_expression(_FORMULAS[function], ("x", "mean", "deviation"))
                return tidy(of_bounded_size(substitute(formula, given), node.at))
            case Call(function) if function not in _FUNCTIONS:
                raise UnsupportedError(f"continuo has no function '{function}'", node.at, "write out its formula")
        return node

    return rewrite(expression, rule)


def plain_bound(bound: Expr, known: Collection[str]) -> Expr:
    """Only the domain of a variable may be infinite."""
    return rewrite(plain_expression(bound, known), lambda n: replace(n, spelling="inf") if n is _INFINITY else n)


def _unchained(side: Expr) -> Expr:
    return Call("if", (side, ONE, ZERO)) if isinstance(side, Binary) and side.operator in COMPARISONS else side
