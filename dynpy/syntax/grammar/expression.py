"""Expressions, and the matrices, ranges and tables that calls and options take."""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import pyparsing as pp

from dynpy.messages.diagnostics import ModelError
from dynpy.messages.positions import Position
from dynpy.syntax.expressions import (
    BINDING,
    PREFIX_BINDING,
    Call,
    Expectation,
    Expr,
    Matrix,
    Name,
    Number,
    Range,
    Table,
    Text,
)
from dynpy.syntax.fragments import NAME, Fragment
from dynpy.syntax.grammar.precedence import Operator, fold_operators
from dynpy.syntax.grammar.shifts import takes_lags, whole_number
from dynpy.syntax.grammar.tokens import (
    DATE,
    Rule,
    Tokens,
    as_number,
    date,
    integer,
    listed,
    mark,
    number,
    rule,
    separated,
    string,
    token,
    word,
)
from dynpy.syntax.keywords import BUILT_INS, MODEL_FUNCTIONS

_DOTTED_NAME = rf"{NAME}(?:\.{NAME})*+"
_SHIFT = r"\(\s*[-+]?\s*[0-9]{1,9}\s*\)"
_OPERATOR = r"[*/^]|[<>=!]=|[<>]|&&|\|\|"
_GREEK_KEY = "[Α-ωµ]"  # as in AR1(ρ=0.9, σ=0.01)
_CONSTANTS = {"inf": math.inf, "nan": math.nan}


class _Rules(NamedTuple):
    expression: Rule
    group: Rule
    call: Rule
    matrix: Rule
    cell: Rule
    argument: Rule


def expression() -> Rule:
    return _rules().expression


def group() -> Rule:
    return _rules().group


def call() -> Rule:
    return _rules().call


def matrix() -> Rule:
    return _rules().matrix


def cell() -> Rule:
    """A value among others that only spaces may separate: `a -b` and `a (b)` are two, as in MATLAB."""
    return _rules().cell


def argument() -> Rule:
    """An expression, a range, a date, a string, a matrix or a table."""
    return _rules().argument


@cache
def _rules() -> _Rules:
    whole, value, element = pp.Forward(), pp.Forward(), pp.Forward()
    parenthesised = rule("group", mark("(") - whole + mark(")"), lambda text, at, tokens: tokens[0])
    named = rule(
        "named_argument", token("argument_name", rf"(?:{NAME}|{_GREEK_KEY})(?=\s*=(?!=))") + mark("=") - value, _pair
    )
    arguments = mark("(") - pp.Opt(separated(named | value)) + mark(")")
    applied = rule("call", token("function", rf"{_DOTTED_NAME}(?=\s*\()") + arguments, _call)
    expectation = rule(
        "expectation",
        word("expectation") + mark("(") + integer() + mark(")") + parenthesised,
        lambda text, at, tokens: Expectation(tokens[1], tokens[2], at=at),
    )
    shifted = token("shifted_name", rf"{_DOTTED_NAME}\s*{_SHIFT}(?!\s*\()", _shifted)
    believed = token(
        "earlier_belief", rf"(?i:learnt_in)\s*\(\s*(?:{DATE}|[0-9]+)\s*\)\s*\.\s*{NAME}(?:\s*{_SHIFT})?", _believed
    )
    others = [number(), parenthesised, believed, shifted, expectation, applied]

    variable = token("variable", rf"{_DOTTED_NAME}(?!\s*\()(?:\s*\|[expEXP]\b)?", _variable)
    operator = token("operator", rf"[-+]|{_OPERATOR}", _infix)
    whole <<= _flat("expression", "operand", [variable, *others], operator)

    cell_variable = token("cell_variable", rf"{_DOTTED_NAME}(?!\()", _variable)
    cell_operator = token("cell_operator", rf"(?<!\s)[-+]|[-+](?=\s)|{_OPERATOR}", _infix)
    spaced = _flat("cell_expression", "cell_operand", [cell_variable, *others], cell_operator)

    row = rule("matrix_row", listed(element), lambda text, at, tokens: tuple(tokens))
    rows = rule(
        "matrix",
        mark("[") - pp.Opt(mark(",")) + pp.ZeroOrMore(row + pp.Opt(mark(";"))) + mark("]"),
        lambda text, at, tokens: Matrix(tuple(tokens), at=at),
    )
    entry = rule("table_entry", (string() | token("table_key", r"\w+")) + mark(":") - value, _pair)
    table = rule(
        "table",
        mark("{") - pp.Opt(listed(entry)) + mark("}"),
        lambda text, at, tokens: Table(tuple(tokens), at=at),
    )
    value <<= rule("value", ranged("range", date() | whole) | string() | rows | table)
    element <<= rule("cell", ranged("cell_range", date() | spaced) | string() | rows)
    return _Rules(whole, parenthesised, applied, rows, element, value)


