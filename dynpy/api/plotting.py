"""Draws a chart for a Python caller: in a new pyplot figure, or on the caller's own axes."""

from __future__ import annotations

from typing import Any

import numpy as np

from dynpy.messages.diagnostics import UsageError
from dynpy.report.figures import Chart, Panel, draw_panel


def plot_chart(chart: Chart, ax: Any = None) -> Any:
    """Returns the figure. `ax` is an axes for each panel, or one axes for all the lines."""
    from matplotlib import pyplot
    from matplotlib.axes import Axes

    if ax is None:
        return chart.draw(pyplot.figure())
    places, panels = list(np.ravel(np.array(ax, dtype=object))), chart.panels
    if not places or not all(isinstance(place, Axes) for place in places):
        raise UsageError("ax must be a Matplotlib axes, or a list of them", hint="get them from pyplot.subplots")
    if len(places) == 1 and len(panels) > 1:
        panels = [_merged(chart)]
    if len(places) < len(panels):
        hint = f"give {len(panels)} axes, or one for all; or name fewer variables"
        raise UsageError(f"there are {len(panels)} variables to draw, and {len(places)} axes", hint=hint)
    for place, panel in zip(places, panels, strict=False):
        draw_panel(place, panel)
        place.set_xlabel(chart.x_label)
    return places[0].figure


def _merged(chart: Chart) -> Panel:
    first = chart.panels[0]
    lines = {
        panel.title if len(panel.lines) == 1 else f"{panel.title}, {label}": _at(first, panel, line)
        for panel in chart.panels
        for label, line in panel.lines.items()
    }
    return Panel(chart.title, first.x, lines, first.baseline)


def _at(wanted: Panel, own: Panel, line: np.ndarray) -> np.ndarray:
    return line if np.array_equal(wanted.x, own.x) else np.interp(wanted.x, own.x, line)
