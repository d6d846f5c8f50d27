"""What all ways to write derivatives as differences share: the step, and a variable for each higher derivative."""

from __future__ import annotations

from dynpy.messages.diagnostics import UnsupportedError
from dynpy.model.continuous.variables import TIME, Variable, first_order_variables, order_of
from dynpy.model.definition import ModelDefinition
from dynpy.model.symbols import FORCING
from dynpy.syntax.expressions import Call, Expr, Name, rewrite
from dynpy.syntax.statements import Equation, LocalDefinition
from dynpy.translate.passes.choose_names import Names
from dynpy.translate.shared.result import Notes
from dynpy.translate.shared.trees import names_of, of_bounded_size, substitute


class Differencing:
    """A rule sets `locals`, the author's `equations`, and `chains` for the higher derivatives."""

    locals: list[LocalDefinition]
    equations: list[Equation]
    chains: list[Equation]

    def __init__(self, definition: ModelDefinition, names: Names, notes: Notes) -> None:
        self._definition, self._names, self._notes = definition, names, notes
        self.step = names.fresh("dt", "h", "period_length")
        self.variables: dict[str, Variable] = {
            names.fresh(f"{v.origin}_d{v.order}") if v.order else v.origin: v for v in first_order_variables(definition)
        }
        self._by_order = {(v.origin, v.order): name for name, v in self.variables.items()}
        self._written_out: dict[str, Expr] = {}

    def means(self) -> list[LocalDefinition]:
        """The values at the middle of the period, if the equations use any."""
        return []

    def _links(self) -> list[tuple[str, str]]:
        """Each variable of a chain that has a next one, and that one."""
        return [(self._by_order[v.origin, v.order - 1], name) for name, v in self.variables.items() if v.order]

    def _steady_state(self, node: Call) -> Expr:
        inner = self._inlined(node.arguments[0])
        if any(name == TIME or self._definition.symbols.kind(name) in FORCING for name in names_of(inner)):
            hint = "use a parameter for that value"
            raise UnsupportedError("Dynare's STEADY_STATE takes no exogenous variable or time", node.at, hint)
        return Call("steady_state", (inner,), at=node.at)

    def _differenced(self, node: Call) -> tuple[Expr, Name | None]:
        """What `diff` takes the last derivative of, and the chain's variable that is that derivative, if any."""
        level = self._level(node.arguments[0], (order_of(node) or 1) - 1)
        known = self._next_in_chain(level.name) if isinstance(level, Name) else None
        return level, Name(known) if known else None

    def _next_in_chain(self, name: str) -> str | None:
        variable = self.variables.get(name)
        return self._by_order.get((variable.origin, variable.order + 1)) if variable else None

    def _inlined(self, expression: Expr) -> Expr:
        used = names_of(expression) & self._definition.locals.keys()
        for name in used - self._written_out.keys():
            self._written_out[name] = self._inlined(self._definition.locals[name].value)
        return of_bounded_size(substitute(expression, self._written_out), expression.at) if used else expression

    def _level(self, expression: Expr, order: int) -> Expr:
        """A derivative that is itself differentiated, in terms of the chain's variables."""

        def inner(node: Expr) -> Expr:
            is_rate = isinstance(node, Call) and node.function == "diff"
            return self._level(node.arguments[0], order_of(node) or 1) if isinstance(node, Call) and is_rate else node

        expression = rewrite(self._inlined(expression), inner)
        for _ in range(order):
            known = self._next_in_chain(expression.name) if isinstance(expression, Name) else None
            expression = Name(known) if known else self._chain_rule(expression)
        return expression

    def _chain_rule(self, expression: Expr) -> Expr:
        from dynpy.translate.shared.calculus import NoFormulaError, from_calculus, symbol, to_calculus

        value = to_calculus(expression)
        rates = {name: symbol(rate) for name in names_of(expression) if (rate := self._next_in_chain(name))}
        try:
            return from_calculus(sum(value.diff(symbol(name)) * rate for name, rate in (rates | {TIME: 1}).items()))
        except NoFormulaError:
            hint = "give the expression a variable and an equation of its own"
            raise UnsupportedError("this expression cannot be differentiated twice", expression.at, hint) from None
