"""The lines inside blocks.

Lines of a `RowsBlock` come out in these shapes, as `Row(word, cells)`:

| Block | word | cells |
|---|---|---|
| `homotopy_setup` | None | name, end; or name, start, end |
| `optim_weights` | None | name, weight; or name, name, weight |
| `osr_params_bounds` | None | name, lower, upper |
| `ramsey_constraints` | None | `Binary(comparison, name, bound)` |
| `occbin_constraints` | `name` | `Text` |
| | `bind`, `relax`, `error_bind`, `error_relax` | one expression, which may use `&&` and `||` |
| `estimated_params`, `_init`, `_bounds`, `_remove` | None, `stderr`, `corr`, `skew` | name (two for `corr`), fields |
| `observation_trends`, `deterministic_trends` | None | name, slope |
| `shock_groups` | None | the group as `Text`, then names |
| `generate_irfs` | None | the scenario's name, then name and size in turn |
| `shock_paths`, `perfect_foresight_controlled_paths` | see `syntax.stanzas` | |

An empty field of `estimated_params` is None, and a prior's shape is a `Name` as written. Other blocks keep their
leading word, if any, and their values in order.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import pyparsing as pp

from dynpy.messages.positions import Position
from dynpy.syntax import keywords
from dynpy.syntax.expressions import Binary, Call, Name, Text, Unary
from dynpy.syntax.fragments import NAME, Fragment
from dynpy.syntax.grammar.expression import argument, call, cell, expression, group, ranged
from dynpy.syntax.grammar.statement import tags
from dynpy.syntax.grammar.tokens import (
    Rule,
    Tokens,
    bare_text,
    date,
    identifier,
    integer,
    listed,
    mark,
    name,
    number,
    rule,
    separated,
    signed_number,
    string,
    token,
    word,
)
from dynpy.syntax.stanzas import END
from dynpy.syntax.statements import Assignment, Equation, LocalDefinition, Row

_GAP = ""  # stands for an empty field, as pyparsing has no token for None


def line_rule(block: str) -> Rule:
    """The rule for one line of that block."""
    return _LINES[block]()


@cache
def _model_line() -> Rule:
    local = rule(
        "local_definition",
        mark("#") - name() + mark("=") + expression() + mark(";"),
        lambda text, at, tokens: LocalDefinition(tokens[0].name, tokens[1], at=tokens[0].at),
    )
    perpendicular = token("perpendicular", r"⟂|⊥|_\|_")
    sides = rule(
        "sides",
        expression() + pp.Opt(mark("=") - expression()),
        lambda text, at, tokens: Equation(*tokens, at=at),
    )
    equation = pp.ZeroOrMore(tags()) + sides + pp.Opt(pp.Suppress(perpendicular) - expression()) + mark(";")
    return rule("model_line", local | rule("equation", equation, _equation))


def _equation(text: Fragment, at: Position, tokens: Tokens) -> Equation:
    sides, *condition = (item for item in tokens if not isinstance(item, tuple))
    pairs = tuple(pair for item in tokens if isinstance(item, tuple) for pair in item)
    return Equation(sides.left, sides.right, pairs, condition[0] if condition else None, at=sides.at)


@cache
def _assignment_line() -> Rule:
    dated = rule(
        "dated_name",
        identifier() + mark("(") + integer() + mark(")"),
        lambda text, at, tokens: Name(tokens[0], tokens[1], at=at),
    )
    targets = dated | call() | name() | mark("[") - listed(name()) + mark("]")
    return rule(
        "assignment_line",
        rule("target", targets) + token("assignment_operator", r"[+*]?=") + expression() + mark(";"),
        lambda text, at, tokens: Assignment(tuple(tokens[:-2]), tokens[-1], tokens[-2], at=at),
    )


def _line(title: str, content: Rule) -> Rule:
    return rule(title, content + mark(";"), _row)


def _row(text: Fragment, at: Position, tokens: Tokens) -> Row:
    cells = list(tokens)
    leading = cells.pop(0) if isinstance(cells[0], str) else None
    return Row(leading, tuple(None if isinstance(item, str) else item for item in cells), at=at)


def _worded(*words: str) -> Rule:
    """Several keywords in a row, as one token."""
    return pp.And(map(word, words)).set_parse_action(lambda tokens: " ".join(tokens))


def _same_line(item: Rule) -> Rule:
    """An item of a list, unless a forgotten `;` has brought the list to the word that opens the next line."""
    return ~token("next_line", r"(?<!:)(?:var|corr|periods|values|add|multiply|scales|weights|end)\b") + item


@cache
def _period_list() -> Rule:
    variable = token("period_name", NAME, lambda text, at, tokens: Name(tokens[0], at=at))
    return rule("period_list", listed(ranged("period", date() | number() | _same_line(variable))))


@cache
def _value_list() -> Rule:
    """Dynare reads `1 - 2` as two values, so its own form is tried before the more generous one."""
    return rule("value_list", listed(signed_number() | group()) + pp.FollowedBy(";") | listed(_same_line(cell())))


@cache
def _shock_line() -> Rule:
    """A `Row` that `shock_lines` joins to its neighbours. `var e = 1` has the word `var =`."""
    equals = mark("=")
    reveal = pp.Suppress(word("at") - word("t")) + equals + expression()
    moment = rule(
        "moment_line",
        word("var", "corr", "skew") + listed(name()) + equals - expression() + mark(";"),
        lambda text, at, tokens: Row(f"{tokens[0]} =", tuple(tokens[1:]), at=at),
    )
    content = (
        word("var") - separated(name())
        | word("stderr") - pp.Opt(equals) + expression()
        | word("periods") - _period_list()
        | word("values", "add", "multiply", "scales") - _value_list()
        | word("path") - pp.Opt(reveal) + equals + expression()
        | word("process") - equals + call()
    )
    return rule("shock_line", moment | _line("shock_detail", content))


@cache
def _homotopy_line() -> Rule:
    field = mark(",") - expression()
    return _line("homotopy_line", name() + field + pp.Opt(field))


@cache
def _bounds_line() -> Rule:
    return _line("bounds_line", name() + mark(",") + expression() + mark(",") + expression())


@cache
def _weight_line() -> Rule:
    return _line("weight_line", name() + pp.Opt(mark(",") - name()) + expression())


@cache
def _trend_line() -> Rule:
    return _line("trend_line", name() + expression())


@cache
def _constraint_line() -> Rule:
    constraint = rule(
        "constraint",
        name() + token("comparison", "[<>]=?") + expression(),
        lambda text, at, tokens: Binary(tokens[1], tokens[0], tokens[2], at=at),
    )
    return _line("constraint_line", constraint)


@cache
def _occbin_line() -> Rule:
    condition = word("bind", "relax", "error_bind", "error_relax") - expression()
    return _line("occbin_line", word("name") - string() | condition)


@cache
def _estimated_line() -> Rule:
    subject = word("stderr", "skew") + name() | word("corr") + name() + mark(",") + name() | name()
    return _line("estimated_line", subject + pp.ZeroOrMore(mark(",") + pp.Opt(expression(), default=_GAP)))


@cache
def _moment_line() -> Rule:
    return _line("matched_moment_line", expression())


@cache
def _group_line() -> Rule:
    label = token("group_name", r"\w+", lambda text, at, tokens: Text(tokens[0], at=at))
    return _line("group_line", (string() | label) + mark("=") + listed(name()))


@cache
def _pair_line() -> Rule:
    return _line("pair_line", name() + pp.Opt(mark(",")) + name())


@cache
def _calibration_line() -> Rule:
    lags = rule(
        "name_with_lags",
        identifier() + mark("(") + mark("-") + mark("(") + argument() + mark(")") + mark(")"),
        lambda text, at, tokens: Call(tokens[0], (Unary("-", tokens[1], at=at),), at=at),
    )
    return _line("calibration_line", separated(bare_text("sign", r"[-+](?=\s*;)") | lags | argument()))


@cache
def _scenario_line() -> Rule:
    size = pp.Opt(mark(",")) + name() - mark("=") + signed_number()
    return _line("scenario_line", name() + pp.OneOrMore(size))


@cache
def _svar_line() -> Rule:
    restriction = number() + mark(",") + expression() + mark("=") + expression()
    return _line(
        "svar_line",
        _worded("exclusion", "lag") - number()
        | _worded("exclusion", "constants")
        | word("equation") - number() + mark(",") + listed(name())
        | _worded("restriction", "equation") - restriction
        | word("upper_cholesky", "lower_cholesky"),
    )


@cache
def _pac_target_line() -> Rule:
    return _line("pac_target_line", word(*sorted(keywords.LINE_WORDS["pac_target_info"])) - expression())


@cache
def _path_line() -> Rule:
    return _line(
        "path_line",
        word("var", "varexo", "exogenize", "endogenize") - name()
        | word("periods") - _period_list()
        | word("values", "weights") - _value_list(),
    )


@cache
def _shock_path_line() -> Rule:
    """A period may be `end`, and values need commas but no parentheses."""
    last = token("last_period", r"(?i:end)\b", lambda text, at, tokens: Name(END, at=at))
    return _line(
        "shock_path_line",
        word("var", "exogenize", "endogenize") - name()
        | word("periods") - separated(ranged("path_period", date() | number() | last))
        | word("values") - separated(expression()),
    )


_LINES: dict[str, Callable[[], Rule]] = {
    **dict.fromkeys(keywords.MODEL_BLOCKS, _model_line),
    **dict.fromkeys(keywords.ASSIGNMENT_BLOCKS, _assignment_line),
    **dict.fromkeys(keywords.SHOCKS_BLOCKS, _shock_line),
    "homotopy_setup": _homotopy_line,
    "optim_weights": _weight_line,
    "osr_params_bounds": _bounds_line,
    "ramsey_constraints": _constraint_line,
    "occbin_constraints": _occbin_line,
    "estimated_params": _estimated_line,
    "estimated_params_init": _estimated_line,
    "estimated_params_bounds": _estimated_line,
    "estimated_params_remove": _estimated_line,
    "observation_trends": _trend_line,
    "deterministic_trends": _trend_line,
    "matched_moments": _moment_line,
    "matched_irfs": _path_line,
    "matched_irfs_weights": _calibration_line,
    "shock_groups": _group_line,
    "init2shocks": _pair_line,
    "irf_calibration": _calibration_line,
    "moment_calibration": _calibration_line,
    "generate_irfs": _scenario_line,
    "svar_identification": _svar_line,
    "pac_target_info": _pac_target_line,
    "shock_paths": _shock_path_line,
    "perfect_foresight_controlled_paths": _path_line,
}
