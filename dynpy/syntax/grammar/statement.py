"""Statements that end at their first `;`: declarations, assignments, commands and the first line of a block."""

from __future__ import annotations

from functools import cache
from typing import Any

import pyparsing as pp

from dynpy.messages.positions import Position
from dynpy.syntax import keywords
from dynpy.syntax.expressions import Listing, Table, Text
from dynpy.syntax.fragments import NAME, Fragment
from dynpy.syntax.grammar.expression import argument, cell, expression, group, matrix
from dynpy.syntax.grammar.tokens import (
    Rule,
    Tokens,
    action,
    bare_text,
    file_name,
    identifier,
    keyword,
    listed,
    mark,
    name,
    number,
    rule,
    string,
    tex_name,
    token,
    word,
)
from dynpy.syntax.line_kinds import DOTTED_COMMAND, SUBJECT
from dynpy.syntax.statements import Assignment, Command, CovarianceMatrix, Declaration, Declared, Keyworded, Option

# After any other option, parentheses make a list.
_EXPRESSION_OPTIONS = "planner_discount|(?:log_)?deflator|(?:log_)?growth_factor|growth|discount|expression|t|n|adapt"
_FILE_OPTIONS = "datafile|(?:mode_|irf_matching_|gsa_sample_|in|out)?file|(?:file|dir)name|xls_sheet|xls_range"


def statement_rule(opening: str) -> Rule:
    """The rule for the declaration or command whose keyword is `opening`."""
    if opening in keywords.DECLARATIONS:
        return declaration()
    if opening in keywords.FILE_COMMANDS:
        return file_command()
    return SPECIAL_STATEMENTS.get(opening, command)()


@cache
def options() -> Rule:
    """`(name, name = value, ...)`, given as one tuple."""
    listing = rule(
        "listing",
        mark("(") + pp.Opt(listed(_inner_listing() | cell() | bare_text("all", ":"))) + mark(")") + _ends_value(),
        _listing,
    )
    equals = mark("=")
    option = rule(
        "option",
        token("expression_option", rf"(?i:{_EXPRESSION_OPTIONS})(?=\s*=)") + equals - expression()
        | token("file_option", rf"(?i:{_FILE_OPTIONS})(?=\s*=)") + equals - file_name()
        | identifier() + pp.Opt(equals - (listing | argument() | tex_name()).set_name("option_value"))
        | number()
        | string()
        | tags(),
        _option,
    )
    # Dynare 6 wants no commas between the options of mshocks.
    unmarked = pp.FollowedBy(token("mshocks_option", r"(?i:overwrite|relative_to_initval|learnt_in)\b")) + option
    inside = pp.Opt(option + pp.ZeroOrMore(mark(",") + pp.Opt(option) | unmarked))
    return rule("options", mark("(") - inside + mark(")"), lambda text, at, tokens: tuple(tokens))


def _inner_listing() -> Rule:
    """An optimiser's settings among a sampler's: `('optim', ('MaxIter', 200))`."""
    return rule("inner_listing", mark("(") + pp.FollowedBy(string()) + listed(cell()) + mark(")"), _listing)


def _ends_value() -> Rule:
    return pp.FollowedBy(pp.Char(",)"))


def _listing(text: Fragment, at: Position, tokens: Tokens) -> Listing:
    return Listing(tuple(tokens), at=at)


def _option(text: Fragment, at: Position, tokens: Tokens) -> Option:
    first = tokens[0]
    if isinstance(first, str):
        return Option(first.lower(), tokens[1] if len(tokens) > 1 else None, at=at)
    if isinstance(first, tuple):
        first = Table(tuple((key, Text(value, at=at)) for key, value in first), at=at)
    return Option("", first, at=at)


@cache
def tags() -> Rule:
    """`[name='...', static]`, given as one tuple of pairs."""
    tag = rule(
        "tag",
        identifier() + pp.Opt(mark("=") - string()),
        lambda text, at, tokens: (tokens[0].lower(), tokens[1].value if len(tokens) > 1 else ""),
    )
    return rule("tags", mark("[") - listed(tag) + mark("]"), lambda text, at, tokens: tuple(tokens))


def _split(tokens: Tokens) -> tuple[str, tuple[Option, ...], tuple]:
    """A statement's keyword, its options if it has any, and the rest."""
    opening, *rest = tokens
    return opening, rest.pop(0) if rest and isinstance(rest[0], tuple) else (), tuple(rest)


def _command(text: Fragment, at: Position, tokens: Tokens) -> Command:
    return Command(*_split(tokens), at=at)


@cache
def declaration() -> Rule:
    attribute = rule("attribute", identifier() + mark("=") - string(), _attribute)
    attributes = mark("(") - listed(attribute) + mark(")")
    # Most keywords may name a variable. These would more likely follow a forgotten semicolon.
    reserved = r"(?:var|varexo|varexo_det|parameters|predetermined_variables)\b|model\s*[;(](?!\s*long_name)"
    new_name = token("new_name", rf"(?!{reserved}){NAME}")
    declared = rule("declared", new_name + pp.Opt(tex_name()) + pp.Opt(attributes), _declared)
    return rule(
        "declaration",
        keyword("declaration_keyword", keywords.DECLARATIONS) + pp.Opt(options()) + listed(declared) + mark(";"),
        lambda text, at, tokens: Declaration(*_split(tokens), at=at),
    )


