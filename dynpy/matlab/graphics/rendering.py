"""Lays a figure out, and gives the bytes of its file."""

from __future__ import annotations

import io
import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from dynpy.matlab.graphics.geometry import PER_INCH, SCREEN_PIXELS, cells_of, own_position
from dynpy.matlab.graphics.legends import draw_legend
from dynpy.matlab.graphics.objects import CAPTIONS, SOLIDS, Graphic
from dynpy.matlab.graphics.panels import draw_panel
from dynpy.matlab.graphics.styles import FONT, LINE, PLACED_FONT, Skipped, label, style

_LOOK: dict[Any, Any] = {"font.size": 9, "text.usetex": False, "axes.titlesize": 10, "lines.linewidth": 1.2}
_LOOK |= {"legend.framealpha": 1, "legend.fancybox": False, "axes.axisbelow": True, "grid.color": "0.88"}
_LOOK |= {"xtick.direction": "in", "ytick.direction": "in", "svg.hashsalt": "dynpy", "axes.linewidth": 0.6}
_LOOK |= {"axes.formatter.useoffset": False, "axes.formatter.use_mathtext": True, "axes.formatter.limits": (-4, 6)}
_LOOK |= {"figure.titlesize": 13, "figure.labelsize": 10}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}  # so that a second run replaces nothing
_PANEL_INCHES, _LEAST_INCHES, _MOST_INCHES = np.array([3.0, 2.1]), np.array([6.4, 4.8]), 20.0
_FINEST_GRID = 120


def render(figure: Graphic, extension: str, skipped: Skipped) -> bytes:
    panels = figure.of_kind("axes")
    is_arranged = not any(own_position(panel) is not None for panel in panels if panel.is_shown)
    with rc_context(_LOOK), _quiet_matplotlib():
        canvas = Figure(_inches(figure, panels), layout="constrained" if is_arranged else None)
        FigureCanvasAgg(canvas)  # to measure texts
        placed = dict(zip(panels, _axes(canvas, panels, is_arranged), strict=True))
        artists = {chart: artist for one in panels for chart, artist in draw_panel(placed[one], one, skipped).items()}
        has_heading = _write_headings(canvas, figure, skipped)
        for panel, axes in placed.items():
            uppermost = max(axes.get_shared_x_axes().get_siblings(axes), key=canvas.axes.index)
            for legend in panel.of_kind("legend"):
                draw_legend(uppermost, legend, artists, is_arranged=is_arranged)
        for note in figure.of_kind("annotation"):
            _annotate(canvas, note, skipped)
        if is_arranged and not has_heading and _has_overlay(figure):
            canvas.get_layout_engine().set(rect=(0.04, 0.05, 0.94, 0.88))
        stream = io.BytesIO()
        canvas.savefig(
            stream, format=extension, dpi=120, **{"metadata": _UNDATED[extension]} if extension in _UNDATED else {}
        )
    return _without_date(stream.getvalue()) if extension in ("eps", "ps") else stream.getvalue()


@contextmanager
def _quiet_matplotlib() -> Iterator[None]:
    """It logs advice that the author of a MATLAB script cannot follow."""
    logger = logging.getLogger("matplotlib")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


def _without_date(postscript: bytes) -> bytes:
    before, _, rest = postscript.partition(b"%%CreationDate:")
    return before + rest.partition(b"\n")[2]


def _inches(figure: Graphic, panels: list[Graphic]) -> tuple[float, float]:
    """The size that the code asks for, unless its panels would be too small to read."""
    grid = np.max([(cells_of(panel).columns, cells_of(panel).rows) for panel in panels] or [(1, 1)], axis=0)
    size = np.maximum(_LEAST_INCHES, _PANEL_INCHES * grid)
    for name, units in (("outerposition", "units"), ("position", "units"), ("paperposition", "paperunits")):
        if (box := figure.vector(name, 4)) is not None and (box[2:] > 0).all():
            unit = figure.word(units, "inches" if units == "paperunits" else "pixels")
            per_inch = next((count for word, count in PER_INCH.items() if word.startswith(unit)), None)
            asked = box[2:] / per_inch if per_inch else box[2:] * SCREEN_PIXELS[2:] / PER_INCH["pixels"]
            size = asked * max(1.0, *(0.6 * _PANEL_INCHES * grid / asked))
    width, height = np.minimum(size, _MOST_INCHES)
    return width, height


