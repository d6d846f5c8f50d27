"""Differences of logarithms of negative numbers, such as `log(b) - log(b_ss)` for a debt.

Dynare computes them in complex numbers, where the imaginary parts cancel. If the coefficients of some logarithms sum to
zero, all their arguments can be multiplied by one factor without changing the sum. The factor is chosen so that they
become positive, but only where the model itself fixes their sign. So no solver can wander to a negative root:

- One expression at several dates is divided by one of them. The sign is then that of the start or the steady state.
- An expression paired with parameters is multiplied by their sign, which is 1 in an ordinary model.
- Two expressions of variables are multiplied by the sign of one, but only if the file starts both below zero.
"""

from __future__ import annotations

import contextlib
import math
import random
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

from dynpy.messages.diagnostics import ModelError
from dynpy.model.definition import ModelDefinition, residual
from dynpy.model.evaluation import Scope
from dynpy.model.functions import OPERATORS
from dynpy.model.symbols import VARIABLES, Kind
from dynpy.syntax.expressions import Binary, Call, Expr, Name, Number, Sum, Unary, fold, rewrite, walk, with_children
from dynpy.syntax.printer import format_expression
from dynpy.syntax.statements import Assignment, AssignmentBlock, Equation

_LOGS = {"log": 1.0, "ln": 1.0, "log10": 1 / math.log(10)}
_MOST_LOGS = 40  # in one sum; pairing more would be slow

_Terms = list[tuple[float, Call]]  # logarithms with their coefficients


@dataclass
class _Form:
    """What a node is, with a random number for each parameter. Coefficients that cancel for those always cancel."""

    value: float = math.nan  # of arithmetic on parameters; NaN for anything else
    logs: _Terms = field(default_factory=list)  # those in which the node is linear, and that cancel with none yet

    def times(self, factor: float) -> _Terms:
        return [(factor * coefficient, log) for coefficient, log in self.logs if math.isfinite(factor)]


def with_real_logs(plain: ModelDefinition) -> ModelDefinition:
    rewriter = _Rewriter(plain)
    return replace(
        plain,
        equations=tuple(map(rewriter.equation, plain.equations)),
        static_equations=tuple(map(rewriter.equation, plain.static_equations)),
        locals={name: replace(local, value=rewriter.expression(local.value)) for name, local in plain.locals.items()},
    )