def _flat(name: str, operand_name: str, atoms: list[Rule], operator: Rule) -> Rule:
    """Operands and operators in turn. One rule for each level of precedence would be a hundred times slower."""
    signed = _prefix() - pp.MatchFirst(atoms).set_name(f"unsigned_{operand_name}")
    operand = pp.MatchFirst([*atoms, signed]).set_name(operand_name)
    return rule(name, pp.And([operand, pp.ZeroOrMore(operator - operand)]), _fold)


def ranged(name: str, bound: Rule) -> Rule:
    """`bound`, `first:last` or `first:step:last`."""
    return rule(name, bound + pp.Opt(mark(":") - bound + pp.Opt(mark(":") - bound)), _range)


@cache
def _prefix() -> Rule:
    return token(
        "prefix",
        r"(?:(?:[-+]|!(?!=))\s*+)++",
        lambda text, at, tokens: [Operator(sign, at, PREFIX_BINDING) for sign in tokens[0] if not sign.isspace()],
    )


def _infix(text: Fragment, at: Position, tokens: Tokens) -> Operator:
    return Operator(tokens[0], at, BINDING[tokens[0]])


def _fold(text: Fragment, at: Position, tokens: Tokens) -> Expr:
    return tokens[0] if len(tokens) == 1 else fold_operators(tokens, text.scope)


def _variable(text: Fragment, at: Position, tokens: Tokens) -> Expr:
    spelling = tokens[0]
    if "|" in spelling:
        if not text.scope.dated:
            raise ModelError(f"'{spelling}' declares a symbol, which only a model block may do", at)
        spelling = spelling.partition("|")[0].rstrip()
    if spelling.lower() in _CONSTANTS and spelling not in text.scope.declared:
        return Number(_CONSTANTS[spelling.lower()], spelling, at=at)
    return Name(spelling, at=at)


def _shifted(text: Fragment, at: Position, tokens: Tokens) -> Expr:
    spelling, _, shift = "".join(tokens[0].split())[:-1].partition("(")
    if takes_lags(spelling, text.scope):
        return Name(spelling, int(shift), at=at)
    return Call(_function(spelling), (as_number(shift, at),), at=at)


def _believed(text: Fragment, at: Position, tokens: Tokens) -> Expr:
    """`learnt_in(3).x(-1)` in `shock_paths`."""
    scope, _, variable = "".join(tokens[0].split()).partition(".")
    name, _, shift = variable.rstrip(")").partition("(")
    return Name(f"learnt_in{scope[scope.index('(') :]}.{name}", int(shift or 0), at=at)


def _function(spelling: str) -> str:
    lowered = spelling.lower()
    if lowered == "ln":
        return "log"
    return lowered if lowered in BUILT_INS else spelling


def _call(text: Fragment, at: Position, tokens: Tokens) -> Expr:
    function, given = _function(tokens[0]), tokens[1:]
    positional = [item for item in given if not isinstance(item, tuple)]
    could_be_shift = len(given) == len(positional) == 1 and takes_lags(tokens[0], text.scope)
    if could_be_shift and (shift := whole_number(positional[0])) is not None:
        return Name(tokens[0], shift, at=at)
    if function in MODEL_FUNCTIONS:
        positional = [Text(it.name, quoted=False, at=it.at) if isinstance(it, Name) else it for it in positional]
    elif function in BUILT_INS and (dates := [it for it in positional if isinstance(it, Text) and not it.quoted]):
        raise ModelError("a number runs into a name", dates[0].at, "put '*' between them")  # `log(2y)`
    return Call(function, tuple(positional), tuple(item for item in given if isinstance(item, tuple)), at=at)


def _pair(text: Fragment, at: Position, tokens: Tokens) -> tuple[str, Expr]:
    key, value = tokens
    return (key.value if isinstance(key, Text) else key), value


def _range(text: Fragment, at: Position, tokens: Tokens) -> Expr:
    if len(tokens) == 1:
        return tokens[0]
    return Range(tokens[0], tokens[-1], tokens[1] if len(tokens) == 3 else None, at=at)
