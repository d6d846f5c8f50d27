"""Joins the lines of a shocks block: `var e;` and what follows it make one shock."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import cast

from dynpy.messages.diagnostics import Diagnostic, ModelError
from dynpy.syntax.expressions import Call, Expr, Name
from dynpy.syntax.statements import MomentShock, PathShock, PeriodShock, ProcessShock, Row, Shock, SkewShock

_VALUE_WORDS = ("values", "add", "multiply", "scales")
_MOMENT_WORDS = ("var =", "corr =", "skew =")


def join_shocks(lines: Sequence[Row | None], report: Callable[[Diagnostic], None]) -> tuple[Shock, ...]:
    """None stands for a line whose error is already reported; the shock that it belongs to is left out."""
    shocks: list[Shock] = []
    for entry in _entries(lines):
        rows = [row for row in entry if row]
        try:
            shocks += _shocks(rows[0], rows[1:]) if rows else []
        except ModelError as failure:
            if len(rows) == len(entry):
                report(failure.diagnostics[0])
    return tuple(shocks)


def _entries(lines: Sequence[Row | None]) -> Iterator[list[Row | None]]:
    entry: list[Row | None] = []
    for line in lines:
        if line and line.word in ("var", *_MOMENT_WORDS) and entry:
            yield entry
            entry = []
        entry.append(line)
    yield entry


def _shocks(head: Row, details: list[Row]) -> list[Shock]:
    if head.word == "var":
        return list(_detailed(head, details))
    stray = details if head.word in _MOMENT_WORDS else [head]
    if stray:
        raise ModelError(f"'{stray[0].word}' does not say which shock it is for", stray[0].at, "put 'var NAME;' first")
    return [_moment(head)]


def _moment(line: Row) -> MomentShock | SkewShock:
    names, value = cast(tuple[Name, ...], line.cells[:-1]), _cells(line)[-1]
    if line.word == "skew =":
        if len(names) not in (1, 3):
            raise ModelError("skewness is of one shock, and co-skewness of three", line.at, "write 'skew e = 0.5;'")
        return SkewShock(names, value, at=line.at)
    if len(names) > 2 or (line.word == "corr =" and len(names) != 2):
        raise ModelError("a covariance or correlation is between two shocks", line.at, "give each pair its own line")
    kind = "corr" if line.word == "corr =" else "variance" if len(names) == 1 else "covariance"
    return MomentShock(kind, names, value, at=line.at)


def _detailed(head: Row, details: list[Row]) -> Iterator[Shock]:
    names = cast(tuple[Name, ...], head.cells)
    if not details:
        hint = "follow it with 'stderr ...;', or with 'periods ...; values ...;'"
        raise ModelError(f"the shock '{names[0].name}' is given no value", head.at, hint)
    remaining = iter(details)
    for line in remaining:
        cells = _cells(line)
        if line.word == "process":
            yield ProcessShock(names, cast(Call, cells[0]), at=head.at)
        elif len(names) > 1:
            raise ModelError(f"'{line.word}' is for one shock at a time", line.at, "give each its own 'var NAME;'")
        elif line.word == "stderr":
            yield MomentShock("stderr", names, cells[0], at=head.at)
        elif line.word == "path":
            yield PathShock(names[0], cells[-1], cells[0] if len(cells) > 1 else None, at=line.at)
        elif line.word != "periods":
            raise ModelError(f"'{line.word}' comes without its periods", line.at, "put 'periods ...;' before it")
        elif (values := next(remaining, None)) and values.word in _VALUE_WORDS:
            yield PeriodShock(names[0], cells, _cells(values), values.word, at=head.at)
        else:
            raise ModelError("these periods have no values", line.at, "put 'values ...;' after them")


def _cells(line: Row) -> tuple[Expr, ...]:
    return cast(tuple[Expr, ...], line.cells)
