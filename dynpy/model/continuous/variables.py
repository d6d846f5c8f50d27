"""The role and domain of each variable, and the derivatives that the equations take of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from math import inf

from dynpy.model.definition import ModelDefinition, residual
from dynpy.model.evaluation import constant
from dynpy.model.symbols import Kind, Symbol
from dynpy.syntax.expressions import Call, Expr, Listing, Name, Number, fold

TIME = "t"
MAX_DERIVATIVE = 20
DOMAIN_OPTIONS = ("positive", "negative", "boundaries")

Orders = Mapping[str, tuple[int, Name]]  # the highest derivative taken of each name, and where


class Role(StrEnum):
    STATE = "state"
    JUMP = "jump"
    ALGEBRAIC = "algebraic"


@dataclass(frozen=True)
class Variable:
    """A declared variable, or a derivative of one that stands in a chain of first-order equations."""

    origin: str
    role: Role
    order: int = 0
    domain: tuple[Expr, Expr] | None = None

    @property
    def name(self) -> str:
        return derivative_name(self.origin, self.order)


def derivative_name(name: str, order: int) -> str:
    return name if order == 0 else f"diff({name})" if order == 1 else f"diff({name}, {order})"


def role_of(symbol: Symbol) -> Role:
    return next((role for role in (Role.STATE, Role.JUMP) if symbol.option(role)), Role.ALGEBRAIC)


def domain_of(symbol: Symbol) -> tuple[Expr, Expr] | None:
    if symbol.option("positive"):
        return Number(0.0), Number(inf)
    if symbol.option("negative"):
        return Number(-inf), Number(0.0)
    option = symbol.option("boundaries")
    if option and isinstance(option.value, Listing) and len(option.value.items) == 2:
        return option.value.items[0], option.value.items[1]
    return None


def order_of(call: Call) -> int | None:
    """The k of `diff(x, k)`; None if the call is malformed."""
    if len(call.arguments) not in (1, 2) or call.keywords:
        return None
    order = constant(call.arguments[1]) if len(call.arguments) == 2 else 1.0
    return int(order) if order is not None and order.is_integer() and 1 <= order <= MAX_DERIVATIVE else None


def derivative_orders(definition: ModelDefinition) -> Orders:
    """Of every name in the equations, looking through `#` variables and nested `diff` calls."""
    orders_in = order_finder(definition)
    return _highest([orders_in(residual(equation)) for equation in definition.equations])


def order_finder(definition: ModelDefinition) -> Callable[[Expr], Orders]:
    """Gives the same for any one expression of the model block."""
    in_locals: dict[str, Orders] = {}

    def visit(node: Expr, below: list[Orders]) -> Orders:
        if isinstance(node, Name):
            return in_locals.get(node.name, {node.name: (0, node)})
        if isinstance(node, Call) and node.function == "steady_state":
            return {}
        if isinstance(node, Call) and node.function == "diff" and below:
            return {name: (order + (order_of(node) or 1), use) for name, (order, use) in below[0].items()}
        return _highest(below)

    for name, local in definition.locals.items():
        in_locals[name] = fold(local.value, visit)
    return lambda expression: fold(expression, visit)


def _highest(parts: list[Orders]) -> Orders:
    merged: dict[str, tuple[int, Name]] = {}
    for part in parts:
        merged.update({name: use for name, use in part.items() if name not in merged or use[0] > merged[name][0]})
    return merged


def first_order_variables(definition: ModelDefinition) -> tuple[Variable, ...]:
    """States, jumps, then algebraic variables. Each is followed by its derivatives below the highest."""
    orders = derivative_orders(definition)
    return tuple(
        Variable(symbol.name, role, order, None if order else domain_of(symbol))
        for role in Role
        for symbol in definition.symbols.of_kind(Kind.ENDOGENOUS)
        if role_of(symbol) is role
        for order in range(max(1, orders[symbol.name][0] if symbol.name in orders else 0))
    )
