"""MATLAB's colours, lines and fonts as Matplotlib's keywords."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.colors import Colormap, ListedColormap, to_rgba
from matplotlib.markers import MarkerStyle

from dynpy.matlab.arrays import is_text, numbers, text, vector
from dynpy.matlab.graphics.objects import Graphic
from dynpy.matlab.graphics.typesetting import lines_of, typeset
from dynpy.matlab.value_types import Value

Skipped = Callable[[str], None]
LINE = ("color", "linestyle", "linewidth", "marker", "markersize", "markerfacecolor", "markeredgecolor")
FACE = ("facecolor", "edgecolor", "linewidth", "facealpha")
FONT = ("color", "fontsize", "fontweight", "fontangle")
PLACED_FONT = (*FONT, "rotation", "horizontalalignment", "verticalalignment")
# The screen's pure green, cyan and yellow are darkened, to be seen on white.
_PURE = {"r": "#ff0000", "g": "#00c000", "b": "#0000ff", "c": "#00d0d0", "m": "#ff00ff", "y": "#e0d000"}
_PURE |= {name: _PURE[name[0]] for name in ("red", "green", "blue", "cyan", "magenta", "yellow")}
_MARKERS = {"square": "s", "diamond": "D", "d": "D", "pentagram": "*", "p": "*", "hexagram": "h", "*": (8, 2, 0)}
_LEAST_WIDTH = 0.9  # MATLAB's half point is a whole pixel on the screen
_KEYWORDS = {"facealpha": "alpha", "fontangle": "fontstyle"}


def colour(value: Value) -> Any:
    if is_text(value):
        return "none" if (name := text(value).lower()) == "none" else to_rgba(_PURE.get(name, name))
    return to_rgba(tuple(vector(value)[:4].clip(0, 1)))


def _size(value: Value) -> float:
    return float(vector(value)[0])


def _one_of(*words: str, **renamed: str) -> Callable[[Value], str]:
    return lambda value: ({word: word for word in words} | renamed)[text(value).lower()]


def _marker(value: Value) -> Any:
    MarkerStyle(marker := _MARKERS.get(text(value), text(value)))
    return marker


_STYLES: dict[str, Callable[[Value], Any]] = {
    **dict.fromkeys(("color", "markerfacecolor", "markeredgecolor", "facecolor", "edgecolor"), colour),
    **dict.fromkeys(("markersize", "fontsize", "rotation", "facealpha"), _size),
    "linewidth": lambda value: max(_size(value), _LEAST_WIDTH),
    "linestyle": _one_of("-", "--", ":", "-.", "none", "solid", "dashed", "dotted"),
    "marker": _marker,
    "fontweight": _one_of("normal", "bold", light="normal", demi="bold", b="bold", n="normal"),
    "fontangle": _one_of("normal", "italic", "oblique"),
    "horizontalalignment": _one_of("left", "center", "right"),
    "verticalalignment": _one_of("top", "bottom", "baseline", middle="center", cap="top"),
}


def style(graphic: Graphic, names: tuple[str, ...], skipped: Skipped) -> dict[str, Any]:
    found = {}
    for name in names:
        if name in graphic.properties and graphic.word(name) not in ("auto", "flat", "interp"):
            try:
                found[_KEYWORDS.get(name, name)] = _STYLES[name](graphic.properties[name])
            except Exception:
                skipped(f"this value of '{name}'")
    return found


def label(graphic: Graphic, name: str = "string") -> str:
    return typeset("\n".join(lines_of(graphic.properties.get(name, ""))), graphic.word("interpreter", "tex"))


def colour_map(axes: Graphic) -> Colormap | str:
    colours = axes.properties.get("colormap", axes.root().properties.get("colormap"))
    return "viridis" if colours is None else ListedColormap(np.clip(numbers(colours), 0, 1))
