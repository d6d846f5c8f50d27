"""Rewrite a discrete model's shorthand as plain leads and lags, keeping the author's term order.

Afterwards no `predetermined_variables`, `diff`, `adl`, trend or deflator is left.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import reduce

from dynpy.messages.diagnostics import ModelError
from dynpy.model.definition import ModelDefinition
from dynpy.model.symbols import Kind, Symbol, SymbolTable, adl_terms
from dynpy.syntax.expressions import Binary, Call, Expectation, Expr, Name, Number, Sum, rewrite, walk
from dynpy.syntax.statements import Equation

Rule = Callable[[Expr], Expr]
_MAX_NODES = 1_000_000  # each nested diff doubles its argument


def shifted(expression: Expr, periods: int, symbols: SymbolTable) -> Expr:
    """The same expression `periods` later. A `#` variable takes the shift like any other."""

    def rule(node: Expr) -> Expr:
        if isinstance(node, Name) and symbols.kind(node.name) is not Kind.PARAMETER:
            return Name(node.name, node.shift + periods, at=node.at)
        if isinstance(node, Expectation):
            return replace(node, information=node.information + periods)
        return node

    return rewrite(expression, rule) if periods else expression


def rewrite_equations(definition: ModelDefinition, rule: Rule) -> ModelDefinition:
    """Apply a rule to every node of the equations and `#` variables."""

    def both_sides(equation: Equation) -> Equation:
        right = equation.right and rewrite(equation.right, rule)
        return replace(equation, left=rewrite(equation.left, rule), right=right)

    return replace(
        definition,
        equations=tuple(map(both_sides, definition.equations)),
        static_equations=tuple(map(both_sides, definition.static_equations)),
        locals={name: replace(local, value=rewrite(local.value, rule)) for name, local in definition.locals.items()},
    )


def plain_timing(definition: ModelDefinition, *, keep_trend_levels: bool = False) -> ModelDefinition:
    """The model in end-of-period timing and stationary variables.

    Today's level of each trend is set to 1 (0 in logs), unless `keep_trend_levels` leaves its name.
    """
    symbols = definition.symbols
    rule, differences = shorthand_rule(symbols), list[Expr]()

    def noting_differences(node: Expr) -> Expr:
        written_out = rule(node)
        if isinstance(node, Call) and node.function == "diff":
            differences.append(written_out)
        return written_out

    definition = rewrite_equations(definition, noting_differences)
    if symbols.names(Kind.TREND, Kind.LOG_TREND):
        definition = _detrend(inline_locals(definition), keep_trend_levels)
    else:
        definition = replace(definition, differences=tuple(differences))
    cleared = (replace(symbol, predetermined=False) if symbol.predetermined else symbol for symbol in symbols.values())
    return replace(definition, symbols=SymbolTable(cleared))


def shorthand_rule(symbols: SymbolTable) -> Rule:
    """The rule for `rewrite` that removes `predetermined_variables` timing, `diff` and `adl`."""

    def rule(node: Expr) -> Expr:
        match node:
            case Name() if (symbol := symbols.get(node.name)) and symbol.predetermined:
                return Name(node.name, node.shift - 1, at=node.at)
            case Name(shift=shift) if shift and symbols.kind(node.name) is Kind.PARAMETER:
                return Name(node.name, at=node.at)
            case Call(function="diff", arguments=(level,)):
                return Sum((_bounded(level, 2), shifted(level, -1, symbols)), (1, -1), at=node.at)
            case Call(function="adl"):
                lags = adl_terms(node)
                level = _bounded(node.arguments[0], len(lags))
                terms = [Binary("*", Name(p, at=node.at), shifted(level, -lag, symbols)) for lag, p in lags.items()]
                return Sum(tuple(terms), (1,) * len(terms), at=node.at) if len(terms) > 1 else terms[0]
        return node

    return rule


def _bounded(expression: Expr, copies: int = 1) -> Expr:
    for count, _ in enumerate(walk(expression)):
        if count * copies > _MAX_NODES:
            message = f"written out, this expression passes the limit of {_MAX_NODES:,} terms"
            raise ModelError(message, expression.at, "give the inner part a variable and an equation of its own")
    return expression


def inline_locals(definition: ModelDefinition) -> ModelDefinition:
    """Replace each `#` variable by its definition."""
    written_out: dict[str, Expr] = {}

    def rule(node: Expr) -> Expr:
        if isinstance(node, Name) and node.name in written_out:
            return shifted(written_out[node.name], node.shift, definition.symbols)
        return node

    for name, local in definition.locals.items():
        written_out[name] = _bounded(rewrite(local.value, rule))
    return rewrite_equations(replace(definition, locals={}), rule)


def _detrend(definition: ModelDefinition, keep_levels: bool) -> ModelDefinition:
    symbols = definition.symbols
    # Last declared first, since a deflator may hold an earlier trending variable.
    for symbol in reversed(symbols.of_kind(Kind.ENDOGENOUS)):
        if symbol.option("deflator") or symbol.option("log_deflator"):
            definition = rewrite_equations(definition, _reflate(symbol, symbols))

    def rule(node: Expr) -> Expr:
        if isinstance(node, Name) and symbols.kind(node.name) in (Kind.TREND, Kind.LOG_TREND):
            return _trend_at(symbols[node.name], node, symbols, keep_levels)
        return node

    return rewrite_equations(definition, rule)


def _reflate(symbol: Symbol, symbols: SymbolTable) -> Rule:
    option = symbol.option("deflator") or symbol.option("log_deflator")
    assert option and option.value

    def rule(node: Expr) -> Expr:
        if not (isinstance(node, Name) and node.name == symbol.name and option.value):
            return node
        deflator = shifted(option.value, node.shift, symbols)
        if option.name == "deflator":
            return Binary("*", node, deflator, at=node.at)
        return Sum((node, deflator), (1, 1), at=node.at)

    return rule


def _trend_at(trend: Symbol, use: Name, symbols: SymbolTable, keep_level: bool) -> Expr:
    """A(t+k) from A(t) and the growth factors in between, where A(t) = g(t) A(t-1)."""
    in_logs = trend.kind is Kind.LOG_TREND
    option = trend.option("log_growth_factor" if in_logs else "growth_factor")
    assert option and option.value
    level: Expr = Name(trend.name, at=use.at) if keep_level else Number(0.0 if in_logs else 1.0, at=use.at)
    dates = range(1, use.shift + 1) if use.shift > 0 else range(0, use.shift, -1)
    factors = [shifted(option.value, date, symbols) for date in dates]
    if in_logs and factors:
        return Sum((level, *factors), (1, *[1 if use.shift > 0 else -1] * len(factors)), at=use.at)
    return reduce(lambda a, b: Binary("*" if use.shift > 0 else "/", a, b, at=use.at), factors, level)
