"""The scales of a pair of axes, its captions, legend and colours."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import cells, elements, integer, is_cell, is_number, is_text, numbers, text, texts, vector
from dynpy.matlab.graphics.calls import figures_of, graphical
from dynpy.matlab.graphics.figures import Figures
from dynpy.matlab.graphics.geometry import axis_ticks
from dynpy.matlab.graphics.objects import CAPTIONS, CHARTS, FACES, Graphic
from dynpy.matlab.graphics.properties import COLOURS, configure, get_property, property_name
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import Value, is_graphic

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

_LAST_YEAR = 3000
TABLE = Table("Axes and labels")
_LEGEND_OPTIONS = """location orientation interpreter fontsize fontname fontweight box numcolumns position autoupdate
    color edgecolor textcolor linewidth units"""
_LEGEND_SWITCHES = {"off": ("visible", "off"), "hide": ("visible", "off"), "show": ("visible", "on")}
_LEGEND_SWITCHES |= {"boxoff": ("box", "off"), "boxon": ("box", "on")}
_NUMBERED_CORNERS = {-1: "northeastoutside", 0: "best", 1: "northeast", 2: "northwest", 3: "southwest", 4: "southeast"}
_AXIS_SETTINGS = {"ticks": "tick", "ticklabels": "ticklabel", "tickangle": "ticklabelrotation", "lim": "lim"}
_AXIS_SETTINGS |= {"tickformat": "ticklabelformat"}
_COLOUR_MAPS = "parula jet turbo hsv hot cool spring summer autumn winter gray bone copper pink"
_MOST_COLOURS = 10_000


def _switched(graphic: Graphic, name: str, state: Value, on: str = "on") -> bool:
    """With no word, a call toggles."""
    return graphic.word(name) != on if state is None else state != "off" and bool(state)


@graphical(TABLE, "hold")
def hold(figures: Figures, axes: Graphic, state: Value = None) -> None:
    axes.properties["nextplot"] = "add" if _switched(axes, "nextplot", state, "add") else "replace"


TABLE.add("ishold", lambda *axes, machine: figures_of(machine).present_axes().word("nextplot") == "add")


@graphical(TABLE, "grid")
def grid(figures: Figures, axes: Graphic, state: Value = None, *minor: Value) -> None:
    axes.properties |= dict.fromkeys(("xgrid", "ygrid"), "on" if _switched(axes, "xgrid", state) else "off")


@graphical(TABLE, "box")
def box(figures: Figures, axes: Graphic, state: Value = "on") -> None:
    axes.properties["box"] = state


@graphical(TABLE, "yyaxis")
def yyaxis(figures: Figures, axes: Graphic, side: Value) -> None:
    colours = {"ycolor": COLOURS[:1], "right ycolor": COLOURS[1:2]}
    axes.properties = colours | axes.properties | {"y side": text(side)}


@graphical(TABLE, "axis")
def axis(figures: Figures, axes: Graphic, *settings: Value) -> Value:
    for setting in settings:
        if not is_text(setting):
            for name, ends in zip(("xlim", "ylim", "zlim"), vector(setting).reshape(-1, 1, 2), strict=False):
                configure(figures, axes, (name, ends))
        elif (word := text(setting).lower()) in ("on", "off"):
            axes.properties["visible"] = word
        elif word in ("tight", "auto", "manual"):
            for name in "xy":
                _axis_setting(f"{name}lim", figures, axes, word)
        elif word in ("square", "equal", "image", "normal"):
            axes.properties["its shape"] = "" if word == "normal" else word
        elif word in ("ij", "xy"):
            axes.properties["ydir"] = "reverse" if word == "ij" else "normal"
        elif word.startswith("auto"):
            configure(figures, axes, (f"{word[-1]}lim", "auto"))
    return np.hstack([get_property(figures, axes, "xlim"), get_property(figures, axes, "ylim")])


def _axis_setting(name: str, figures: Figures, axes: Graphic, value: Value = None) -> Value:
    if name.endswith("lim") and is_text(value):
        is_fixed = text(value) == "manual"
        configure(figures, axes, (f"{name}mode", "manual") if is_fixed else (name, "auto", f"{name}itmethod", value))
    elif value is not None:
        configure(figures, axes, (name, value))
    return get_property(figures, axes, name)


for _axis in "xyz":
    for _suffix, _name in _AXIS_SETTINGS.items():
        graphical(TABLE, _axis + _suffix)(functools.partial(_axis_setting, _axis + _name))


@graphical(TABLE, "caxis clim")
def caxis(figures: Figures, axes: Graphic, ends: Value = "auto") -> Value:
    return configure(figures, axes, ("clim", ends)).properties.get("clim", np.array([[0.0, 1.0]]))


@graphical(TABLE, "view")
def view(figures: Figures, axes: Graphic, *angles: Value) -> None:
    given = np.concatenate([vector(one) for one in angles])
    axes.properties["view"] = given[None] if len(given) > 1 else np.array([[0.0, 90.0] if given == 2 else [-37.5, 30]])


@graphical(TABLE, "linkaxes", on=())
def linkaxes(figures: Figures, which: Value, names: Value = "xy") -> None:
    linked = figures.find(which)
    for axes in linked:
        axes.properties |= {f"linked {name}": linked for name in text(names) if name in "xy"}


@TABLE("datetick")
def datetick(*arguments: Value, machine: Interpreter) -> None:
    """The ticks are at round dates, unless the code has set them."""
    figures = figures_of(machine)
    axes = next((one for given in arguments[:1] for one in figures.find(given)), None) or figures.present_axes()
    words = [one for one in arguments if not is_graphic(one) and one not in ("keeplimits", "keepticks")]
    name = words.pop(0) if words and words[0] in ("x", "y") else "x"
    if vector(get_property(figures, axes, f"{name}lim")).max() < _LAST_YEAR:  # datetimes, which are drawn as years
        return
    if (ticks := axes.vector(f"{name}tick")) is None:
        ends = vector(get_property(figures, axes, f"{name}lim"))
        years = axis_ticks(Graphic("axes", None, 0.0, {"xlim": ends[None] / 365.2425}), "x")
        ticks = np.array([machine.invoke("datenum", [y // 1, 1 + y % 1 * 12 // 1, 1.0], 1)[0] for y in years.tolist()])
    labels = cells(machine.invoke("datestr", [tick, *(words[:1] or ["yyyy"])], 1)[0] for tick in ticks.tolist())
    configure(figures, axes, (f"{name}tick", ticks[None], f"{name}ticklabel", labels))


def _caption(kind: str, figures: Figures, parent: Graphic, string: Value = "", *options: Value) -> Graphic:
    if kind == "title" and len(options) % 2:
        _caption("subtitle", figures, parent, options[0])
    caption = figures.find(get_property(figures, parent, kind))[0]
    caption.properties["string"] = string
    return configure(figures, caption, options[len(options) % 2 :])


for _kind in CAPTIONS:
    graphical(TABLE, _kind, on=("axes", "tiledlayout", "legend", "colorbar", "yaxis"))(
        functools.partial(_caption, _kind)
    )


@graphical(TABLE, "sgtitle suptitle", on=())
def sgtitle(figures: Figures, *arguments: Value) -> Graphic:
    owner = figures.find(arguments[0]) if is_graphic(arguments[0]) else []
    return _caption("title", figures, owner[0].root() if owner else figures.present_figure(), *arguments[len(owner) :])


@graphical(TABLE, "legend")
def legend(figures: Figures, axes: Graphic, *arguments: Value) -> Graphic:
    entries = figures.find(arguments[0]) if arguments else []
    rest = list(arguments[bool(arguments) and is_number(arguments[0]) :])
    if (
        entries
        and not axes.of_kind(*CHARTS)
        and axes.is_shown
        and entries[0].parent
        and "its cells" not in axes.properties
    ):
        axes = entries[0].parent
    key = (axes.of_kind("legend") or [figures.add("legend", axes, {"its entries": []})])[0]
    if len(rest) == 1 and isinstance(rest[0], str) and rest[0] in _LEGEND_SWITCHES:
        return configure(figures, key, _LEGEND_SWITCHES[rest[0]])
    count = (
        1 if rest and is_cell(rest[0]) else next((n for n in range(len(rest)) if _starts_options(rest[n:])), len(rest))
    )
    if len(options := rest[count:]) % 2 and is_number(options[0]):  # the corner, as older versions took it
        options[:1] = ["location", _NUMBERED_CORNERS.get(int(vector(options[0])[0]), "best")]
    if count or entries:
        names = cells(name for one in rest[:count] for name in (elements(one) if is_cell(one) else [one]))
        key.properties |= {"its entries": entries, "string": names, "visible": "on"}
    return configure(figures, key, options)


def _starts_options(words: list[Value]) -> bool:
    """A label such as 'Position' is an option only if its value can follow."""
    if not isinstance(words[0], str):
        return is_number(words[0])
    return len(words) % 2 == 0 and len(words[0]) > 2 and property_name(words[0]) in _LEGEND_OPTIONS.split()


@graphical(TABLE, "annotation", on=())
def annotation(figures: Figures, *arguments: Value) -> Graphic:
    shape, *rest = arguments[is_graphic(arguments[0]) :]
    count = next((index for index, one in enumerate(rest) if not is_number(one)), len(rest))
    place = dict(zip(("xdata", "ydata") if count == 2 else ("position",), rest[:count], strict=False))
    note = figures.add("annotation", figures.present_figure(), {"its shape": shape, **place})
    return configure(figures, note, rest[count:])


@graphical(TABLE, "colorbar")
def colorbar(figures: Figures, axes: Graphic, *options: Value) -> Graphic | None:
    figures.remove(axes.of_kind("colorbar"))
    return None if options == ("off",) else figures.add("colorbar", axes)


@graphical(TABLE, "clabel")
def clabel(figures: Figures, axes: Graphic, *ignored: Value) -> None:
    for contour in axes.of_kind("contour", "contourf"):
        contour.properties["showtext"] = "on"


@graphical(TABLE, "alpha")
def alpha(figures: Figures, axes: Graphic, *arguments: Value) -> None:
    for face in figures.find(arguments[0]) if len(arguments) > 1 else axes.of_kind(*FACES):
        face.properties["facealpha"] = arguments[-1]


@graphical(TABLE, "fontsize", on=())
def fontsize(figures: Figures, *arguments: Value) -> None:
    owners = figures.find(arguments[0]) if is_graphic(arguments[0]) else []
    for graphic in (one for owner in owners or [figures.present_figure()] for one in owner.family()):
        if type(size := arguments[len(owners)]) is float:
            graphic.properties["fontsize"] = size


def _colour_table(name: str, count: Value = 256.0) -> np.ndarray:
    if name == "lines":
        return COLOURS[np.arange(min(integer(count), _MOST_COLOURS)) % len(COLOURS)]
    from matplotlib import colormaps

    return colormaps["viridis" if name == "parula" else name](np.linspace(0, 1, min(integer(count), _MOST_COLOURS)))[
        :, :3
    ]


def _add_colour_table(name: str) -> None:
    TABLE.add(name, lambda count=256.0: _colour_table(name, count))


for _name in (*_COLOUR_MAPS.split(), "lines"):
    _add_colour_table(_name)


@graphical(TABLE, "colormap", on=())
def colormap(figures: Figures, *arguments: Value) -> Value:
    owners = figures.find(arguments[0]) if arguments and is_graphic(arguments[0]) else []
    settings = (owners or [figures.present_figure()])[0].properties
    for given in arguments[len(owners) :]:
        settings["colormap"] = _colour_table(text(given).replace("default", "parula")) if is_text(given) else given
    return settings["colormap"] if "colormap" in settings else _colour_table("parula")


@graphical(TABLE, "colororder", on=())
def colororder(figures: Figures, *arguments: Value) -> Value:
    settings = figures.present_figure().properties
    if arguments and not is_graphic(given := arguments[-1]):
        if not is_number(given):
            from dynpy.matlab.graphics.styles import colour

            given = np.array([colour(name)[:3] for name in texts(given)])
        settings["colororder"] = numbers(given)
    return settings.get("colororder", COLOURS)
