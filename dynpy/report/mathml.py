"""A model's equations as MathML, which browsers set without a script or a download."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, groupby, pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from dynpy.model.definition import ModelDefinition
from dynpy.report.markup import Markup, tag
from dynpy.syntax.expressions import Expr, Name, Number, rewrite
from dynpy.syntax.printer import format_expression
from dynpy.translate.latex.mathematics import MathWriter

STYLE = """
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math, serif; font-size: 1.02rem;
  math-style: normal; margin: .2em 0 }
mtext.dot { font-size: .42em; font-family: sans-serif; padding-bottom: .25em }
mrow.bar { border-top: 1px solid; padding-top: .12em }
mi.word { font-style: italic; padding: 0 .06em }
.equations { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 22rem), 1fr)); gap: 0 2rem;
  padding: .2rem 0; border-bottom: 1px solid var(--faint) }
.equation { display: grid; grid-template-columns: 2.2rem minmax(0, 1fr); align-items: baseline; align-content: start }
.equation .scroll { overflow-y: hidden; padding: .15rem 0 } .equation .note { font-size: .82rem }
.equation .tag { grid-column: 2 }
"""
_BREAKS = ("=", "+", "\N{MINUS SIGN}")
_BARS = ("\N{MACRON}", "\N{HORIZONTAL BAR}", "\N{OVERLINE}")
_KEPT_ATTRIBUTES = ("stretchy", "fence", "form", "width", "accent")
_LONGEST = 20_000  # characters of LaTeX


class _Formula(NamedTuple):
    number: str
    label: str
    left: Expr
    right: Expr


class _Cell(NamedTuple):
    markup: Markup
    undated: str  # its text with no leads or lags


def side_by_side(
    first: ModelDefinition, second: ModelDefinition, places: Iterable[tuple[int | None, int | None]]
) -> tuple[list[Markup], list[Markup]]:
    """Rows of equations, paired by their `places` and `#` variables by name: those that differ, and the others."""
    (own_locals, own), (other_locals, other) = _cells(first), _cells(second)
    pairs = [(own_locals.get(name), other_locals.get(name)) for name in own_locals | other_locals]
    pairs += [(None if a is None else own[a], None if b is None else other[b]) for a, b in places]
    differing: list[Markup] = []
    alike: list[Markup] = []
    for a, b in pairs:
        written = row(*(cell.markup if cell else tag("div") for cell in (a, b)))
        (alike if a and b and a.undated == b.undated else differing).append(written)
    return differing, alike


def listing(definition: ModelDefinition, budget: int) -> list[Markup]:
    """The `#` variables, then the equations. They are typeset until they fill `budget` characters."""
    write, rows = MathWriter(definition, dated=True), []
    for formula in chain(_local_formulas(definition).values(), _formulas(definition)):
        rows.append(row(_numbered(formula, write if budget > 0 else None)))
        budget -= len(rows[-1])
    return rows


def symbol(write: MathWriter, name: str) -> Markup:
    """A name as the equations show it."""
    return tag("span", *_typeset(write.symbol(name)))


def row(*cells: Markup) -> Markup:
    return tag("div", *cells, class_="equations")


def _cells(definition: ModelDefinition) -> tuple[dict[str, _Cell], list[_Cell]]:
    """Of the `#` variables, and of the equations."""
    write = MathWriter(definition, dated=True)

    def cell(formula: _Formula) -> _Cell:
        sides = (formula.left, formula.right)
        undated = (rewrite(side, lambda e: Name(e.name) if isinstance(e, Name) else e) for side in sides)
        return _Cell(_numbered(formula, write), " = ".join(map(format_expression, undated)))

    local_cells = {name: cell(formula) for name, formula in _local_formulas(definition).items()}
    return local_cells, list(map(cell, _formulas(definition)))


def _local_formulas(definition: ModelDefinition) -> dict[str, _Formula]:
    return {name: _Formula("", "", Name(name), local.value) for name, local in definition.locals.items()}


def _formulas(definition: ModelDefinition) -> Iterator[_Formula]:
    for number, equation in enumerate(definition.equations, 1):
        bound = equation.complementarity and format_expression(equation.complementarity)
        regimes = [f"{key} {name}" for key in ("bind", "relax") if (name := equation.tag(key))]
        label = "; ".join(filter(None, [equation.tag("name"), bound or equation.tag("mcp"), *regimes]))
        yield _Formula(f"({number})", label, equation.left, equation.right or Number(0.0))


def _numbered(formula: _Formula, write: MathWriter | None) -> Markup:
    """As plain text if there is no writer, or if typesetting fails."""
    number, label, left, right = formula
    terms = _typeset(f"{write(left)} = {write(right)}") if write else ()
    written = terms or [tag("code", f"{format_expression(left)} = {format_expression(right)}")]
    above = [tag("span", label, class_="note tag")] * bool(label)
    parts = [*above, tag("span", number, class_="note"), tag("div", *written, class_="scroll")]
    return tag("div", *parts, class_="equation")


@lru_cache(maxsize=4096)  # a watched model keeps most of its equations from one run to the next
def _typeset(latex: str) -> tuple[Markup, ...]:
    """A browser does not break a formula, so each term is one of its own."""
    try:
        return tuple(_terms(convert_to_element(latex)[0])) if len(latex) <= _LONGEST else ()
    except Exception:  # an author's TeX name that the converter does not know is no reason to lose the report
        return ()


def _terms(whole: Element) -> list[Markup]:
    terms: list[list[Markup]] = [[]]
    for before, element in zip([None, *whole], whole, strict=False):
        is_sign = element.tag == "mo" and _text(element) in _BREAKS
        if is_sign and before is not None and before.tag != "mo":
            terms.append([tag("mo", _text(element), form="infix")])
        else:
            terms[-1].append(tag("mo", _text(element), form="prefix") if is_sign else _markup(element))
    return [tag("math", *term) for term in terms]


def _markup(element: Element) -> Markup:
    for before, sign in pairwise(element if element.tag == "mrow" else ()):
        if before.get("form") == "prefix" and _text(sign) in _BREAKS:  # a sign after an opening bracket
            sign.set("form", "prefix")
    if element.tag == "mo" and _text(element) == "\N{DOT ABOVE}":  # on a screen the font's own dot is easily missed
        return tag("mtext", "\N{BLACK CIRCLE}", class_="dot")
    if element.tag == "mover" and _text(element[-1]) in _BARS:  # some fonts set the bar inside the letter
        return tag("mrow", _markup(element[0]), class_="bar")
    if not len(element):
        kept = {key: value for key, value in element.attrib.items() if key in _KEPT_ATTRIBUTES}
        return tag(element.tag, _text(element), **kept)
    parts: list[Markup] = []
    for is_word, run in groupby(element, lambda child: element.tag == "mrow" and child.get("mathvariant") == "italic"):
        if is_word:
            parts.append(tag("mi", "".join(map(_text, run)), class_="word", mathvariant="normal"))
        else:
            parts.extend(map(_markup, run))
    return tag(element.tag, *parts, accent="true" if element.tag == "mover" else None)


def _text(element: Element) -> str:
    return html.unescape(element.text or "")
