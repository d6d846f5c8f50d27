"""Draws legends: inside their axes, beside them, or along an edge of the figure."""

from __future__ import annotations

import re
from typing import Any

from dynpy.matlab.arrays import elements
from dynpy.matlab.graphics.geometry import own_position
from dynpy.matlab.graphics.objects import MAPS, Graphic
from dynpy.matlab.graphics.styles import label
from dynpy.matlab.graphics.typesetting import lines_of, typeset

_COMPASS = {"north": "upper", "south": "lower", "east": "right", "west": "left"}
_INITIALS = {"n": "north", "s": "south", "e": "east", "w": "west", "o": "outside"}
_OPPOSITE = {"upper": "lower", "lower": "upper", "right": "left", "left": "right", "center": "center"}
_BESIDE = {"right": 1.02, "left": -0.15, "upper": 1.1, "lower": -0.18}  # clear of the ticks and captions
_MARGIN = 0.12  # a legend placed this near an edge of the figure is meant for the margin


def draw_legend(axes: Any, legend: Graphic, artists: dict[Graphic, Any], *, is_arranged: bool) -> None:
    """`is_arranged` says that Matplotlib lays the figure out, so that positions in it are not MATLAB's."""
    if not (legend.is_shown and (shown := _entries(legend, artists))):
        return
    across = len(shown) if legend.word("orientation").startswith("h") else 1
    options = {
        "handles": [artist for artist, _ in shown],
        "labels": [name for _, name in shown],
        "ncols": max(int(legend.number("numcolumns", across)), 1),
        "frameon": legend.word("box") != "off",
        "fontsize": legend.number("fontsize", 0.0) or "small",
        "title": "".join(map(label, legend.of_kind("title"))) or None,
    }
    if (position := own_position(legend)) is not None:
        x, y = position[:2] + position[2:] / 2
        if is_arranged and (edge := _edge_near(x, y)):
            _in_margin(axes.figure, edge, options)
        else:
            axes.figure.legend(loc="center", bbox_to_anchor=(x, y), **options)
        return
    vertical, horizontal, is_outside = _compass(legend.word("tile") or legend.word("location", "best"))
    place = f"{vertical} {horizontal}"
    is_for_all = legend.word("tile") or (is_outside and horizontal == "center" and len(axes.figure.axes) > 1)
    if place == "center center":
        axes.legend(loc="best", **options)
    elif is_for_all and is_arranged and not axes.figure.legends and len(_legends_of_figure(legend)) == 1:
        _in_margin(axes.figure, place if horizontal == "center" else f"{horizontal} {vertical}", options)
    elif not is_outside:
        axes.legend(loc=place, **options)
    elif horizontal == "center":
        axes.legend(loc=f"{_OPPOSITE[vertical]} center", bbox_to_anchor=(0.5, _BESIDE[vertical]), **options)
    else:
        height = {"upper": 1.0, "center": 0.5, "lower": 0.0}[vertical]
        axes.legend(loc=f"{vertical} {_OPPOSITE[horizontal]}", bbox_to_anchor=(_BESIDE[horizontal], height), **options)


def _in_margin(canvas: Any, edge: str, options: dict[str, Any]) -> None:
    """Matplotlib gives a legend and a heading the same strip, so there the legend moves aside."""
    heading = {"upper center": canvas.get_suptitle(), "lower center": canvas.get_supxlabel()}.get(edge)
    canvas.legend(loc=f"outside {edge.replace('center', 'right') if heading else edge}", **options)


def _legends_of_figure(legend: Graphic) -> list[Graphic]:
    return [one for one in legend.root().family() if one.kind == "legend"]


def _entries(legend: Graphic, artists: dict[Graphic, Any]) -> list[tuple[Any, str]]:
    assert legend.parent
    charts = legend.properties["its entries"] or [one for one in legend.parent.children if _is_listed(one)]
    charts = [one for one in charts if one in artists]
    given = legend.properties.get("string", "")
    names = [line for item in elements(given) for line in lines_of(item)] if not isinstance(given, str) else []
    names = names or ["\n".join(lines_of(one.properties.get("displayname", ""))) for one in charts]
    interpreter = legend.word("interpreter", "tex")
    # Matplotlib hides a label that starts with an underscore.
    return [
        (artists[one], "\u200b" + typeset(name, interpreter)) for one, name in zip(charts, names, strict=False) if name
    ]


def _is_listed(chart: Graphic) -> bool:
    is_hidden = "off" in (chart.word("handlevisibility"), chart.word("icondisplaystyle"))
    return not is_hidden and chart.kind not in (*MAPS, "rectangle")


def _compass(location: str) -> tuple[str, str, bool]:
    if re.fullmatch("[nsew]{1,2}o?", location):
        location = "".join(_INITIALS[letter] for letter in location)
    location = {"bestoutside": "northeastoutside"}.get(location, location)
    found = [_COMPASS[word] for word in re.findall("|".join(_COMPASS), location)]
    vertical = next((word for word in found if word in ("upper", "lower")), "center")
    return vertical, next((word for word in found if word in ("left", "right")), "center"), "outside" in location


def _edge_near(x: float, y: float) -> str | None:
    if y < _MARGIN or y > 1 - _MARGIN / 2:
        return "lower center" if y < _MARGIN else "upper center"
    return "right center" if x > 1 - _MARGIN / 2 else None
