"""Words, numbers and punctuation, and the helpers that rules are written with."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import pyparsing as pp

from dynpy.messages.positions import Position
from dynpy.syntax.expressions import Expr, Name, Number, Text, Unary
from dynpy.syntax.fragments import NAME, STRING, TEX, Fragment

Rule = pp.ParserElement
Tokens = pp.ParseResults
Builder = Callable[[Fragment, Position, Tokens], Any]

NUMBER = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eEdD][-+]?[0-9]++)?+(?![A-Za-z0-9.])"
DATE = r"-?[0-9]++(?i:[ya]|m(?:1[0-2]|[1-9])|q[1-4]|[sh][12]|w[0-9]{1,2})\b(?:\s*\+\s*[0-9]+)*"


class _Token(pp.Regex):
    mayReturnEmpty = False  # pyparsing would compile every pattern to find this out, and most files need few of them


def rule(name: str, element: Rule, build: Builder | None = None) -> Rule:
    """Give `element` the name that messages and the language reference use, and the node that it builds."""
    if build:
        element.set_parse_action(action(build))
    elif isinstance(element, pp.ParseExpression):
        element = pp.Forward(element)  # or pyparsing would merge it into its parent, and lose the name
    return element.set_name(name)


def action(build: Builder) -> Callable[[Any, int, Tokens], Any]:
    """`build` as a parse action that is told where in the source its first token is."""

    def located(text: Any, index: int, tokens: Tokens) -> Any:
        while text[index : index + 1].isspace():
            index += 1
        return build(text, Position(text.source, text.start + index), tokens)

    return located


def token(name: str, pattern: str, build: Builder | None = None) -> Rule:
    return rule(name, _Token(pattern), build)


@cache
def mark(text: str) -> Rule:
    """Punctuation, which leaves no token."""
    return pp.Suppress(text)


def word(*spellings: str) -> Rule:
    """One of these keywords in any case, given in lower case."""
    choices = [pp.CaselessKeyword(spelling) for spelling in spellings]
    return choices[0] if len(choices) == 1 else pp.MatchFirst(choices)


def keyword(name: str, spellings: Iterable[str]) -> Rule:
    """As `word`, for a long list."""
    return token(name, rf"(?i:{'|'.join(sorted(spellings))})\b", lambda text, at, tokens: tokens[0].lower())


def separated(item: Rule) -> Rule:
    """One or more, with commas between."""
    return item + pp.ZeroOrMore(mark(",") - item)


def listed(item: Rule) -> Rule:
    """One or more, with or without commas."""
    return pp.OneOrMore(item + pp.Opt(mark(",")))


def as_number(spelling: str, at: Position) -> Expr:
    """A number that may have a sign, and Fortran's `d` for its exponent."""
    digits = spelling.lstrip("+- \t\n")
    value = Number(float(digits.lower().replace("d", "e")), digits, at=at)
    return Unary("-", value, at=at) if spelling[0] == "-" else value


@cache
def identifier() -> Rule:
    return token("identifier", NAME)


@cache
def name() -> Rule:
    return token("name", rf"(?!end\b){NAME}", lambda text, at, tokens: Name(tokens[0], at=at))


@cache
def number() -> Rule:
    return token("number", NUMBER, lambda text, at, tokens: as_number(tokens[0], at))


@cache
def signed_number() -> Rule:
    return token("signed_number", rf"(?:[-+]\s*)?{NUMBER}", lambda text, at, tokens: as_number(tokens[0], at))


@cache
def integer() -> Rule:
    return token("integer", r"[-+]?\s*[0-9]{1,9}\b", lambda text, at, tokens: int("".join(tokens[0].split())))


@cache
def string() -> Rule:
    return token("string", STRING, lambda text, at, tokens: Text(tokens[0][1:-1], at=at))


@cache
def tex_name() -> Rule:
    return bare_text("tex_name", TEX)


@cache
def date() -> Rule:
    return bare_text("date", DATE)


@cache
def file_name() -> Rule:
    return rule("file_name", string() | bare_text("bare_file_name", r"[\w./\\:~-]+"))


def bare_text(name: str, pattern: str) -> Rule:
    return token(name, pattern, lambda text, at, tokens: Text(tokens[0], quoted=False, at=at))
