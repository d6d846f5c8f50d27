"""Draws one chart on Matplotlib's axes. Each function gives the artist that a legend or a colour bar can refer to."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.patches import Rectangle

from dynpy.matlab.arrays import numbers
from dynpy.matlab.graphics.objects import Graphic
from dynpy.matlab.graphics.styles import FACE, LINE, PLACED_FONT, Skipped, colour, colour_map, label, style
from dynpy.matlab.graphics.typesetting import lines_of

_OUTLINE = {"edgecolor": "k", "linewidth": 0.5}


def draw_chart(axes: Any, chart: Graphic, skipped: Skipped) -> Any:
    """Later charts lie over earlier ones, whatever their kind."""
    before = set(axes.get_children())
    artist = _DRAWERS[chart.kind](axes, chart, skipped)
    for added in (child for child in axes.get_children() if child not in before):
        added.set_zorder(2 + len(before) / 1e6 + (chart.kind == "text") - chart.properties.get("is behind", 0))
    return artist


def _data(chart: Graphic, names: str) -> list[np.ndarray]:
    return [numbers(chart.properties.get(f"{name}data", 0.0)).real.astype(float) for name in names]


def _points(chart: Graphic, names: str = "xy") -> list[np.ndarray]:
    return [values.ravel(order="F") for values in _data(chart, names)]


def _line_style(chart: Graphic, skipped: Skipped) -> dict[str, Any]:
    found = style(chart, LINE, skipped)
    if found.get("marker") == ".":
        return found | {"markersize": found.get("markersize", 6.0) * 0.6}
    if (marked := chart.vector("markerindices")) is not None:
        found["markevery"] = [int(index) - 1 for index in marked if index <= len(_points(chart)[0])]
    return {"markerfacecolor": "none", "markersize": 5.0} | found


def _line(axes: Any, chart: Graphic, skipped: Skipped) -> Any:
    steps = {"drawstyle": "steps-post"} if chart.kind == "stairs" else {}
    return axes.plot(*_points(chart, "xyz" if chart.kind == "line3" else "xy"), **steps, **_line_style(chart, skipped))[
        0
    ]


def _stem(axes: Any, chart: Graphic, skipped: Skipped) -> Any:
    (x, y), line = _points(chart), _line_style(chart, skipped)
    axes.vlines(x, 0, y, color=line.get("color"), linewidth=line.get("linewidth"))
    axes.axhline(0, color="k", linewidth=0.5)
    return axes.plot(x, y, **{"marker": "o"} | line | {"linestyle": "none"})[0]


def _errorbar(axes: Any, chart: Graphic, skipped: Skipped) -> Any:
    return axes.errorbar(*_points(chart), abs(chart.properties["its deltas"]), capsize=3, **_line_style(chart, skipped))


def _scatter(axes: Any, chart: Graphic, skipped: Skipped) -> Any:
    (x, y), line, sizes = _points(chart), style(chart, LINE, skipped), chart.vector("sizedata")
    given = {"s": 25 if sizes is None or not sizes.size else sizes, "marker": line.get("marker", "o")}
    if (values := chart.vector("cdata", len(x))) is not None and chart.parent:
        return axes.scatter(x, y, c=values, cmap=colour_map(chart.parent), **given)
    edge = line.get("markeredgecolor", line.get("color"))
    face = line.get(
        "markerfacecolor", edge if chart.properties["is filled"] or given["marker"] in ("+", "x", ".") else "none"
    )
    return axes.scatter(x, y, facecolors=[face], edgecolors=[edge], **given)


def _rule(axes: Any, chart: Graphic, skipped: Skipped) -> Any:
    value, line = chart.number("value", 0.0), {"color": "0.2"} | style(chart, LINE[:3], skipped)
    words = {"color": line["color"], "horizontalalignment": "right", "fontsize": "small", "clip_on": True}
    if chart.kind == "xline":
        axes.text(
            value, 0.98, label(chart, "label"), transform=axes.get_xaxis_transform(), rotation=90, va="top", **words
        )
        return axes.axvline(value, **line)
    axes.text(0.99, value, label(chart, "label"), transform=axes.get_yaxis_transform(), va="bottom", **words)
    return axes.axhline(value, **line)


def _face_style(chart: Graphic, skipped: Skipped) -> dict[str, Any]:
    return _OUTLINE | style(chart, FACE, skipped) | ({"edgecolor": "none"} if chart.word("linestyle") == "none" else {})


def _bar(axes: Any, chart: Graphic, skipped: Skipped) -> Any:
    (x, y), face = _points(chart), _face_style(chart, skipped)
    if chart.word("facecolor") == "flat" and chart.vector("cdata", 3 * len(x)) is not None:
        face["color"] = _data(chart, "c")[0].clip(0, 1)
    breadth = chart.properties["its breadth"] * chart.number("barwidth", 0.8)
    (axes.axhline if chart.kind == "bar" else axes.axvline)(0, color="k", linewidth=0.5)
    return getattr(axes, chart.kind)(x, y, breadth, chart.vector("its base"), **face)


def _area(axes: Any, chart: Graphic, skipped: Skipped) -> Any:
    (x, y), base = _points(chart), chart.properties["its base"].ravel()
    return axes.fill_between(x, chart.number("basevalue", base), base + y, **_face_style(chart, skipped))


def _patch(axes: Any, chart: Graphic, skipped: Skipped) -> Any:
    return axes.fill(*_points(chart), **_face_style(chart, skipped))[0]


def _rectangle(axes: Any, chart: Graphic, skipped: Skipped) -> Any:
    left, bottom, width, height = numbers(chart.properties["position"]).ravel()
    return axes.add_patch(
        Rectangle((left, bottom), width, height, **{"facecolor": "none"} | _face_style(chart, skipped))
    )


def _text(axes: Any, chart: Graphic, skipped: Skipped) -> None:
    given = chart.vector("position")
    x, y = given[:2] if given is not None else (chart.number("xdata", 0.0), chart.number("ydata", 0.0))
    font = {"verticalalignment": "center"} | style(chart, PLACED_FONT, skipped)
    if "backgroundcolor" in chart.properties:
        font["backgroundcolor"] = colour(chart.properties["backgroundcolor"])
    where = axes.transAxes if chart.word("units").startswith("norm") else axes.transData
    (axes.text2D if axes.name == "3d" else axes.text)(x, y, label(chart), transform=where, **font).set_in_layout(False)


def _field(axes: Any, chart: Graphic, skipped: Skipped) -> Any:
    assert chart.parent
    (x, y, z), ends = _data(chart, "xyz"), chart.parent.vector("clim", 2)
    colours = {"cmap": colour_map(chart.parent)} | ({} if ends is None else {"vmin": ends[0], "vmax": ends[1]})
    if chart.kind == "image":
        return axes.pcolormesh(x, y, z, shading="nearest", **colours)
    if chart.kind == "surf":
        return axes.plot_surface(x, y, z, edgecolor="k", linewidth=0.2 * (chart.word("edgecolor") != "none"), **colours)
    if chart.kind == "mesh":
        return axes.plot_wireframe(x, y, z, linewidth=0.6)
    if "color" in (line := style(chart, LINE[:1], skipped)) and chart.kind == "contour":
        colours = {"colors": [line["color"]]}
    contours = getattr(axes, chart.kind)(x, y, z, levels=chart.properties["its levels"], **colours)
    if chart.word("showtext") == "on":
        axes.clabel(contours, fontsize="small", colors="k")
    return contours


def _quiver(axes: Any, chart: Graphic, skipped: Skipped) -> None:
    axes.quiver(*_points(chart, "xyuv"), angles="xy", **style(chart, LINE[:1], skipped))


def _boxplot(axes: Any, chart: Graphic, skipped: Skipped) -> None:
    axes.boxplot([column[np.isfinite(column)] for column in _data(chart, "y")[0].T])


def _pie(axes: Any, chart: Graphic, skipped: Skipped) -> None:
    shares = _points(chart, "y")[0]
    names = lines_of(chart.properties["string"]) or [f"{share:.0%}" for share in shares / shares.sum()]
    axes.pie(shares, labels=[name.replace("$", r"\$") for name in names], startangle=90)


_DRAWERS: dict[str, Callable[[Any, Graphic, Skipped], Any]] = {
    **dict.fromkeys(("line", "line3", "stairs"), _line),
    **dict.fromkeys(("xline", "yline"), _rule),
    **dict.fromkeys(("bar", "barh"), _bar),
    **dict.fromkeys(("surf", "mesh", "contour", "contourf", "image"), _field),
    "stem": _stem,
    "errorbar": _errorbar,
    "scatter": _scatter,
    "area": _area,
    "patch": _patch,
    "rectangle": _rectangle,
    "text": _text,
    "quiver": _quiver,
    "boxplot": _boxplot,
    "pie": _pie,
}
