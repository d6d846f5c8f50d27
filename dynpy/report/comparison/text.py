"""A comparison on the terminal: the answer first."""

from __future__ import annotations

import textwrap
from itertools import groupby

from dynpy.report.comparison import answer, shown
from dynpy.report.comparison.findings import Comparison

_MOST_ROWS, _WIDTH, _SPACE = 12, 110, "   "


def comparison_text(found: Comparison) -> str:
    tables = [shown.differences(found), shown.moments(found)]
    if not found.linear or answer.differing_steady_states(found):
        tables.append(shown.steady_states(found))
    if not found.linear:
        tables += [shown.roots(found), shown.largest_gaps(found)]
    tables.append(shown.convergence(found))
    opening = [found.title, "", wrapped([answer.headline(found)]), wrapped(answer.details(found))]
    closing = wrapped([*answer.method(found), *answer.dating(found) * (not found.linear)])
    return "\n\n".join(["\n".join(opening).rstrip(), *(aligned(table) for table in tables if table.rows), closing])


def wrapped(sentences: list[str]) -> str:
    return textwrap.fill(" ".join(sentences), _WIDTH, break_on_hyphens=False)


def aligned(table: shown.Shown, most: int = _MOST_ROWS) -> str:
    cells = [table.header, *table.rows[:most]]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = [_SPACE.join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]) for line in cells]
    spans = groupby(zip(table.groups, widths, strict=False), lambda column: column[0])
    above = _SPACE.join(text.rjust(len(_SPACE.join(" " * width for _, width in span))) for text, span in spans)
    above, left = above.rstrip(), len(table.rows) - most
    return "\n".join(
        [table.title, *[above] * bool(above), *lines, *[f"... and {left} more in {table.file}"] * (left > 0)]
    )
