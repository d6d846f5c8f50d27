"""The derivative of a syntax tree by one dated variable. Unlike SymPy's, it keeps the author's order of terms."""

from __future__ import annotations

from functools import cache

from dynpy.syntax.expressions import Binary, Call, Expr, Name, Sum, Unary, children, fold
from dynpy.syntax.reader import parse_expression
from dynpy.translate.shared.trees import COMPARISONS, ONE, ZERO, substitute, tidy, times, total

# By each argument in turn, with the arguments called u, v and w.
_PARTIALS = {
    "*": ("v", "u"),
    "/": ("1/v", "-u/v^2"),
    "^": ("v*u^(v - 1)", "u^v*log(u)"),
    "exp": ("exp(u)",),
    "log": ("1/u",),
    "ln": ("1/u",),
    "log10": ("1/(u*log(10))",),
    "sqrt": ("1/(2*sqrt(u))",),
    "cbrt": ("1/(3*cbrt(u)^2)",),
    "sin": ("cos(u)",),
    "cos": ("-sin(u)",),
    "tan": ("1/cos(u)^2",),
    "asin": ("1/sqrt(1 - u^2)",),
    "acos": ("-1/sqrt(1 - u^2)",),
    "atan": ("1/(1 + u^2)",),
    "sinh": ("cosh(u)",),
    "cosh": ("sinh(u)",),
    "tanh": ("1/cosh(u)^2",),
    "asinh": ("1/sqrt(u^2 + 1)",),
    "acosh": ("1/sqrt(u^2 - 1)",),
    "atanh": ("1/(1 - u^2)",),
    "erf": ("sqrt(8)*normpdf(sqrt(2)*u)",),
    "erfc": ("-sqrt(8)*normpdf(sqrt(2)*u)",),
    "normcdf": ("normpdf(u)",),
    "normpdf": ("-u*normpdf(u)",),
    "abs": ("sign(u)",),
    "max": ("u >= v", "u < v"),
    "min": ("u <= v", "u > v"),
}
_OF_THREE = {
    "normcdf": ("normpdf(u, v, w)", "-normpdf(u, v, w)", "(v - u)/w*normpdf(u, v, w)"),
    "normpdf": tuple(f"{f}*normpdf(u, v, w)" for f in ("(v - u)/w^2", "(u - v)/w^2", "((u - v)^2/w^3 - 1/w)")),
}
_FLAT = frozenset(("sign", "steady_state", *COMPARISONS))
_parsed = cache(parse_expression)


def derivative(expression: Expr, variable: Name) -> Expr:
    def visit(node: Expr, below: list[Expr]) -> Expr:
        if isinstance(node, Name):
            return ONE if node == variable else ZERO
        if all(slope is ZERO for slope in below):
            return ZERO
        if isinstance(node, Sum):
            return Sum(tuple(below), node.signs)
        if isinstance(node, Unary):
            return Unary(node.operator, below[0])
        assert isinstance(node, Binary | Call)
        function = node.operator if isinstance(node, Binary) else node.function
        if function in _FLAT:
            return ZERO
        arguments = dict(zip("uvw", children(node), strict=False))
        partials = zip((_OF_THREE if len(below) == 3 else _PARTIALS)[function], below, strict=True)
        return total(
            times(substitute(_parsed(text), arguments), slope) for text, slope in partials if slope is not ZERO
        )

    return tidy(fold(expression, visit))
