"""A figure of the parts that add up to a series: bars above and below zero, and the whole as a line."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from dynpy.report.figures import Chart

_BAR_WIDTH = 0.85  # of a period
_GREYS = ("0.75", "0.5")


@dataclass(frozen=True)
class StackedBars(Chart):
    """Of one panel, whose last line is the whole. The bars stand on its baseline."""

    grey: int = 1  # so many of the last parts are left-overs, drawn without colour

    def draw(self, figure: Any = None) -> Any:
        from matplotlib.figure import Figure

        figure, (panel,) = figure or Figure(), self.panels
        figure.set_size_inches(10.0, max(4.8, 0.22 * len(panel.lines)))
        figure.set_layout_engine("constrained")
        axes, x, level = figure.add_subplot(), np.asarray(panel.x, dtype=float), panel.baseline or 0.0
        *parts, whole = panel.lines.values()
        half = _BAR_WIDTH / 2 * (x[1] - x[0] if len(x) > 1 else 1.0)
        above, below, drawn = np.full(len(x), level), np.full(len(x), level), []
        for part, colour in zip(parts, _colours(len(parts), self.grey), strict=True):
            base = np.where(part >= 0, above, below)
            drawn.append(_bars(axes, x - half, x + half, base, base + part, colour))
            above, below = above + np.maximum(part, 0), below + np.minimum(part, 0)
        axes.axhline(level, color="0.3", linewidth=0.6)
        drawn += axes.plot(x, level + whole, color="black", linewidth=1.4)
        legend = figure.legend(drawn, list(panel.lines), loc="outside right center", frameon=False, fontsize="small")
        for text in legend.get_texts():
            text.set_parse_math(False)
        axes.set_title(f"{self.title} of {panel.title}", parse_math=False)
        axes.set_xlabel(self.x_label)
        axes.ticklabel_format(useOffset=False)
        axes.spines[["top", "right"]].set_visible(False)
        axes.margins(x=0)
        return figure


def _bars(axes: Any, left: np.ndarray, right: np.ndarray, bottom: np.ndarray, top: np.ndarray, colour: Any) -> Any:
    """One collection: `axes.bar` makes an object of each bar, which takes seconds for a long sample."""
    from matplotlib.collections import PolyCollection

    corners = np.array([[left, bottom], [left, top], [right, top], [right, bottom]]).transpose(2, 0, 1)
    return axes.add_collection(PolyCollection(list(corners), facecolors=[colour], linewidths=0))


def _colours(count: int, grey: int) -> list[Any]:
    from matplotlib import colormaps

    pairs = [colormaps["tab20"](k) for k in range(20) if k // 2 != 7]  # without its grey
    palette, needed = pairs[::2] + pairs[1::2], count - grey
    coloured = palette[:needed] if needed <= len(palette) else list(colormaps["turbo"](np.linspace(0, 1, needed)))
    return coloured + list(_GREYS[:grey][::-1])
