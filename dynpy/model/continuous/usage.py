"""What an expression may hold at each place of a continuous-time file."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from dynpy.messages.diagnostics import Diagnostic, did_you_mean, error
from dynpy.model.continuous.paths import SHAPES
from dynpy.model.continuous.variables import MAX_DERIVATIVE, TIME, order_of
from dynpy.model.definition import ModelDefinition
from dynpy.model.derivative_spellings import derivative_hint
from dynpy.model.functions import CONTINUOUS_FUNCTIONS
from dynpy.model.symbols import FORCING, Kind
from dynpy.syntax.expressions import Call, Expr, Name, Table, children, walk
from dynpy.syntax.statements import Native

HORIZON = "T"


@dataclass(frozen=True)
class Usage:
    where: str  # "a path"
    allowed: str  # "t and parameters"
    kinds: tuple[Kind, ...]
    calls: Collection[str] = ()  # besides the built-in functions
    outer_names: bool = True  # whether a MATLAB variable will do
    outer_calls: bool = True  # whether a MATLAB function will do
    timed: bool = True


EQUATION = Usage("an equation", "", (Kind.ENDOGENOUS, *FORCING, Kind.PARAMETER), ("diff", "steady_state"), False, False)
OBSERVATION = Usage(
    "an observation equation", "variables and parameters", EQUATION.kinds, ("steady_state",), False, False, False
)
PATH = Usage("a path", "t and parameters", (Kind.PARAMETER,), SHAPES.keys(), outer_calls=False)
BOUND = Usage("a bound", "parameters and exogenous variables", (Kind.PARAMETER, *FORCING))
NUMBER = Usage("a constant", "numbers and parameters", (Kind.PARAMETER,), timed=False)
BLOCK_LINE = Usage("this line", "parameters, exogenous variables and earlier lines", BOUND.kinds)
START_LINE = Usage("a start value", f"steady_state(...), {BLOCK_LINE.allowed}", BOUND.kinds, ("steady_state",))
_AT_REST = Usage("steady_state()", "", EQUATION.kinds)
_HOMES = {"diff": "the model block", "steady_state": "the model block and initval"} | dict.fromkeys(SHAPES, "paths")


class UsageChecker:
    def __init__(self, definition: ModelDefinition) -> None:
        self._symbols, self._locals = definition.symbols, definition.locals
        self._has_matlab = any(isinstance(statement, Native) for statement in definition.file.statements)

    def faults(self, expression: Expr, usage: Usage, defined: Collection[str] = ()) -> Iterator[Diagnostic]:
        """`defined` holds the names that earlier lines of the block gave a value."""
        pending = [expression]
        while pending:
            node = pending.pop()
            if isinstance(node, Name) and node.name not in defined:
                yield from self._name(node, usage, defined)
            elif isinstance(node, Call) and node.function == "steady_state" and node.function in usage.calls:
                yield from self._steady_state(node, usage, defined)
                continue
            elif isinstance(node, Call):
                yield from self._call(node, usage)
            pending += reversed(children(node))

    def replacement_faults(self, table: Expr) -> Iterator[Diagnostic]:
        """For `e={z: 0}`."""
        if not isinstance(table, Table):
            yield error("'e' needs exogenous variables and their values", table.at, "write e={z: 0}")
            return
        for name, value in table.items:
            yield from filter(None, [self._symbols.mismatch(Name(name, at=value.at), *FORCING)])
            yield from self.faults(value, NUMBER)

    def _name(self, name: Name, usage: Usage, defined: Collection[str]) -> Iterator[Diagnostic]:
        kind = self._symbols.kind(name.name)
        if kind in usage.kinds or (name.name == TIME and usage.timed):
            return
        if name.name == TIME:
            yield error(f"time has no value in {usage.where}", name.at, f"use only {usage.allowed}")
        elif kind is Kind.LOCAL or (usage is EQUATION and name.name in self._locals):
            yield error(f"'{name.name}' is used before its '#' line", name.at, "move its definition above this line")
        elif kind is not None:
            message = f"'{name.name}' is {kind.described}, which has no value in {usage.where}"
            yield error(message, name.at, f"use only {usage.allowed}" if usage.allowed else None)
        elif not (usage.outer_names and (self._has_matlab or name.name in (HORIZON, "pi"))):
            hint = derivative_hint(name, self._symbols) or did_you_mean(name.name, [*self._symbols, *defined])
            yield error(f"'{name.name}' is not declared", name.at, hint or "declare it with var, varexo or parameters")

    def _call(self, call: Call, usage: Usage) -> Iterator[Diagnostic]:
        name, count = call.function, len(call.arguments)
        if name in _HOMES and name not in usage.calls:
            hint = "give it to an exogenous variable as its path, or use if()" if name in SHAPES else "remove it"
            if name == "diff" and usage is OBSERVATION:
                hint = "for the change since the last row of the data, write y - y(-1)"
            yield error(f"{name}() is allowed only in {_HOMES[name]}", call.at, hint)
        elif name in SHAPES:
            if count != len(arguments := SHAPES[name][0]) or call.keywords:
                yield error(
                    f"{name} takes {len(arguments)} arguments", call.at, f"write {name}({', '.join(arguments)})"
                )
        elif name == "diff":
            if order_of(call) is None:
                message = f"diff needs an expression and, if any, a whole order from 1 to {MAX_DERIVATIVE}"
                yield error(message, call.at, "write diff(x) or diff(x, 2)")
        elif name in CONTINUOUS_FUNCTIONS:
            if count not in (arities := CONTINUOUS_FUNCTIONS[name].arities) or call.keywords:
                wanted = " or ".join(map(str, arities)) if len(arities) < 3 else "2 or more"
                yield error(f"{name} is given {count} arguments", call.at, f"give it {wanted}")
        elif name in self._symbols:
            hint = "for a product, write '*' before the bracket"
            yield error(f"'{name}' is {self._symbols[name].kind.described}, not a function", call.at, hint)
        elif not (usage.outer_calls and self._has_matlab):
            fix = derivative_hint(call, self._symbols) or did_you_mean(name, [*CONTINUOUS_FUNCTIONS, *usage.calls])
            yield error(f"there is no function '{name}'", call.at, fix or "use the built-in functions")

    def _steady_state(self, call: Call, usage: Usage, defined: Collection[str]) -> Iterator[Diagnostic]:
        keys = [key for key, _ in call.keywords]
        if len(call.arguments) != 1 or keys not in ([], ["e"] if usage is START_LINE else []):
            hint = "write steady_state(K)" + (" or steady_state(K, e={z: 0})" if usage is START_LINE else "")
            yield error("steady_state has the wrong arguments", call.at, hint)
            return
        inner = next((n for n in walk(call.arguments[0]) if isinstance(n, Call) and n.function == "diff"), None)
        if inner:
            yield error("a derivative is 0 at the steady state", inner.at, "write 0")
            return
        yield from self.faults(call.arguments[0], usage if usage in (EQUATION, OBSERVATION) else _AT_REST, defined)
        for _, table in call.keywords:
            yield from self.replacement_faults(table)
