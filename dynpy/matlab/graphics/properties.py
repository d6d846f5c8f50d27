"""`set` and `get`: the names of properties, and the values of those that the code has not set."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dynpy.matlab.arrays import EMPTY, cells, elements, is_cell, is_text, text
from dynpy.matlab.graphics.figures import Figures
from dynpy.matlab.graphics.geometry import FIGURE_PIXELS, SCREEN_PIXELS, axis_limits, axis_ticks, cells_of, side_name
from dynpy.matlab.graphics.objects import CAPTIONS, CHARTS, Graphic
from dynpy.matlab.graphics.plotted_values import plotted
from dynpy.matlab.value_types import Value

COLOURS = np.array([0x0072BD, 0xD95319, 0xEDB120, 0x7E2F8E, 0x77AC30, 0x4DBEEE, 0xA2142F])[:, None] >> [16, 8, 0] & 255
COLOURS = COLOURS / 255
_OF_AXIS = "data lim tick ticklabel ticklabelrotation scale dir grid color minorgrid axislocation limitmethod"
# A short name means the first of these that starts with it.
_DRAWN = """linewidth linestyle color marker markersize markerfacecolor markeredgecolor markerindices facecolor
    edgecolor facealpha fontsize fontweight fontangle rotation horizontalalignment verticalalignment string
    interpreter displayname handlevisibility location orientation numcolumns box visible name nextplot units position
    outerposition paperposition paperunits paperorientation colororder colororderindex linestyleorder
    backgroundcolor label value ticklabelinterpreter gridlinestyle view clim colormap showtext tile
    icondisplaystyle cdata sizedata barwidth basevalue normalization numbins binwidth levellist vertices faces"""
_LEFT_TO_DYNPY = """numbertitle menubar toolbar renderer windowstyle windowstate tag userdata parent autoupdate fontname
    fontunits fontsmoothing paperpositionmode papersize papertype inverthardcopy resize layer tickdir ticklength
    clipping looseinset tilespacing padding itemtokensize gridalpha gridcolor minorgridlinestyle edgealpha margin
    fitboxtotext titlefontsizemultiplier titlefontweight labelfontsizemultiplier activepositionproperty
    positionconstraint exponent labelverticalalignment labelhorizontalalignment labelorientation capsize
    showbaseline alpha textcolor curvature markerfacealpha markeredgealpha linejoin hittest selected
    headstyle headwidth headlength innerposition"""
_MODES = ("limmode", "tickmode", "ticklabelmode", "minortick")
_PROPERTIES = (
    *_DRAWN.split(),
    *(axis + name for axis in "xyz" for name in (*_OF_AXIS.split(), *_MODES)),
    *_LEFT_TO_DYNPY.split(),
)
_OF_RULER = {"limits": "lim", "tickvalues": "tick", "ticklabels": "ticklabel", "direction": "dir"}
_OF_RULER |= {"ylim": "lim", "ytick": "tick", "ycolor": "color", "yticklabel": "ticklabel"}  # `plotyy`'s second axes
_OF_RULER |= {name: name for name in ("color", "scale", "ticklabelrotation", "ticklabelformat")}
_PARTS = ("layout", "annotation", "legendinformation", "baseline")  # `h.Layout.Tile` is kept as a property of h
_UNSET: dict[str, Value] = {"fontsize": 10.0, "linewidth": 0.5, "markersize": 6.0, "colororderindex": 1.0}
_UNSET |= {"linestyle": "-", "marker": "none", "visible": "on", "nextplot": "replace", "units": "normalized"}
_UNSET |= dict.fromkeys(("string", "name", "tag", "displayname"), "") | {"colororder": COLOURS}
_UNSET |= {"papersize": np.array([[8.5, 11.0]]), "screensize": SCREEN_PIXELS[None], "color": np.zeros((1, 3))}
_UNSET |= {"monitorpositions": SCREEN_PIXELS[None], "screenpixelsperinch": 96.0, "tightinset": np.full((1, 4), 0.04)}


def property_name(given: Value) -> str | None:
    """In full, or None if there is no such property."""
    word = text(given).lower() if is_text(given) else ""
    return word if word in _PROPERTIES else next((one for one in _PROPERTIES if word and one.startswith(word)), None)


def configure(figures: Figures, graphic: Graphic, options: Sequence[Value]) -> Graphic:
    """Set name-value pairs, or the fields of a struct. A name may be cut short, as in MATLAB."""
    if options and type(options[0]) is dict:
        options = [*(item for pair in options[0].items() for item in pair), *options[1:]]
    for given, value in zip(options[::2], options[1::2], strict=False):
        word = text(given).lower() if is_text(given) else "?"
        if word.startswith("default"):
            figures.defaults[word.removeprefix("default")] = value
        elif graphic.kind.endswith("axis") and graphic.parent and word in _OF_RULER:
            name = graphic.kind[0] + _OF_RULER[word]
            graphic.parent.properties[side_name(name, on_right=graphic.is_on_right)] = value
        elif word in ("currentaxes", "currentfigure"):
            for chosen in figures.find(value):
                figures.select(chosen) if chosen.kind == "axes" else figures.figure(chosen.handle)
        else:
            _set(figures, graphic, property_name(word) or word, value)
    return graphic


def _set(figures: Figures, graphic: Graphic, name: str, value: Value) -> None:
    if name not in _PROPERTIES and graphic.kind not in ("root", "skipped") and not name.endswith("format"):
        figures.skipped(f"the property '{name}'")
    if name[1:] in ("lim", "tick", "data"):
        value = plotted(value)
    is_automatic = isinstance(value, str) and value in ("auto", "default", "remove")
    if graphic.kind == "axes":
        if name[1:] == "limmode":
            name, value = name[:4], get_property(figures, graphic, name[:4])
        name = side_name(name, on_right=graphic.is_on_right)
    if is_automatic:
        graphic.properties.pop(name, None)
    else:
        graphic.properties[name] = value


def handles(result: Value) -> Value:
    if isinstance(result, list):
        return np.array([graphic.handle for graphic in result]).reshape(-1, 1)
    return result.handle if isinstance(result, Graphic) else result


def get_property(figures: Figures, graphic: Graphic, name: str) -> Value:
    if graphic.kind.endswith("axis") and graphic.parent and name in _OF_RULER:
        return get_property(figures, graphic.parent, graphic.kind[0] + _OF_RULER[name])
    key = side_name(name, on_right=graphic.is_on_right and graphic.kind == "axes")
    if key in graphic.properties:
        return graphic.properties[key]
    if name.startswith("default"):
        return figures.defaults.get(name.removeprefix("default"), COLOURS if name.endswith("colororder") else "default")
    if (related := _related(figures, graphic, name)) is not None:
        return handles(related)
    if name[1:] == "lim":
        return axis_limits(graphic, name[0], on_right=graphic.is_on_right)[None]
    if name[1:] == "tick":
        return axis_ticks(graphic, name[0])[None]
    if name[1:] == "ticklabel":
        ticks = elements(get_property(figures, graphic, name[:5]))
        return cells((f"{tick:g}" for tick in ticks), (-1, 1))
    if name.endswith(("position", "extent", "inset")) and name not in _UNSET:
        return _position(graphic)[None]
    return graphic.type if name == "type" else _UNSET.get(name, EMPTY)


def _related(figures: Figures, graphic: Graphic, name: str) -> Graphic | list[Graphic] | None:
    side = {"y side": graphic.properties.get("y side")}
    if name in (*CAPTIONS, "label"):
        is_ruler = graphic.kind.endswith("axis") and graphic.parent
        owner, name = (graphic.parent, f"{graphic.kind[0]}label") if is_ruler else (graphic, name)
        assert owner
        existing = [one for one in owner.of_kind(name) if name != "ylabel" or one.is_on_right == graphic.is_on_right]
        return existing[0] if existing else figures.add(name, owner, side if name == "ylabel" else {})
    if name[1:] in ("axis", "ruler"):
        sides = ("left", "right") if name[0] == "y" and side["y side"] else ("left",)
        return graphic.of_kind(f"{name[0]}axis") or [
            figures.add(f"{name[0]}axis", graphic, {"y side": s}) for s in sides
        ]
    if name == "children":
        return figures.open if graphic.kind == "root" else graphic.of_kind(*CHARTS, "axes")[::-1]
    related = {"parent": graphic.parent or figures.screen, "legend": graphic.of_kind("legend")}
    related |= {"currentaxes": graphic.current or [], "currentfigure": figures.open[:1]}
    return graphic if name in _PARTS else related.get(name)  # type: ignore[return-value]


def _position(graphic: Graphic) -> np.ndarray:
    if graphic.kind == "axes":
        return cells_of(graphic).position()
    if graphic.kind == "text":
        return np.array([graphic.number("xdata", 0.0), graphic.number("ydata", 0.0), 0.0, 0.0])
    if graphic.kind == "figure":
        return FIGURE_PIXELS
    return np.array([0.7, 0.8, 0.2, 0.1])


def matches(graphic: Graphic, name: str, wanted: Value) -> bool:
    """For `findobj`."""
    value = graphic.type if name == "type" else graphic.properties.get(name, _UNSET.get(name))
    if is_text(value) and is_text(wanted):
        return text(value).lower() == text(wanted).lower()
    return value is not None and not is_cell(value) and np.array_equal(value, wanted)
