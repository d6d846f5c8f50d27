"""Draws one pair of axes: its charts, scales, ticks and captions."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, MaxNLocator

from dynpy.matlab.arrays import is_text, text
from dynpy.matlab.clock_text import year_text
from dynpy.matlab.formatting import sprintf
from dynpy.matlab.graphics.drawing import draw_chart
from dynpy.matlab.graphics.geometry import axis_limits, cells_of, side_name
from dynpy.matlab.graphics.objects import CAPTIONS, CHARTS, Graphic
from dynpy.matlab.graphics.styles import FONT, Skipped, colour, label, style
from dynpy.matlab.graphics.typesetting import lines_of, typeset

_SELF_SCALING = ("boxplot", "pie", "image")
_TICK_FORMATS = {"percentage": "%g%%", "usd": "$%.2f", "degrees": "%g°", "auto": "%g"}
_CAPTION_SCALE = 1.1
_TITLE_SHARE = 0.8  # of a column's width; the rest is for the tick labels


def draw_panel(axes: Any, panel: Graphic, skipped: Skipped) -> dict[Graphic, Any]:
    """Gives the artist of each chart that has one."""
    right = axes.twinx() if any(child.is_on_right for child in panel.children) else None
    artists = {}
    for chart in (one for one in panel.of_kind(*CHARTS) if one.is_shown):
        try:
            artists[chart] = draw_chart(right if chart.is_on_right else axes, chart, skipped)
        except Exception as failure:
            skipped(f"this {chart.type} ({failure})")
    for name in "xyz" if axes.name == "3d" else "xy":
        _set_axis(axes, name, panel, on_right=False)
    if right:
        _set_axis(right, "y", panel, on_right=True)
    _set_frame(axes, panel)
    _write_captions(axes, right, panel, skipped)
    coloured = [artist for artist in artists.values() if getattr(artist, "get_array", lambda: None)() is not None]
    for bar in panel.of_kind("colorbar")[:1] if coloured else ():
        axes.figure.colorbar(coloured[-1], ax=axes, label="".join(map(label, bar.of_kind("label", *CAPTIONS))))
    return {chart: artist for chart, artist in artists.items() if artist is not None}


def _set_axis(axes: Any, name: str, panel: Graphic, *, on_right: bool) -> None:
    def key(suffix: str) -> str:
        return side_name(name + suffix, on_right=on_right)

    axis, settings = getattr(axes, f"{name}axis"), panel.properties
    if panel.word(key("scale")) == "log":
        axes.set(**{f"{name}scale": "log"})
    elif not panel.of_kind("boxplot", "pie"):
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    if (ticks := panel.vector(key("tick"))) is not None:
        axis.set_ticks(ticks)
    if not panel.of_kind(*_SELF_SCALING) or key("lim") in settings:
        axes.set(**{f"{name}lim": axis_limits(panel, name, on_right=on_right)})
    if (given := settings.get(key("ticklabel"))) is not None:
        _label_ticks(axis, given, panel.word("ticklabelinterpreter", "tex"))
    elif is_text(template := settings.get(key("ticklabelformat"))):
        template = _TICK_FORMATS.get(text(template), text(template).replace("%,", "%"))
        axis.set_major_formatter(FuncFormatter(lambda value, _: typeset(_tick_text(float(value), template), "none")))
    axis.set_tick_params(labelrotation=panel.number(key("ticklabelrotation"), 0.0))
    if key("color") in settings and (shade := colour(settings[key("color")])):
        axis.set_tick_params(colors=shade)
        axis.label.set_color(shade)
    if panel.word(key("dir")).startswith("rev"):
        axis.set_inverted(True)


def _tick_text(value: float, template: str) -> str:
    return year_text(value, template) if re.match("[^%]*(yy|uu|MM|QQ)", template) else sprintf(template, [value])


def _label_ticks(axis: Any, given: Any, interpreter: str) -> None:
    """As in MATLAB, the labels go to the ticks in order, and start again if there are too few."""
    words = (given.split("|") if isinstance(given, str) else lines_of(given)) or [""]
    ticks, (low, high) = np.array(axis.get_ticklocs()), sorted(axis.get_view_interval())
    if isinstance(axis.get_major_locator(), MaxNLocator):
        ticks = ticks[(ticks >= low) & (ticks <= high)]
    axis.set_ticks(ticks, [typeset(words[n % len(words)].strip(), interpreter) for n in range(len(ticks))])
    axis.set_view_interval(low, high, ignore=True)


def _set_frame(axes: Any, panel: Graphic) -> None:
    for name in "xy":
        if panel.word(f"{name}grid") == "on":
            axes.grid(True, axis=name)
    if "fontsize" in panel.properties:
        axes.tick_params(labelsize=panel.number("fontsize", 10.0))
    if "color" in panel.properties:
        axes.set_facecolor(colour(panel.properties["color"]))
    if axes.name == "3d":
        turn, height = view if (view := panel.vector("view", 2)) is not None else (-37.5, 30.0)
        axes.view_init(height, turn - 90)
    elif panel.word("box") == "off":
        axes.spines[["top", "right"]].set_visible(False)
    if panel.word("yaxislocation") == "right":
        axes.yaxis.set_ticks_position("right")
        axes.yaxis.set_label_position("right")
    if shape := panel.properties.get("its shape"):
        axes.set_box_aspect(1) if shape == "square" and axes.name != "3d" else axes.set_aspect("equal")
    if not panel.is_shown:  # its captions may still show, as a title for all subplots
        axes.set(frame_on=False, xticks=[], yticks=[])


def _write_captions(axes: Any, right: Any, panel: Graphic, skipped: Skipped) -> None:
    size = {"fontsize": _CAPTION_SCALE * panel.number("fontsize", 0.0)} if "fontsize" in panel.properties else {}
    for caption in (one for one in panel.of_kind("xlabel", "ylabel", "zlabel") if one.is_shown):
        if setter := getattr(right if caption.is_on_right else axes, f"set_{caption.kind}", None):
            setter(label(caption), **size | style(caption, (*FONT, "rotation"), skipped))
    if titles := [one for one in (*panel.of_kind("title"), *panel.of_kind("subtitle")) if one.is_shown]:
        is_plain = titles[0].word("interpreter") == "latex" and "bf" not in str(titles[0].properties.get("string"))
        font = size | {"fontweight": "normal" if is_plain else "bold"} | style(titles[0], FONT, skipped)
        _fit_to_column(axes.set_title("\n".join(map(label, titles)), **font), panel)


def _fit_to_column(title: Any, panel: Graphic) -> None:
    """Matplotlib's letters are wider than MATLAB's, so a title that fitted there could run into the next."""
    cells = cells_of(panel)
    room = _TITLE_SHARE * title.figure.bbox.width * len(cells.column_span) / cells.columns
    if (width := title.get_window_extent().width) > room:
        title.set_fontsize(title.get_fontsize() * max(room / width, 0.5))
