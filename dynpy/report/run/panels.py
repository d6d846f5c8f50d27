"""A run's figures as grids of small SVG charts, with the previous run's lines in grey behind."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from dynpy.report import page_parts, svg
from dynpy.report.figures import Panel
from dynpy.report.markup import Markup
from dynpy.report.run.contents import Figure, ModelResults
from dynpy.syntax.dates import PlainDate

STYLE = """
.series0 { color: #2b7bd6 } .series1 { color: #d95f02 } .series2 { color: #1b9e77 } .series3 { color: #b455c9 }
.series4 { color: #b08a00 } .series5 { color: #e7298a } .series6 { color: #17a5b8 } .series7 { color: #8c7b6b }
.previous { color: #9aa0a6 } svg .line.previous { stroke-width: 2.5; opacity: .65 }
svg .line.dashed { stroke-dasharray: 4 3 } svg .line.level { color: var(--muted); stroke-width: .6 }
"""
_AXES = {"t": "time"}
_COLOURS = 8
_FEWEST_PANELS = 2


def panels_each(figures: Sequence[Figure], budget: int) -> int:
    """The most panels that one figure may have, if all are to stay within the budget."""
    counts = sorted(len(figure.chart.panels) for figure in figures)
    for index, count in enumerate(counts):
        if count > (share := budget // (len(counts) - index)):
            return max(share, _FEWEST_PANELS)
        budget -= count
    return max(counts, default=0)


def drawn(model: ModelResults, figure: Figure, previous: Figure | None, most: int) -> list[Markup]:
    every, label = figure.chart.panels, figure.chart.x_label
    panels, before = _moving_most(every, most), {one.title: one for one in previous.chart.panels} if previous else {}
    names = list(dict.fromkeys(name for one in panels if len(one.lines) > 1 for name in one.lines))
    colours = {name: f"series{index % _COLOURS}" for index, name in enumerate(names)}
    keys = [(colour, name) for name, colour in colours.items()]
    keys += [("previous", "the previous run")] * any(one.title in before for one in panels)
    notes = [figure.note, *[f"The horizontal axis shows {_AXES.get(label, f'the {label}')}."] * bool(label and panels)]
    notes += [f"Of {len(every)} panels, only the {most} that move most are drawn."] * (len(every) > most)
    grid = page_parts.panel_grid([_panel(model, one, before.get(one.title), colours) for one in panels])
    return [*[page_parts.legend(keys)] * bool(keys), *grid, page_parts.note(" ".join(filter(None, notes)))]


def _moving_most(panels: Sequence[Panel], most: int) -> Sequence[Panel]:
    if len(panels) <= most:
        return panels
    ranges = [np.ptp(np.nan_to_num(next(iter(one.lines.values())), posinf=0, neginf=0)) for one in panels]
    return [panels[index] for index in np.sort(np.argsort(np.negative(ranges), kind="stable")[:most])]


def _panel(model: ModelResults, panel: Panel, previous: Panel | None, colours: dict[str, str]) -> Markup:
    x, start = np.asarray(panel.x, dtype=float), panel.start
    since, until = (float(x.min()), float(x.max())) if x.size else (0.0, 1.0)
    classes = [colours.get(name, "series0") + " dashed" * (name in panel.dashed) for name in panel.lines]
    bands = zip((panel.band, panel.second_band), classes, strict=False)
    lines = [svg.Line(x, _numbers(band[1]), colour, _numbers(band[0])) for band, colour in bands if band is not None]
    if panel.baseline:
        lines.append(svg.Line(np.array([since, until]), np.full(2, panel.baseline), "level"))
    if previous:
        solid = (y for name, y in previous.lines.items() if name not in previous.dashed)
        lines += [svg.Line(_numbers(previous.x), _numbers(y), "previous") for y in solid]
    for (name, y), colour in zip(panel.lines.items(), classes, strict=True):
        lines.append(svg.Line(x, _numbers(y), colour, dotted=name in panel.dotted))
    dates = partial(date_of, start) if start else None
    chart = svg.chart(
        lines, until, panel.title, from_zero=bool(panel.baseline == 0), since=since, mark=panel.mark, date_of=dates
    )
    return page_parts.panel(panel.title, model.long_name(panel.title), chart)


def date_of(start: PlainDate, period: int) -> str:
    return str(PlainDate(start.frequency, start.count + period - 1))


def _numbers(values: Sequence[float] | np.ndarray) -> np.ndarray:
    return np.asarray(np.real(values), dtype=float)
