"""The size of the terms of each equation, against which its residual is judged.

For a + b - c it is |a| + |b| + |c|. Inside products and functions the sizes are carried by the first derivative, as in
a running error analysis. So rounding leaves a residual of about 1e-16 of this size, whatever the units.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import casadi

from dynpy.model.casadi_functions import SX

# CasADi's operators take eight times as long as these calls.
_abs = partial(casadi.SX.unary, casadi.OP_FABS)
_plus, _times, _over, _power, _less, _least, _only_if = (
    partial(casadi.SX.binary, getattr(casadi, f"OP_{name}"))
    for name in ("ADD", "MUL", "DIV", "POW", "LT", "FMIN", "IF_ELSE_ZERO")
)
_ONE = casadi.SX(1)


class _Sized:
    """A subexpression. `carried` is its size, or None if nothing in it cancels and its size is its absolute value."""

    def __init__(self, value: SX, carried: SX | None = None) -> None:
        self.value, self.carried = value, carried

    @property
    def size(self) -> SX:
        return _abs(self.value) if self.carried is None else self.carried


def term_sizes(residuals: SX) -> SX:
    """A dense column with the size of each residual's terms."""
    known: dict[int, _Sized] = {}
    roots = casadi.densify(residuals).elements()
    pending = list(roots)
    while pending:  # not by recursion, since a sum of many terms is a deep tree
        node = pending[-1]
        if node.element_hash() in known:
            pending.pop()
            continue
        rule = _RULES.get(node.op())
        operands = [node.dep(index) for index in range(node.n_dep())] if rule else []
        if missing := [operand for operand in operands if operand.element_hash() not in known]:
            pending += missing
        else:
            carried = rule(node, *(known[operand.element_hash()] for operand in operands)) if rule else None
            known[node.element_hash()] = _Sized(node, carried)
    return casadi.densify(casadi.vcat([casadi.SX(0, 1), *(known[root.element_hash()].size for root in roots)]))


def _sum(_: SX, a: _Sized, b: _Sized) -> SX:
    return _plus(a.size, b.size)


def _product(_: SX, a: _Sized, b: _Sized) -> SX | None:
    parts = [_times(_abs(other.value), own.carried) for own, other in ((a, b), (b, a)) if own.carried is not None]
    return _plus(*parts) if len(parts) == 2 else next(iter(parts), None)


def _quotient(value: SX, a: _Sized, b: _Sized) -> SX | None:
    if b.carried is None:
        return None if a.carried is None else _over(a.carried, _abs(b.value))
    through_divisor = _times(_abs(value), b.carried)
    return _over(through_divisor if a.carried is None else _plus(a.carried, through_divisor), _abs(b.value))


def _raised(value: SX, base: _Sized, exponent: _Sized) -> SX | None:
    if base.carried is None:
        return None
    slope = _times(exponent.value, _power(_abs(base.value), _plus(exponent.value, casadi.SX(-1))))
    return _plus(_abs(value), _times(_abs(slope), base.carried))


def _exponential(value: SX, a: _Sized) -> SX | None:
    return None if a.carried is None else _times(value, _plus(_ONE, a.carried))


def _logarithm(value: SX, a: _Sized) -> SX:
    return _plus(_abs(value), _ONE if a.carried is None else _over(a.carried, _abs(a.value)))


def _bounded_slope(value: SX, a: _Sized) -> SX:
    return _plus(_abs(value), _least(a.size, _ONE))


def _either(takes_first: SX, a: _Sized, b: _Sized) -> SX:
    return _plus(_only_if(takes_first, a.size), _only_if(casadi.SX.unary(casadi.OP_NOT, takes_first), b.size))


_BY_NAME: dict[str, Callable[..., SX | None]] = {
    "ADD SUB": _sum,
    "MUL": _product,
    "DIV": _quotient,
    "POW CONSTPOW": _raised,
    "EXP": _exponential,
    "LOG": _logarithm,
    "NEG FABS": lambda _, a: a.carried,
    "TWICE": lambda value, a: _product(value, _Sized(casadi.SX(2)), a),
    "SQ": lambda value, a: _product(value, a, a),
    "INV": lambda value, a: _quotient(value, _Sized(_ONE), a),
    "SQRT": lambda value, a: _raised(value, a, _Sized(casadi.SX(0.5))),
    "SIN COS TAN ASIN ACOS ATAN SINH COSH TANH ASINH ACOSH ATANH ERF": _bounded_slope,
    "IF_ELSE_ZERO": lambda _, test, a: None if a.carried is None else _only_if(test.value, a.carried),
    "FMAX": lambda _, a, b: _either(_less(b.value, a.value), a, b),
    "FMIN": lambda _, a, b: _either(_less(a.value, b.value), a, b),
}
# Any other node, such as a name, a comparison or a user's function, has the size of its value.
_RULES = {getattr(casadi, f"OP_{name}"): rule for names, rule in _BY_NAME.items() for name in names.split()}
