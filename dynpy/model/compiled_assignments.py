"""A block of assignments, with each run of arithmetic lines compiled to one CasADi function.

The lines are evaluated once on CasADi's symbols, by the `Scope` that otherwise evaluates them on numbers. So the
operations keep the author's order, as in Dynare, and SymPy is not loaded.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

import casadi
import numpy as np

from dynpy.model.casadi_functions import CASADI_FUNCTIONS, SX
from dynpy.model.evaluation import Scope
from dynpy.model.functions import FUNCTIONS, OPERATORS
from dynpy.model.kernel import Kernel
from dynpy.syntax.expressions import Binary, Call, Expr, Name, Number, Sum, Unary, walk
from dynpy.syntax.statements import Assignment

# Comparisons are left out, because they would hide an operand that is NaN or complex.
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow}
_INEXACT_IN_TAILS = ("erfc", "normcdf")  # CasADi has only erf, and 1 - erf loses the digits of a small probability
_FUNCTIONS = {name: builtin for name, builtin in FUNCTIONS.items() if name not in _INEXACT_IN_TAILS}
_BY_MATLAB_NAME: dict[str, Callable[..., SX]] = {
    **{OPERATORS[name].matlab: function for name, function in _OPERATORS.items()},
    **{builtin.matlab: CASADI_FUNCTIONS[builtin.matlab] for builtin in _FUNCTIONS.values()},
}


class Segment:
    """Consecutive lines. Those that are not compiled, such as calls of MATLAB functions, are the caller's to run."""

    def __init__(self, lines: Sequence[Assignment], *, compiled: bool) -> None:
        self.lines = lines
        self._inputs: dict[str, SX] = {}
        self._targets = [target.name for line in lines for target in line.targets if isinstance(target, Name)]
        self._kernel = self._compile() if compiled else None

    def run(self, values: dict[str, Any]) -> Sequence[Assignment]:
        """Assign into `values` for as long as everything is a finite real number. Returns the lines that are left."""
        inputs = [values[name] for name in self._inputs]
        if self._kernel is None or not set(map(type, inputs)) <= {float}:
            return self.lines
        if not np.isfinite(vector := np.array(inputs)).all():
            return self.lines
        results = self._kernel(vector)
        finite = np.isfinite(results)
        done = len(results) if finite.all() else int(finite.argmin())
        values.update(zip(self._targets[:done], results.tolist(), strict=False))
        return self.lines[done:]

    def _compile(self) -> Kernel:
        known: dict[str, SX] = {}

        def lookup(name: Name) -> SX:
            if name.name not in known:
                known[name.name] = self._inputs[name.name] = casadi.SX.sym("input")
            return known[name.name]

        results = []
        for target, line in zip(self._targets, self.lines, strict=True):
            known[target] = symbolic_value(line.value, lookup)
            results.append(known[target])
        inputs = casadi.vertcat(casadi.SX(0, 1), *self._inputs.values())
        return Kernel(casadi.Function("assignments", [inputs], [casadi.densify(casadi.vertcat(*results))]))


def compile_assignments(lines: Sequence[Assignment]) -> list[Segment]:
    return [Segment(tuple(group), compiled=compiled) for compiled, group in groupby(lines, _is_arithmetic)]


def symbolic_value(expression: Expr, lookup: Callable[[Name], SX]) -> SX | None:
    """None if the expression is more than arithmetic."""
    if not all(map(_is_compilable, walk(expression))):
        return None
    scope = Scope(lookup, lambda function, operands, _: _BY_MATLAB_NAME[function](*map(_symbolic, operands)))
    return _symbolic(scope.evaluate(expression))


def _symbolic(value: SX) -> SX:
    return casadi.SX(value) if isinstance(value, float) else value


def _is_arithmetic(line: Assignment) -> bool:
    return len(line.targets) == 1 and all(map(_is_compilable, walk(line.value)))


def _is_compilable(node: Expr) -> bool:
    if isinstance(node, Call):
        return node.function in _FUNCTIONS and len(node.arguments) in _FUNCTIONS[node.function].arities
    if isinstance(node, Binary | Unary):
        return node.operator in _OPERATORS
    return isinstance(node, Name | Number | Sum)