class _Rewriter:
    def __init__(self, plain: ModelDefinition) -> None:
        self._plain = plain
        self._arguments: dict[int, Expr] = {}  # the new one of each logarithm, by its identity

    def equation(self, equation: Equation) -> Equation:
        if (new := self.expression(whole := residual(equation))) is whole:
            return equation
        left, right = new.terms if equation.right and isinstance(new, Sum) else (new, None)
        return replace(equation, left=left, right=right)

    def expression(self, expression: Expr) -> Expr:
        if not 2 <= sum(isinstance(node, Call) and node.function in _LOGS for node in walk(expression)) <= _MOST_LOGS:
            return expression
        tree = rewrite(expression, _log_outside_steady_state)  # which also gives each place a node of its own
        self._arguments = {}
        fold(tree, self._form)
        if not (changed := self._arguments):
            return expression
        return fold(tree, lambda node, new: with_children(node, [changed[id(node)]] if id(node) in changed else new))

    def _form(self, node: Expr, below: list[_Form]) -> _Form:
        match node:
            case Number():
                return _Form(node.value)
            case Name() if self._is_fixed(node):
                return _Form(random.Random(node.name).uniform(1, 2))
            case Call(arguments=(argument,)) if node.function in _LOGS and not self._gets_auxiliary(argument):
                return _Form(logs=[(_LOGS[node.function], node)])
            case Unary(operator="-"):
                return _Form(-below[0].value, below[0].times(-1))
            case Binary(operator="*"):
                left, right = below
                return _Form(left.value * right.value, left.times(right.value) + right.times(left.value))
            case Binary(operator="/"):
                reciprocal = OPERATORS["/"].value(1.0, below[1].value)
                return _Form(below[0].value * reciprocal, below[0].times(reciprocal))
            case Sum():
                signed = list(zip(node.signs, below, strict=True))
                logs = [term for sign, form in signed for term in form.times(sign)]
                return _Form(sum(sign * form.value for sign, form in signed), self._uncancelled(logs))
        return _Form()

    def _uncancelled(self, logs: _Terms) -> _Terms:
        by_stem: dict[str, _Terms] = {}  # the argument without its dates, as text: a deep tree cannot be hashed
        for term in logs:
            by_stem.setdefault(format_expression(rewrite(_argument([term]), _undated)), []).append(term)
        groups = dict(enumerate(by_stem.values()))
        for key, terms in list(groups.items()):
            if _cancel(terms):
                self._change(groups.pop(key), "/", _argument(terms))
        for one, other in combinations(list(groups), 2):
            if one in groups and other in groups and _cancel(groups[one] + groups[other]):
                pair = _argument(groups[one]), _argument(groups[other])
                fixed = next(filter(self._is_fixed, pair), None)
                if fixed or all(_value(argument, self._start) < 0 for argument in pair):
                    self._change(groups.pop(one) + groups.pop(other), "*", Call("sign", (fixed or pair[0],)))
        return [term for terms in groups.values() for term in terms]

    def _change(self, terms: _Terms, operator: str, operand: Expr) -> None:
        for _, log in terms:
            self._arguments[id(log)] = Binary(operator, log.arguments[0], operand, at=log.at)

    def _is_fixed(self, expression: Expr) -> bool:
        names = (use.name for use in self._plain.names_in([expression]) if use.name not in self._plain.locals)
        return all(self._plain.symbols.kind(name) is Kind.PARAMETER for name in names)

    def _gets_auxiliary(self, argument: Expr) -> bool:
        """A far lead's logarithm becomes a variable, which must keep its meaning."""
        kind = self._plain.symbols.kind
        return any(use.shift > (kind(use.name) is Kind.ENDOGENOUS) for use in self._plain.names_in([argument]))

    @cached_property
    def _start(self) -> dict[str, float]:
        """The values that the file's plain assignments give, as far as they need no MATLAB code."""
        values = dict.fromkeys(self._plain.symbols.names(*VARIABLES), 0.0)
        assignments: list[Assignment] = []
        for statement in self._plain.file.statements:
            if isinstance(statement, AssignmentBlock) and statement.keyword in ("initval", "endval"):
                assignments += statement.assignments
            elif isinstance(statement, Assignment):
                assignments.append(statement)
        for assignment in (*assignments, *(self._plain.steady_state_model or ())):
            if isinstance(target := assignment.targets[0], Name):
                values[target.name] = _value(assignment.value, values)
        for name, local in self._plain.locals.items():
            values[name] = _value(local.value, values)
        return values


def _value(expression: Expr, values: dict[str, float]) -> float:
    with contextlib.suppress(ModelError):
        if isinstance(value := Scope(lambda use: values.get(use.name, math.nan)).evaluate(expression), float):
            return value
    return math.nan


def _argument(terms: _Terms) -> Expr:
    return terms[0][1].arguments[0]


def _cancel(terms: _Terms) -> bool:
    coefficients = [coefficient for coefficient, _ in terms]
    return abs(sum(coefficients)) < 1e-14 * sum(map(abs, coefficients))


def _undated(node: Expr) -> Expr:
    match node:
        case Name():
            return Name(node.name)
        case Call(function="steady_state", arguments=(inner,)):
            return inner
    return node


def _log_outside_steady_state(node: Expr) -> Expr:
    match node:
        case Call(function="steady_state", arguments=(Call(arguments=(inner,)) as log,)) if log.function in _LOGS:
            return replace(log, arguments=(replace(node, arguments=(inner,)),))
    return node
