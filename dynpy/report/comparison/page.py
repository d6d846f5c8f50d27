"""A comparison as one HTML page: the answer, the warnings, and then the evidence."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dynpy.messages.wording import listed
from dynpy.model.definition import ModelDefinition
from dynpy.report import mathml, page_parts, svg
from dynpy.report.comparison import answer, chart, data, shown
from dynpy.report.comparison.findings import Case, Comparison, Side
from dynpy.report.markup import Markup, page, table, tag
from dynpy.report.page_parts import folded, long_table, note

STYLE = """
.answer { font-size: 1.25rem; font-weight: 600; line-height: 1.35; margin: .8rem 0 .3rem }
h2 { margin-top: 1.6rem } th, td { padding-block: .1rem }
figure table { width: 100%; font-size: .78rem; line-height: 1.35 }
figure th, figure td { padding: 0 0 0 .4rem; border: 0; font-weight: 400; white-space: nowrap }
figure th { color: var(--muted) } figure th:first-child { color: var(--ink); font-weight: 600 }
.reference { color: var(--ink) } .trial0 { color: #d95f02 } .trial1 { color: #2b7bd6 } .trial2 { color: #1b9e77 }
.trial3 { color: #b455c9 } .trial4 { color: #b08a00 } .trial5 { color: #e7298a } .trial6 { color: #17a5b8 }
.trial7 { color: #8c7b6b }
"""
_MOST_PANELS = 600  # in the whole page
_SETTLED = 0.005  # of a variable's range
_ROOTS = (
    "A negative rate dies out. For a discrete root λ and a step h, the log rate, log(λ)/h, is the speed at which "
    "the discrete path moves. The rate, 2(λ − 1)/(h(λ + 1)), is what the midpoint form keeps exactly."
)
_ORDER = (
    "The order is the power of the step at which the gap fell between the last two steps. Expect 1 for the textbook "
    "form, and 2 for the midpoint form where the path is smooth."
)
_MOST_UNDER = (
    "A variable's gap weighs each shock by the size of its response. Its impact, peak and half-life are for the shock "
    "under which the two sides differ most."
)
_HALF_LIFE = "A half-life counts from the peak."


def comparison_files(found: Comparison) -> dict[str, str]:
    return data.csv_files(found) | {"report.html": comparison_page(found)}


def comparison_page(found: Comparison) -> str:
    moments, shares = shown.moments(found), shown.shares(found)
    explained = [*answer.method(found), *[_MOST_UNDER] * (len(found.cases) > 1), _HALF_LIFE]
    return page(
        found.title,
        tag("p", answer.headline(found), class_="answer"),
        tag("p", " ".join(answer.details(found))),
        *page_parts.warnings_box(found.warnings),
        *_section(shown.differences(found)),
        note(" ".join(explained)),
        *_cases(found),
        *_section(shown.convergence(found), _ORDER),
        *_section(moments),
        *_folded(shares),
        *_equations(found),
        tag("h2", "More tables"),
        *_folded(shown.steady_states(found)),
        *_folded(shown.roots(found), *[_ROOTS] * bool(found.trials[0].step)),
        *(() if found.linear else _folded(shown.largest_gaps(found), *answer.dating(found))),
        page_parts.signature(),
        style=page_parts.STYLE + STYLE + svg.STYLE + mathml.STYLE,
    )


def _section(one: shown.Shown, *notes: str) -> list[Markup]:
    return [tag("h2", one.title), *long_table(one.header, one.rows, one.groups), *map(note, notes)] * bool(one.rows)


def _folded(one: shown.Shown, *notes: str) -> list[Markup]:
    return [folded(one.title, table(one.header, one.rows, one.groups), *map(note, notes))] * bool(one.rows)


def _with_step(side: Side) -> str:
    return side.label + (f", step {side.step:g}" if side.label == "discrete" and side.step != 1 else "")


def _cases(found: Comparison) -> list[Markup]:
    """Of several shocks, the one behind the largest gap is unfolded."""
    if not found.differences:
        return []
    keys = [(f"trial{index}", _with_step(side)) for index, side in enumerate(found.trials)]
    parts = [tag("h2", "Responses" if found.cases[0].shock else "Paths")]
    parts.append(page_parts.legend([*keys, ("reference", found.reference.label)]))
    for case in found.cases:
        names = [one.name for one in found.differences if case.series[one.name].moves]
        if len(found.cases) == 1:
            parts += _panels(found, case, names)
        elif names:
            median = answer.percent(float(np.median([case.series[name].gap for name in names])))
            meaning = f" ({text})" if (text := found.long_name(str(case.shock))) else ""
            title = f"To {case.shock}{meaning}: the median gap is {median}"
            parts.append(folded(title, *_panels(found, case, names), is_open=case is found.differences[0].case))
    return parts


def _panels(found: Comparison, case: Case, names: list[str]) -> list[Markup]:
    most, (until, end) = max(1, _MOST_PANELS // len(found.cases)), _window(found, case, names)
    still = [name for name in found.listed if not case.series[name].moves]
    left_out = [f"Drawn to t = {until:.3g} of {end:g}, since little moves after that."] * (until < end)
    left_out += [f"Only {most} variables are drawn; the CSV files have all."] * (len(names) > most)
    left_out += [f"At rest on both sides: {listed(still)}."] * bool(still)
    panels = page_parts.panel_grid([_panel(found, case, name, until) for name in names[:most]])
    return [*panels, *[note(" ".join(left_out))] * bool(left_out)]


def _window(found: Comparison, case: Case, names: list[str]) -> tuple[float, float]:
    """The time by which both sides have settled, and the last time. The author chose the window of a response."""
    paths = [line for name in names for line in chart.lines(found, case, name)]
    end = max(float(times[-1]) for times, _ in paths)
    moving = (t[np.abs(y - y[-1]) > max(_SETTLED * np.ptp(y), 1e-8 * max(1, abs(y[-1])))] for t, y in paths)
    settled = 1.2 * max((float(times[-1]) for times in moving if times.size), default=end)
    settled = max(settled, 10 * (found.trials[0].step or 0.0))
    return settled if 0 < settled < 0.75 * end and not found.linear else end, end


def _panel(found: Comparison, case: Case, name: str, until: float) -> Markup:
    """With several steps, the difference at each is drawn below."""
    series, (own, other) = case.series[name], chart.lines(found, case, name)
    drawn = [svg.Line(*own, "trial0"), svg.Line(*other, "reference")]
    parts = [svg.chart(drawn, until, f"{name} on both sides", from_zero=found.linear)]
    if len(case.by_step) > 1:
        steps = enumerate(by_name[name] for by_name in case.by_step)
        gaps = [svg.Line(one.times, one.differences, f"trial{index}") for index, one in steps]
        parts += [note(" − ".join(found.labels)), svg.chart(gaps, until, f"the gap in {name}", 84, from_zero=True)]
    labels = [found.labels[0], found.labels[1] + f" ({series.dating})" * bool(series.dating)]
    rows = list(zip(("impact", "peak", "half-life"), *shown.shape_cells(series), strict=True))
    parts.append(table([f"gap {answer.percent(series.gap)}", *labels], rows))
    return page_parts.panel(found.shown_name(name), found.long_name(name), *parts)


def _equations(found: Comparison) -> list[Markup]:
    sides = [(_with_step(side), side.file, side.definition) for side in (found.trials[0], found.reference)]
    return equation_rows(sides, found.equations)


def equation_rows(
    sides: Sequence[tuple[str, str, ModelDefinition]], pairs: Sequence[tuple[int | None, int | None]]
) -> list[Markup]:
    """Each side is a label, a file and its model. The equations that differ only in their dates are folded."""
    differing, alike = mathml.side_by_side(sides[0][2], sides[1][2], pairs)
    titles = (tag("div", tag("b", label), " ", tag("span", file, class_="small")) for label, file, _ in sides)
    heading = mathml.row(*titles)
    others = [page_parts.more(f"{len(alike)} more, in which only the dates differ", *alike)] * bool(alike)
    return [tag("h2", "Equations"), heading, *page_parts.long_list(differing), *others]
