"""Whether the equations of `model(linear)` are linear, from their text."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from dynpy.model.symbols import VARIABLES, SymbolTable
from dynpy.syntax.expressions import Binary, Call, Expectation, Expr, Name, Number, Sum, Unary, fold
from dynpy.syntax.statements import LocalDefinition


class Dependence(NamedTuple):
    variables: frozenset[str] = frozenset()
    nonlinear: tuple[tuple[Expr, frozenset[str]], ...] = ()  # each innermost nonlinear term, with its variables


class Linearity:
    def __init__(self, symbols: SymbolTable, local_definitions: Mapping[str, LocalDefinition]) -> None:
        self._symbols = symbols
        self._locals: dict[str, Dependence] = {}
        for name, local in local_definitions.items():
            self._locals[name] = self.of(local.value)

    def of(self, expression: Expr) -> Dependence:
        return fold(expression, self._visit)

    def _visit(self, node: Expr, below: list[Dependence]) -> Dependence:
        if isinstance(node, Name):
            is_variable = self._symbols.kind(node.name) in VARIABLES
            return Dependence(frozenset([node.name])) if is_variable else self._locals.get(node.name, Dependence())
        if _is_constant(node):
            return Dependence()
        variables = frozenset().union(*(one.variables for one in below))
        nonlinear = tuple({id(term[0]): term for one in below for term in one.nonlinear}.values())
        if variables and not _keeps_linear(node, [bool(one.variables) for one in below]):
            is_new = variables - frozenset().union(*(names for _, names in nonlinear))
            nonlinear += ((node, variables),) if is_new else ()
        return Dependence(variables, nonlinear)


def _is_constant(node: Expr) -> bool:
    match node:
        case Call(function="steady_state") | Binary("*" | "/", left=Number(0)) | Binary("*" | "^", right=Number(0)):
            return True
    return False


def _keeps_linear(node: Expr, varies: list[bool]) -> bool:
    match node:
        case Sum() | Unary(operator="-") | Expectation() | Call(function="diff" | "adl") | Binary("^", right=Number(1)):
            return True
        case Binary(operator="*"):
            return not all(varies)
        case Binary(operator="/"):
            return not varies[1]
    return False
