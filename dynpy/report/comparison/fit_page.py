"""Two fitted models on the terminal, as one HTML page, and as CSV files. The answer comes first."""

from __future__ import annotations

from dynpy.report import mathml, page_parts, svg
from dynpy.report.comparison import fits
from dynpy.report.comparison.data import csv_text
from dynpy.report.comparison.fits import FitComparison
from dynpy.report.comparison.page import STYLE, equation_rows
from dynpy.report.comparison.text import aligned, wrapped
from dynpy.report.markup import Markup, page, table, tag

_COLOURS = ("trial0", "trial1")
_PRIOR = "prior"
_OWN_STYLE = ".prior { color: var(--muted) } svg .line.prior { stroke-width: 1; stroke-dasharray: 3 3 }"
_MOST_PRINTED = 60


def fit_text(found: FitComparison) -> str:
    opening = "\n".join([found.title, "", wrapped([fits.headline(found)]), wrapped(fits.details(found))])
    tables = (aligned(one, _MOST_PRINTED) for one in (fits.shown_densities(found), fits.shown_posteriors(found)))
    return "\n\n".join([opening, *tables, "\n".join(wrapped([remark]) for remark in found.remarks)]).rstrip()


def fit_files(found: FitComparison) -> dict[str, str]:
    tables = {"densities.csv": fits.densities(found), "posteriors.csv": fits.posteriors(found)}
    return {name: csv_text(*rows) for name, rows in tables.items()} | {"report.html": fit_page(found)}


def fit_page(found: FitComparison) -> str:
    densities, posteriors = fits.shown_densities(found), fits.shown_posteriors(found)
    keys = [*zip(_COLOURS, (fit.label for fit in found.fits), strict=True), *[(_PRIOR, "prior")] * found.is_bayesian]
    panels = [panel for name in found.names if (panel := _panel(found, name))]
    normal = "With no draws, each curve is the normal one with the curvature at the mode."
    sides = [(fit.label, fit.file, fit.definition) for fit in found.fits]
    return page(
        found.title,
        tag("p", fits.headline(found), class_="answer"),
        tag("p", " ".join(fits.details(found))),
        *page_parts.warnings_box(found.warnings),
        tag("h2", densities.title),
        table(densities.header, densities.rows),
        *map(page_parts.note, found.remarks),
        tag("h2", posteriors.title),
        *page_parts.long_table(posteriors.header, posteriors.rows, posteriors.groups),
        *[page_parts.legend(keys), *page_parts.panel_grid(panels)] * bool(panels),
        *[page_parts.note(normal)] * bool(panels and not found.fits[0].sampled),
        *equation_rows(sides, found.equations),
        page_parts.signature(),
        style=page_parts.STYLE + STYLE + _OWN_STYLE + svg.STYLE + mathml.STYLE,
    )


def _panel(found: FitComparison, name: str) -> Markup | None:
    estimates = [(fit.estimates.get(name), colour) for fit, colour in zip(found.fits, _COLOURS, strict=True)]
    if not (lines := [svg.Line(*one.curve, colour) for one, colour in estimates if one and one.curve]):
        return None
    since, until = min(line.x[0] for line in lines), max(line.x[-1] for line in lines)
    priors = [svg.Line(*one.prior, _PRIOR) for one, _ in estimates if one and one.prior]
    drawn = svg.chart([*priors[:1], *lines], until, f"the density of {name}", from_zero=True, since=since)
    symbol = found.fits[0].definition.symbols.get(name)
    meaning = dict(symbol.attributes).get("long_name", "") if symbol else ""
    return page_parts.panel(name, meaning, drawn)
