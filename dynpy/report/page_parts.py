"""What a page about a model is built from: warnings, folded sections, long tables, legends and grids of panels."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeVar

from dynpy.report.markup import Markup, table, tag
from dynpy.version import VERSION

T = TypeVar("T")
STYLE = """
.warnings { border-left: 4px solid #c98a00; background: var(--faint); padding: .4rem .9rem; margin: .8rem 0;
  font-size: .92rem }
.warnings ul { margin: 0; padding-left: 1.1rem; white-space: pre-line }
details { border-top: 1px solid var(--rule); padding: .45rem 0 } summary { cursor: pointer; overflow-wrap: anywhere }
details.more { border: 0 } .more > summary, .small { color: var(--muted); font-size: .88rem }
.panels { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 16rem), 1fr)); gap: 1rem 1.4rem;
  margin: .6rem 0 }
figure { margin: 0; min-width: 0; break-inside: avoid }
figcaption { white-space: nowrap; overflow: hidden; text-overflow: ellipsis }
.legend > span { margin-right: 1.2em; white-space: nowrap }
"""
_FIRST_SHOWN, _FEW_MORE = 8, 2
_FIRST_WARNINGS = 5


def note(text: str) -> Markup:
    return tag("p", text, class_="small")


def folded(summary: str, *content: str, is_open: bool = False) -> Markup:
    return tag("details", tag("summary", summary), *content, open="" if is_open else None)


def more(summary: str, *content: str) -> Markup:
    """The rest of a list that is long."""
    return tag("details", tag("summary", summary), *content, class_="more")


def warnings_box(warnings: Sequence[str]) -> list[Markup]:
    def listing(texts: Sequence[str]) -> Markup:
        return tag("ul", *(tag("li", text) for text in texts))

    first, rest = warnings[:_FIRST_WARNINGS], warnings[_FIRST_WARNINGS:]
    others = [more(f"{len(rest)} more", listing(rest))] * bool(rest)
    return [tag("div", tag("b", "Warnings"), listing(first), *others, class_="warnings")] * bool(first)


def _split(items: Sequence[T]) -> tuple[Sequence[T], Sequence[T]]:
    """Those shown at once, and those that are worth folding."""
    count = len(items) if len(items) <= _FIRST_SHOWN + _FEW_MORE else _FIRST_SHOWN
    return items[:count], items[count:]


def long_list(items: Sequence[Markup]) -> list[Markup]:
    first, rest = _split(items)
    return [*first, *[more(f"{len(rest)} more", *rest)] * bool(rest)]


def long_table(header: Sequence[str], rows: Sequence[Sequence[str]], groups: Sequence[str] = ()) -> list[Markup]:
    first, rest = _split(rows)
    return [table(header, first, groups), *[more(f"{len(rest)} more", table(header, rest, groups))] * bool(rest)]


def legend(keys: Iterable[tuple[str, str]]) -> Markup:
    """Each key is the class that colours a line, and its text."""
    entries = (tag("span", tag("span", "━", class_=colour), f" {text}") for colour, text in keys)
    return tag("p", *(part for entry in entries for part in (entry, " ")), class_="legend")


def panel(name: str, meaning: str, *content: Markup) -> Markup:
    caption = tag("figcaption", tag("b", name), " ", tag("span", meaning, class_="small"), title=meaning or None)
    return tag("figure", caption, *content)


def panel_grid(panels: Sequence[Markup]) -> list[Markup]:
    first, rest = _split(panels)
    others = [more(f"{len(rest)} more", tag("div", *rest, class_="panels"))] * bool(rest)
    return [tag("div", *first, class_="panels"), *others]


def signature() -> Markup:
    return tag("p", f"Written by dynpy {VERSION}.", class_="small", style="margin-top: 2rem")