def _is_overlay(panel: Graphic) -> bool:
    """Invisible axes over the subplots, which carry a title or labels for them all."""
    return not panel.is_shown and "its cells" not in panel.properties and len(panel.root().of_kind("axes")) > 1


def _has_overlay(figure: Graphic) -> bool:
    notes = (box for note in figure.of_kind("annotation") if (box := own_position(note)) is not None)
    return any(map(_is_overlay, figure.of_kind("axes"))) or any(box[1] + box[3] > 0.95 for box in notes)


def _axes(canvas: Figure, panels: list[Graphic], is_arranged: bool) -> Iterator[Any]:
    """Subplots of several grids, such as 2-by-2 and 2-by-1, share one that is fine enough for all."""
    grids = [cells_of(panel) for panel in panels]
    rows = min(math.lcm(*(cells.rows for cells in grids)), _FINEST_GRID)
    columns = min(math.lcm(*(cells.columns for cells in grids)), _FINEST_GRID)
    layout = canvas.add_gridspec(rows, columns)
    for panel, cells in zip(panels, grids, strict=True):
        projection, position = "3d" if panel.of_kind(*SOLIDS) else None, own_position(panel)
        if is_arranged and not _is_overlay(panel):
            down, across = _finer(cells.row_span, cells.rows, rows), _finer(cells.column_span, cells.columns, columns)
            yield canvas.add_subplot(layout[down, across], projection=projection)
        else:
            box = position if position is not None else (0.05, 0.06, 0.92, 0.88) if is_arranged else cells.position()
            yield canvas.add_axes(tuple(box), projection=projection)


def _finer(span: range, count: int, finer_count: int) -> slice:
    return slice(span.start * finer_count // count, max(span.stop * finer_count // count, 1))


def _write_headings(canvas: Figure, figure: Graphic, skipped: Skipped) -> bool:
    """Those of the figure and of its tiled layout. True if there is a title."""
    captions = [one for owner in (figure, *figure.of_kind("tiledlayout")) for one in owner.of_kind(*CAPTIONS)]
    writers = {"title": canvas.suptitle, "xlabel": canvas.supxlabel, "ylabel": canvas.supylabel}
    for caption in (one for one in captions if one.kind in writers):
        writers[caption.kind](label(caption), **style(caption, FONT, skipped))
    return any(caption.kind == "title" for caption in captions)


def _annotate(canvas: Figure, note: Graphic, skipped: Skipped) -> None:
    x, y = note.vector("xdata", 2), note.vector("ydata", 2)
    if x is not None and y is not None:
        head = {"line": "-", "doublearrow": "<|-|>"}.get(note.word("its shape"), "-|>")
        look = {"color": "k", "arrowstyle": head, "mutation_scale": 10} | style(note, LINE[:3], skipped)
        canvas.add_artist(FancyArrowPatch((x[0], y[0]), (x[1], y[1]), transform=canvas.transFigure, **look))
        canvas.text(x[0], y[0], label(note), ha="right" if x[0] < x[1] else "left", **style(note, FONT, skipped))
    elif (box := own_position(note)) is not None:
        font = {"verticalalignment": "top"} | style(note, PLACED_FONT, skipped)
        across = {"center": 0.5, "right": 1.0}.get(font.get("horizontalalignment", ""), 0.0)
        up = {"top": 1.0, "center": 0.5}.get(font["verticalalignment"], 0.0)
        canvas.text(box[0] + across * box[2], min(box[1] + up * box[3], 0.99), label(note), **font)
