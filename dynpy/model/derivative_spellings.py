"""Other people's ways to write a time derivative, which get a pointer to `diff(x)`."""

from __future__ import annotations

import re

from dynpy.model.symbols import Kind, SymbolTable
from dynpy.syntax.expressions import Call, Name

_FUNCTIONS = ("dot", "ddot", "d", "dt", "ddt", "der", "deriv", "derivative")
_AFFIXES = re.compile(r"(?:dot_?|d_?)(\w+?)(?:_?dt)?|(\w+?)_?dot")


def derivative_hint(unknown: Name | Call, symbols: SymbolTable, *, continuous: bool = True) -> str | None:
    """The fix if an undeclared name or function looks like `dot(x)`, `xdot`, or a part of `dx/dt`."""
    if isinstance(unknown, Call):
        if unknown.function.lower() not in _FUNCTIONS:
            return None
        inner = unknown.arguments[0] if unknown.arguments else None
        name = inner.name if isinstance(inner, Name) else "x"
        spelt = f"diff({name}, 2)" if unknown.function.lower() == "ddot" else f"diff({name})"
        return f"write {spelt} for a time derivative" + (not continuous) * f", with var(state) or var(jump) for {name}"
    if not continuous:  # there dy is more often a growth rate, and dt a parameter
        return None
    if unknown.name == "dt":
        return "write dx/dt as diff(x), and dx = a*dt + b*dW as diff(x) = a + b*dW"
    match = _AFFIXES.fullmatch(unknown.name)
    if match and symbols.kind(name := match[1] or match[2]) is Kind.ENDOGENOUS:
        return f"write diff({name}) for the time derivative of {name}"
    return None
