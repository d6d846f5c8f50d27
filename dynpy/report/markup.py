"""HTML in which text stays text, and the page that the reports share. A page asks for nothing from outside itself."""

from __future__ import annotations

import base64
import hashlib
import os
from collections.abc import Iterable, Sequence
from html import escape
from itertools import groupby
from urllib.parse import quote

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_STYLE = """
:root { color-scheme: light dark; --ink: #1c2128; --muted: #59636e; --rule: #d1d9e0; --faint: #eceff2; --link: #0b5cad;
  --paper: #fff }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e6edf3; --muted: #9aa5b1; --rule: #3d444d; --faint: #242a31; --link: #6cb2ff; --paper: #12161b } }
* { box-sizing: border-box }
body { max-width: 72rem; margin: 0 auto; padding: 1.5rem 1rem 4rem; font: 16px/1.5 system-ui, sans-serif;
  color: var(--ink); background: var(--paper) }
h1 { font-size: 1.55rem; line-height: 1.25; margin: 0 0 .4rem } h2 { font-size: 1.2rem; margin: 2.2rem 0 .5rem }
h3 { font-size: 1rem; margin: .6rem 0 } h1, h3, p, li { overflow-wrap: anywhere } p { margin: .4rem 0 }
a { color: var(--link) } .note { color: var(--muted) }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-size: .92rem; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .7rem; text-align: right; white-space: nowrap; border-bottom: 1px solid var(--faint) }
th { border-bottom-color: var(--rule); vertical-align: bottom; white-space: normal }
th.group { text-align: center; border-bottom: 0 } tr + tr > th { font-weight: 400; color: var(--muted) }
th:first-child, td:first-child { text-align: left; padding-left: 0 }
"""


class Markup(str):
    """Text that is HTML already. Any other string is escaped."""


def tag(name: str, /, *content: str, **attributes: object) -> Markup:
    """`class_` is written `class`, and `aria_label` is `aria-label`. An attribute of None is left out."""
    if not attributes and len(content) == 1 and not isinstance(content[0], Markup):  # most cells of a table
        return Markup(f"<{name}>{escape(content[0])}</{name}>")
    named = ((key.rstrip("_").replace("_", "-"), value) for key, value in attributes.items() if value is not None)
    opening = "".join([name, *(f' {key}="{escape(str(value))}"' for key, value in named)])
    inner = "".join(part if isinstance(part, Markup) else escape(part) for part in content)
    return Markup(f"<{opening}>{inner}</{name}>")


def link(path: str, text: str) -> Markup:
    """To a file beside the page."""
    return tag("a", text, href=f"./{quote(os.fsencode(path))}")


def table(header: Sequence[str], rows: Iterable[Sequence[str]], groups: Sequence[str] = ()) -> Markup:
    """`groups` has a text for each column, which stands above the header. Neighbours with the same text share it."""
    spans = [tag("th", text, colspan=len(list(same)), class_="group") for text, same in groupby(groups)]
    head = tag("thead", *[tag("tr", *spans)] * bool(spans), tag("tr", *(tag("th", cell) for cell in header)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("div", tag("table", head, body), class_="scroll")


def page(title: str, *content: Markup, style: str = "", script: str = "") -> str:
    """A browser runs `script` and no other. It may ask the page's own server for more."""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = _POLICY + f"; script-src 'sha256-{digest}'; connect-src 'self'" * bool(script)
    head = (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n<link rel="icon" href="data:,">',
        tag("title", title),
        tag("style", Markup(_STYLE + style)),
        *[tag("script", Markup(script), type="module")] * bool(script),
    )
    return "\n".join([*head, "<body>", tag("h1", title), *content, "</body>\n</html>\n"])