def _attribute(text: Fragment, at: Position, tokens: Tokens) -> tuple[str, str]:
    key, value = tokens
    return ("long_name" if key.lower() == "long_name" else key), value.value


def _declared(text: Fragment, at: Position, tokens: Tokens) -> Declared:
    spelling, *rest = tokens
    tex = rest.pop(0).value[1:-1] if rest and isinstance(rest[0], Text) else None
    return Declared(spelling, tex, tuple(rest), at=at)


@cache
def parameter_assignment() -> Rule:
    return rule(
        "parameter_assignment",
        name() + mark("=") + expression() + mark(";"),
        lambda text, at, tokens: Assignment((tokens[0],), tokens[1], at=at),
    )


@cache
def block_header(block: str) -> Rule:
    opening = word(block) + pp.Opt(_name_argument() if block == "pac_target_info" else options())
    return (opening + mark(";")).set_parse_action(action(_header))


def _header(text: Fragment, at: Position, tokens: Tokens) -> Keyworded:
    return Keyworded(*_split(tokens)[:2], at=at)


@cache
def _name_argument() -> Rule:
    """The name of a file or of an auxiliary model, whose case matters."""
    return rule(
        "name_argument",
        mark("(") - pp.Opt(pp.Suppress(word("filename") + mark("="))) + file_name() + mark(")"),
        lambda text, at, tokens: (Option("", tokens[0], at=at),),
    )


@cache
def _symbol() -> Rule:
    """A name in a command's list. A keyword that nobody declared starts the next statement."""

    def is_symbol(text: Any, index: int, tokens: Tokens) -> bool:
        return tokens[0].name in text.scope.declared or tokens[0].name not in keywords.STATEMENT_KEYWORDS

    return name().copy().add_condition(is_symbol)


@cache
def command() -> Rule:
    plain = keywords.COMMANDS - keywords.FILE_COMMANDS - SPECIAL_STATEMENTS.keys()
    arguments = pp.Opt(listed(_symbol() | number()))
    return rule("command", keyword("command_keyword", plain) + pp.Opt(options()) + arguments + mark(";"), _command)


@cache
def file_command() -> Rule:
    opening = keyword("file_keyword", keywords.FILE_COMMANDS)
    return rule("file_command", opening + pp.Opt(_name_argument()) + pp.Opt(listed(_symbol())) + mark(";"), _command)


@cache
def _planner_objective() -> Rule:
    return rule("planner_objective", word("planner_objective") + expression() + mark(";"), _command)


@cache
def _periods() -> Rule:
    return rule("periods_command", word("periods") + pp.Opt(mark("=")) + number() + mark(";"), _command)


@cache
def _set_time() -> Rule:
    return rule(
        "set_time",
        word("set_time") + mark("(") + argument() + mark(")") + mark(";"),
        lambda text, at, tokens: Command(tokens[0], (Option("", tokens[1], at=at),), at=at),
    )


@cache
def _model_comparison() -> Rule:
    """A model with a prior weight is a `Listing` of its file's name and the weight."""
    weighted = rule(
        "weighted_model",
        file_name() + pp.Opt(group()),
        lambda text, at, tokens: Listing(tuple(tokens), at=at) if len(tokens) > 1 else tokens[0],
    )
    opening = word("model_comparison") + pp.Opt(options())
    return rule("model_comparison", opening + listed(weighted) + mark(";"), _command)


@cache
def _covariance_matrix() -> Rule:
    return rule(
        "covariance_matrix",
        word("sigma_e") + mark("=") + matrix() + mark(";"),
        lambda text, at, tokens: CovarianceMatrix(tokens[1], at=at),
    )


@cache
def dotted_command() -> Rule:
    """`std(e).prior(...)`, or the copy `a.prior = b.prior`. The subjects are the arguments, as bare `Text`."""
    subject = token(
        "subject",
        rf"{SUBJECT}(?={DOTTED_COMMAND})",
        lambda text, at, tokens: Text(" ".join(tokens[0].split()), quoted=False, at=at),
    )
    verb = subject + mark(".") + word(*sorted(keywords.DOTTED_COMMANDS))
    return rule("dotted_command", verb + (options() | mark("=") - verb) + mark(";"), _dotted)


def _dotted(text: Fragment, at: Position, tokens: Tokens) -> Command:
    subject, verb, detail, *_ = tokens
    if isinstance(detail, tuple):
        return Command(verb, detail, (subject,), at=at)
    return Command(verb, (), (subject, detail), at=at)


@cache
def lone_expression() -> Rule:
    return expression() + pp.StringEnd()


SPECIAL_STATEMENTS = {
    "planner_objective": _planner_objective,
    "periods": _periods,
    "set_time": _set_time,
    "model_comparison": _model_comparison,
    "sigma_e": _covariance_matrix,
}
