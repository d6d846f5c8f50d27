"""Joins the lines of `shock_paths` and `perfect_foresight_controlled_paths` into stanzas, and back."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import cast

from dynpy.messages.diagnostics import ModelError
from dynpy.syntax.expressions import Expr, Name, Node, Range
from dynpy.syntax.statements import Option, Row, RowsBlock

SHOCK_PATHS, CONTROLLED_PATHS = "shock_paths", "perfect_foresight_controlled_paths"
END = "end"  # as a period: the terminal condition
_LINES = {"var": ("periods", "values"), "exogenize": ("periods", "values", "endogenize")}
_FORMS = {"var": "var x; periods 1:4; values 0.5;", "exogenize": "exogenize y; periods 1:4; values 0.5; endogenize x;"}


@dataclass(frozen=True, slots=True)
class Stanza(Node):
    """The values of an exogenous variable; or with an `instrument`, those at which it holds an endogenous one."""

    variable: Name
    periods: tuple[Expr, ...]
    values: tuple[Expr, ...]  # one for each period or range
    instrument: Name | None = None


def stanzas(block: RowsBlock) -> Iterator[Stanza]:
    """Raises `ModelError` at the first line that is out of place."""
    openings, rows = list(_LINES) if block.keyword == SHOCK_PATHS else ["exogenize"], iter(block.rows)
    for head in rows:
        if head.word not in openings:
            forms = " or ".join(f"'{_FORMS[word]}'" for word in openings)
            raise ModelError(f"'{head.word}' cannot come here in {block.keyword}", head.at, f"write {forms}")
        variable, lines = cast(Name, head.cells[0]), []
        for word in _LINES[head.word]:
            if (line := next(rows, None)) is None or line.word != word:
                message = f"'{head.word} {variable.name}' needs its line '{word} ...;' here"
                raise ModelError(message, (line or head).at, f"write the lines in this order: {_FORMS[head.word]}")
            lines.append(cast(tuple[Expr, ...], line.cells))
        periods, values, *instrument = lines
        if len(periods) != len(values):
            message = f"'{variable.name}' has {len(periods)} period(s) or range(s), but {len(values)} value(s)"
            raise ModelError(message, values[0].at, "give one value for each period or range")
        yield Stanza(variable, periods, values, cast(Name, instrument[0][0]) if instrument else None, at=head.at)


def stanza_block(keyword: str, options: tuple[Option, ...], content: Iterable[Stanza]) -> RowsBlock | None:
    """None if there is no stanza, since Dynare takes no empty block."""
    rows: list[Row] = []
    for stanza in content:
        rows.append(Row("exogenize" if stanza.instrument else "var", (stanza.variable,)))
        rows += [Row("periods", stanza.periods), Row("values", stanza.values)]
        rows += [Row("endogenize", (stanza.instrument,))] if stanza.instrument else []
    return RowsBlock(keyword, options, tuple(rows)) if rows else None


def ends(period: Expr) -> tuple[Expr, Expr]:
    """The first and last of a period or a range."""
    return (period.first, period.last) if isinstance(period, Range) else (period, period)
