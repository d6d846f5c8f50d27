"""Figures with a row for each parameter, and clouds of draws."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dynpy.report.figures import Chart, Panel

_ROW_HEIGHT = 0.24  # inches
_MARKERS = "o|+"


def _sized(figure: Any, width: float, height: float, title: str) -> Any:
    from matplotlib.figure import Figure

    figure = figure or Figure()
    figure.set_size_inches(width, height)
    figure.set_layout_engine("constrained")
    figure.suptitle(title, parse_math=False)
    return figure


@dataclass(frozen=True)
class DotChart(Chart):
    """Positive numbers on a logarithmic axis. Rows rise by the first line of the last panel, from the weakest."""

    @classmethod
    def of(cls, names: Sequence[str], panels: Mapping[str, dict[str, np.ndarray]], title: str) -> DotChart:
        return cls([Panel(label, names, dots) for label, dots in panels.items()], title)

    def draw(self, figure: Any = None) -> Any:
        names, order = self.panels[0].x, np.argsort(next(iter(self.panels[-1].lines.values())), kind="stable")
        figure = _sized(figure, 3.0 + 3.6 * len(self.panels), 1.9 + _ROW_HEIGHT * len(names), self.title)
        rows = np.arange(len(names))
        (grid,) = figure.subplots(1, len(self.panels), sharey=True, squeeze=False)
        for axes, panel in zip(grid, self.panels, strict=True):
            axes.set_xscale("log")
            axes.axvline(1.0, color="0.5", linewidth=0.8)
            for (label, values), marker in zip(panel.lines.items(), _MARKERS, strict=False):
                shown = np.where(values > 0, values, np.nan)[order]
                axes.plot(shown, rows, marker, label=label, markersize=6 if marker == "o" else 9, markeredgewidth=1.6)
            for row in np.flatnonzero(next(iter(panel.lines.values()))[order] == 0):
                axes.text(0.01, row, "zero", color="C3", va="center", transform=axes.get_yaxis_transform())
            axes.set_yticks(rows, [names[k] for k in order], parse_math=False)
            axes.set_ylim(len(names) - 0.5, -0.5)
            axes.set_xlabel(panel.title)
            axes.margins(x=0.15)
            axes.grid(axis="y", color="0.92")
            axes.spines[["top", "right"]].set_visible(False)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
        return figure


@dataclass(frozen=True)
class ShadedGrid(Chart):
    """A square of cosines, on a scale that spreads out those near 1."""

    @classmethod
    def of(cls, names: Sequence[str], cosines: np.ndarray, title: str) -> ShadedGrid:
        return cls([Panel("", names, dict(zip(names, cosines, strict=True)))], title)

    def draw(self, figure: Any = None) -> Any:
        from matplotlib import colormaps
        from matplotlib.colors import BoundaryNorm

        names, cosines = self.panels[0].x, np.array(list(self.panels[0].lines.values()))
        side, edges = max(4.5, 2.0 + _ROW_HEIGHT * len(names)), [0, 0.5, 0.8, 0.9, 0.99, 0.999, 1]
        figure = _sized(figure, side + 1.6, side + 0.4, self.title)
        axes, colours = figure.add_subplot(), colormaps["YlOrRd"].with_extremes(bad="0.85")
        np.fill_diagonal(cosines, np.nan)
        image = axes.imshow(cosines, cmap=colours, norm=BoundaryNorm(edges, colours.N))
        axes.set_xticks(range(len(names)), names, rotation=90, parse_math=False)
        axes.set_yticks(range(len(names)), names, parse_math=False)
        figure.colorbar(image, label="cosine", format="%g", shrink=0.8)
        return figure


@dataclass(frozen=True)
class Clouds(Chart):
    """Each panel sets the parameter of its title, `x`, against that of its one line. `kinds` marks sets of draws."""

    kinds: Sequence[tuple[str, str, np.ndarray]] = ()  # a label, a colour and the marks

    def draw(self, figure: Any = None) -> Any:
        columns = min(len(self.panels), 3)
        rows = -(-len(self.panels) // columns)
        figure = _sized(figure, max(6.4, 3.6 * columns), max(4.8, 3.0 * rows + 0.9), self.title)
        for number, panel in enumerate(self.panels, 1):
            axes, ((name, y),) = figure.add_subplot(rows, columns, number), panel.lines.items()
            for label, colour, marked in self.kinds:
                axes.plot(np.asarray(panel.x)[marked], y[marked], ".", color=colour, markersize=3, label=label)
            axes.set_xlabel(panel.title, parse_math=False)
            axes.set_ylabel(name, parse_math=False)
        handles = axes.get_legend_handles_labels()
        figure.legend(*handles, loc="outside lower center", ncols=3, frameon=False, markerscale=4)
        return figure
