"""Figures of paths. Matplotlib is loaded on the first one, and no window ever opens."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dynpy.report.dated import DatedTable, show_dates
from dynpy.report.tables import Table
from dynpy.syntax.dates import PlainDate

PANELS_PER_FIGURE = 9


@dataclass(frozen=True)
class Panel:
    title: str
    x: Sequence[Any] | np.ndarray
    lines: dict[str, np.ndarray]  # a legend is drawn when there are several
    baseline: float | None = None  # a thin horizontal line: zero, or the steady state
    band: tuple[np.ndarray, np.ndarray] | None = None  # shaded between these
    second_band: tuple[np.ndarray, np.ndarray] | None = None  # that of the second line
    dashed: Sequence[str] = ()  # among the lines
    mark: float | None = None  # a thin vertical line, such as a mode
    dotted: Sequence[str] = ()  # among the lines, those with a dot at each value, so that a lone one shows
    start: PlainDate | None = None  # the date at x = 1, if x counts periods that have dates


@dataclass(frozen=True)
class Chart:
    """What a figure shows, without the cost of drawing it."""

    panels: Sequence[Panel]
    title: str = ""
    x_label: str = "period"
    file_formats: Sequence[str] = field(default=("png",))

    def draw(self, figure: Any = None) -> Any:
        """Draw on a Matplotlib figure, by default a new one that pyplot does not know of."""
        from matplotlib.figure import Figure

        figure = figure or Figure()
        columns = max(1, math.ceil(math.sqrt(len(self.panels))))
        rows = max(1, math.ceil(len(self.panels) / columns))
        figure.set_size_inches(max(6.4, 3.4 * columns), max(4.0, 2.5 * rows + 0.4))
        figure.set_layout_engine("constrained")
        for number, panel in enumerate(self.panels):
            axes = figure.add_subplot(rows, columns, number + 1)
            draw_panel(axes, panel)
            if number + columns >= len(self.panels):
                axes.set_xlabel(self.x_label)
        if self.title:
            figure.suptitle(self.title, parse_math=False)
        return figure

    def png(self) -> bytes:
        return replace(self, file_formats=("png",)).rendered()["png"]

    def rendered(self) -> dict[str, bytes]:
        """The figure's file, by extension."""
        figure, files = self.draw(), {}
        for extension in self.file_formats:
            figure.savefig(out := io.BytesIO(), format=extension, dpi=100)
            files[extension] = out.getvalue()
        return files


def draw_panel(axes: Any, panel: Panel) -> None:
    if panel.baseline is not None:
        axes.axhline(panel.baseline, color="0.6", linewidth=0.8)
    if panel.mark is not None:
        axes.axvline(panel.mark, color="0.3", linewidth=0.9, linestyle=":")
    for band in filter(None, (panel.band, panel.second_band)):
        axes.fill_between(panel.x, *band, alpha=0.2, linewidth=0)
    styles = ("." * (label in panel.dotted) + ("--" if label in panel.dashed else "-") for label in panel.lines)
    drawn = [
        axes.plot(panel.x, y, style, linewidth=1.6)[0] for y, style in zip(panel.lines.values(), styles, strict=True)
    ]
    if len(drawn) > 1:
        for text in axes.legend(drawn, list(panel.lines), frameon=False, fontsize="small").get_texts():
            text.set_parse_math(False)
    axes.set_title(panel.title, fontsize="medium", parse_math=False)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.margins(x=0)
    if panel.start:
        show_dates(axes, panel.start)


def column_panels(table: Table, names: Sequence[str] | None = None, baseline: float | None = None) -> list[Panel]:
    """A panel for each of these columns of a table."""
    columns = dict(zip(table.columns, table.values.T, strict=True))
    start = table.start if isinstance(table, DatedTable) else None
    return [Panel(name, table.rows, {name: columns[name]}, baseline, start=start) for name in names or table.columns]


def paged(name: str, panels: Sequence[Panel], title: str = "", x_label: str = "period") -> dict[str, Chart]:
    """Charts of at most nine panels by file name, numbered when there are several."""
    pages = [panels[first : first + PANELS_PER_FIGURE] for first in range(0, len(panels), PANELS_PER_FIGURE)]
    return {f"{name}{n + 1 if len(pages) > 1 else ''}": Chart(page, title, x_label) for n, page in enumerate(pages)}
