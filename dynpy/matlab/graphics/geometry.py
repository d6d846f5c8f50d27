"""Limits, ticks and positions that the code has not set. `get` reports them, and the drawing uses the same."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from dynpy.matlab.graphics.objects import CURVES, FACES, MAPS, SOLIDS, Graphic

PLOT_AREA = np.array([0.13, 0.11, 0.775, 0.815])  # MATLAB's: left, bottom, width and height
SCREEN_PIXELS = np.array([1.0, 1.0, 1536.0, 864.0])
FIGURE_PIXELS = np.array([488.0, 342.0, 560.0, 420.0])
PER_INCH = {"pixels": 96.0, "inches": 1.0, "centimeters": 2.54, "points": 72.0}
_GAPS = (0.24, 0.28)  # between subplots, as a share of a column and of a row
_MOST_INTERVALS = 8
_ROUNDING = 1e-9


class Cells(NamedTuple):
    """The place of a subplot: a grid, and the rows and columns of it that are covered."""

    rows: int
    columns: int
    row_span: range
    column_span: range

    @classmethod
    def covering(cls, rows: int, columns: int, indices: list[int]) -> Cells:
        down, across = zip(*(divmod(index, columns) for index in indices), strict=True)
        return cls(rows, columns, range(min(down), max(down) + 1), range(min(across), max(across) + 1))

    def overlaps(self, other: Cells) -> bool:
        def meet(own: range, count: int, theirs: range, their_count: int) -> bool:
            return own.start * their_count < theirs.stop * count and theirs.start * count < own.stop * their_count

        return meet(self.row_span, self.rows, other.row_span, other.rows) and meet(
            self.column_span, self.columns, other.column_span, other.columns
        )

    def position(self) -> np.ndarray:
        gap_x, gap_y = (gap * (count > 1) for gap, count in zip(_GAPS, (self.columns, self.rows), strict=True))
        width, height = PLOT_AREA[2] / (self.columns - gap_x), PLOT_AREA[3] / (self.rows - gap_y)
        corner = PLOT_AREA[:2] + (self.column_span.start * width, (self.rows - self.row_span.stop) * height)
        return np.append(corner, [(len(self.column_span) - gap_x) * width, (len(self.row_span) - gap_y) * height])


WHOLE = Cells.covering(1, 1, [0])


def cells_of(axes: Graphic) -> Cells:
    return axes.properties.get("its cells", WHOLE)


def own_position(graphic: Graphic) -> np.ndarray | None:
    """The position that the code gave, if it is in fractions of the figure."""
    position = graphic.vector("position", 4)
    return position if position is not None and (abs(position) <= 2).all() and (position[2:] >= 0).all() else None


def side_name(name: str, *, on_right: bool) -> str:
    """The property that holds `ylim` or its like for one side of the axes."""
    return f"right {name}" if on_right and name.startswith("y") and name != "ygrid" else name


def axis_limits(axes: Graphic, name: str, *, on_right: bool = False) -> np.ndarray:
    """Of the axis "x", "y" or "z". An infinite end follows the data."""
    linked = axes.properties.get(f"linked {name}", [axes])
    key = side_name(f"{name}lim", on_right=on_right)
    given = next((ends for one in (axes, *linked) if (ends := one.vector(key, 2)) is not None), None)
    if given is not None and np.isfinite(given).all():
        return given
    window = axes.vector("xlim", 2) if name == "y" else None
    charts = (chart for one in linked for chart in one.children if name != "y" or chart.is_on_right == on_right)
    data = np.concatenate([[], *(_extent(chart, name, window) for chart in charts if chart.is_shown)])
    is_log = axes.word(side_name(f"{name}scale", on_right=on_right)) == "log"
    data = data[np.isfinite(data) & ((data > 0) | (not is_log))]
    ends = np.array([data.min(), data.max()]) if data.size else np.array([float(is_log), 1.0 + 9 * is_log])
    if ends[1] - ends[0] <= _ROUNDING * abs(ends).max():
        ends = ends * (0.1, 10) if is_log else ends + (-1.0, 1.0)
    if given is not None:
        return np.where(np.isfinite(given), given, ends)
    if axes.word(f"{name}limitmethod") == "tight" or axes.of_kind(*MAPS) or (name == "x" and axes.of_kind("bar")):
        return ends
    if is_log:
        return 10 ** _outwards(np.log10(ends), 1.0)
    rounded = _outwards(ends, _tick_step(ends))
    return _outwards(rounded, _tick_step(rounded))  # so that a shade drawn from `ylim` leaves them as they were


def axis_ticks(axes: Graphic, name: str) -> np.ndarray:
    ends = np.sort(axis_limits(axes, name, on_right=axes.is_on_right))
    step = _tick_step(ends)
    return step * np.arange(math.ceil(ends[0] / step - _ROUNDING), math.floor(ends[1] / step + _ROUNDING) + 1)


def _outwards(ends: np.ndarray, step: float) -> np.ndarray:
    return step * np.array([math.floor(ends[0] / step + _ROUNDING), math.ceil(ends[1] / step - _ROUNDING)])


def _tick_step(ends: np.ndarray) -> float:
    least = (ends[1] - ends[0] or 1.0) / _MOST_INTERVALS
    unit = 10.0 ** math.floor(math.log10(least))
    return unit * next(factor for factor in (1, 2, 5, 10) if factor * unit >= least * (1 - _ROUNDING))


def _extent(chart: Graphic, name: str, window: np.ndarray | None) -> np.ndarray:
    """The values that a chart reaches along an axis, within the `window` of x."""
    if chart.kind == f"{name}line":
        return np.array([chart.number("value", np.nan)])
    if chart.kind == "rectangle" and name != "z" and (box := chart.vector("position", 4)) is not None:
        return np.cumsum(box["xy".index(name) :: 2])
    if chart.kind == "barh":
        name, window = {"x": "y", "y": "x"}.get(name, name), None
    values, x = chart.vector(f"{name}data"), chart.vector("xdata")
    if values is None or chart.kind not in (*CURVES, *FACES, *SOLIDS, *MAPS, "quiver"):
        return np.zeros(0)
    reached = values[None]
    if name == "x" and "its breadth" in chart.properties:
        reached = values + chart.properties["its breadth"] * np.array([[-0.75], [0.75]])
    elif name == "y" and (base := chart.vector("its base", len(values))) is not None:
        reached = np.array([base, base + values])
    elif name == "y" and chart.kind in ("errorbar", "stem"):
        reached = values + chart.properties.get("its deltas", np.array([0 * values, -values])) * [[-1], [1]]
    if window is not None and x is not None and chart.kind in CURVES and len(x) == len(values):
        reached = reached[:, (x >= window[0]) & (x <= window[1])]
    return reached.ravel()
