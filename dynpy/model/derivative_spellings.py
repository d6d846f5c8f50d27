"""Other people's ways to write a time derivative, which get a pointer to `diff(x)`."""

from __future__ import annotations

import re

from dynpy.model.symbols import Kind, SymbolTable
from dynpy.syntax.expressions import Call, Name

_FUNCTIONS = ("dot", "ddot", "d", "dt", "ddt", "der", "deriv", "derivative")
_AFFIXES = re.compile(r"(?:dot_?|d_?)(\w+?)(?:_?dt)?|(\w+?)_?dot")


def derivative_hint(unknown: Name | Call, symbols: SymbolTable, *, continuous: bool = True) -> str | None:
    """The fix if an undeclared name or function looks like `dot(x)`, `xdot`, or a part of `dx/dt`."""
    roles = "" if continuous else ", and declare its variable with var(state) or var(jump)"
    if isinstance(unknown, Call):
        if unknown.function.lower() not in _FUNCTIONS or not unknown.arguments:
            return None
        name = inner.name if isinstance(inner := unknown.arguments[0], Name) else "x"
        return f"write diff({name}{', 2' * (unknown.function.lower() == 'ddot')}) for a time derivative{roles}"
    if unknown.name == "dt":
        forms = "dx/dt as diff(x), and dx = a*dt + b*dW as diff(x) = a + b*dW"
        return (
            f"write {forms}" if continuous else f"declare it as a parameter; or in continuous time write {forms}{roles}"
        )
    if not continuous:  # there dy is more often a growth rate
        return None
    match = _AFFIXES.fullmatch(unknown.name)
    if match and symbols.kind(name := match[1] or match[2]) is Kind.ENDOGENOUS:
        return f"write diff({name}) for the time derivative of {name}"
    return None
