"""Figures, their panels, the properties of any object, and saving. `labels` and `charts` fill the panels."""

from __future__ import annotations

import functools
import itertools
import math
import os
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import EMPTY, cells, integer, is_cell, is_number, is_text, text, texts, vector
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.graphics.calls import figures_of, graphical
from dynpy.matlab.graphics.figures import Figures
from dynpy.matlab.graphics.geometry import Cells, cells_of
from dynpy.matlab.graphics.objects import CAPTIONS, Graphic
from dynpy.matlab.graphics.properties import configure, get_property, matches, property_name
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import Value, is_graphic

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Figures and panels")
on_figures = functools.partial(graphical, TABLE, on=())
_FORMATS = {"eps": "eps", "pdf": "pdf", "ps": "ps", "svg": "svg", "jp": "jpg"}
_EXPORT_OPTIONS = ("contenttype", "resolution", "backgroundcolor", "append", "colorspace")


@on_figures("figure")
def figure(figures: Figures, *options: Value) -> Graphic:
    is_numbered = bool(options) and is_number(options[0])
    return configure(figures, figures.figure(options[0] if is_numbered else None), options[is_numbered:])


on_figures("dyn_figure")(lambda figures, hidden=None, *options: figure(figures, *options))
on_figures("gcf")(lambda figures: figures.present_figure())
on_figures("gca")(lambda figures, *owner: figures.present_axes())
on_figures("groot")(lambda figures: figures.screen)


@on_figures("subplot")
def subplot(figures: Figures, *place: Value) -> Graphic:
    if (is_text(place[0]) and not place[0].isdigit()) or is_graphic(place[0]):
        return axes_(figures, *place)
    if len(place) == 1:
        place = tuple(map(float, place[0] if is_text(place[0]) else str(integer(place[0]))))
    rows, columns, indices = math.ceil(place[0]), math.ceil(place[1]), [int(one) - 1 for one in vector(place[2])]
    if not 0 <= min(indices) <= max(indices) < rows * columns:
        raise MatlabError(f"a {rows}x{columns} grid of subplots has no such panel")
    options = [one for one in place[3:] if not (is_text(one) and one in ("align", "replace", "v6"))]
    return configure(figures, _panel(figures, Cells.covering(rows, columns, indices)), options)


def _panel(figures: Figures, place: Cells) -> Graphic:
    """The axes at this place. New ones replace those that they overlap."""
    parent = figures.present_figure()
    same = [one for one in parent.of_kind("axes") if cells_of(one) == place]
    if not same:
        placed = (one for one in parent.of_kind("axes") if "position" not in one.properties)
        figures.remove([one for one in placed if cells_of(one).overlaps(place)])
    parent.current = same[0] if same else figures.add("axes", parent, {"its cells": place})
    return parent.current


@on_figures("tiledlayout")
def tiledlayout(figures: Figures, *arguments: Value) -> Graphic:
    shape = [integer(one) for one in arguments[:3] if type(one) is float and not is_graphic(one)]
    return figures.add("tiledlayout", clf(figures), {"its shape": shape, "its flow": "".join(map(str, arguments[:1]))})


@on_figures("nexttile")
def nexttile(figures: Figures, *which: Value) -> Graphic:
    parent = figures.present_figure()
    layout = (parent.of_kind("tiledlayout") or [tiledlayout(figures, "flow")])[0]
    if not layout.properties["its shape"]:
        return _next_in_flow(figures, parent, layout.word("its flow"))
    (rows, columns), taken = layout.properties["its shape"], list(map(cells_of, parent.of_kind("axes")))
    given = [vector(one).astype(int) for one in which if is_number(one) and not is_graphic(one)]
    down, across = next((span for span in given if len(span) == 2), (1, 1))
    chosen = [int(one[0]) - 1 for one in given if len(one) == 1]
    for start in chosen or range(rows * columns):
        place = Cells.covering(rows, columns, [start, start + (down - 1) * columns + across - 1])
        fits = start % columns + across <= columns and place.row_span.stop <= rows
        if fits and (chosen or not any(map(place.overlaps, taken))):
            return _panel(figures, place)
    raise MatlabError("the tiled layout has no room for this tile")


def _next_in_flow(figures: Figures, parent: Graphic, flow: str) -> Graphic:
    parent.current = figures.add("axes", parent)
    count = len(panels := parent.of_kind("axes"))
    columns = {"vertical": 1, "horizontal": count}.get(flow, math.ceil(math.sqrt(count)))
    for index, panel in enumerate(panels):
        panel.properties["its cells"] = Cells.covering(math.ceil(count / columns), columns, [index])
    return parent.current


@on_figures("axes")
def axes_(figures: Figures, *options: Value) -> Graphic:
    known = figures.find(options[0]) if options else []
    owner = known[0].root() if known else figures.present_figure()
    axes = known[0] if known and known[0].kind == "axes" else figures.add("axes", owner)
    figures.select(axes)
    return configure(figures, axes, options[bool(known) :])


@on_figures("clf")
def clf(figures: Figures, *which: Value) -> Graphic:
    parent = ((figures.find(which[0]) if which else []) or [figures.present_figure()])[0]
    figures.remove(parent.children)
    return parent


graphical(TABLE, "cla")(lambda figures, axes, *reset: figures.remove(axes.children))
on_figures("copyobj")(
    lambda figures, which, to: [figures.copy(one, figures.find(to)[0]) for one in figures.find(which)]
)
on_figures("ancestor")(lambda figures, which, kind, *top: _ancestor(figures.find(which)[0], text(kind).lower()))


def _ancestor(graphic: Graphic | None, type_name: str) -> Graphic | None:
    return graphic if graphic is None or graphic.type == type_name else _ancestor(graphic.parent, type_name)


@TABLE("ishandle isgraphics ishghandle isvalid")
def ishandle(value: Value, *kind: Value, machine: Interpreter) -> Value:
    find = figures_of(machine).find
    return np.vectorize(lambda one: bool(find(float(one))), otypes=[bool])(value) if is_number(value) else False


@on_figures("set")
def set_(figures: Figures, targets: Value, *options: Value) -> None:
    graphics = figures.find(targets)
    if options and is_cell(options[0]):  # a row of values for each object
        for graphic, row in zip(graphics, itertools.cycle(options[1])):
            configure(figures, graphic, [item for pair in zip(texts(options[0]), row, strict=True) for item in pair])
        options = options[2:]
    for graphic in graphics:
        configure(figures, graphic, options)


@TABLE("get")
def get(targets: Value, name: Value = None, *, machine: Interpreter) -> Value:
    figures = figures_of(machine)
    graphics = figures.find(targets) or [Graphic("skipped", None, 0.0, {})]
    if name is None:
        return {key.capitalize(): value for key, value in graphics[0].properties.items() if " " not in key}
    values = [get_property(figures, graphic, word.lower()) for word in texts(name) for graphic in graphics]
    return values[0] if len(values) == 1 and not is_cell(name) else cells(values, (len(graphics), -1))


@on_figures("findobj findall")
def findobj(figures: Figures, *arguments: Value) -> list[Graphic]:
    has_start = bool(arguments) and is_number(arguments[0])
    starts = figures.find(arguments[0]) if has_start else [figures.screen]
    tops = (top for start in starts for top in (figures.open if start is figures.screen else [start]))
    found = [one for top in tops for one in top.family() if not one.kind.endswith("axis")]
    words = [one for one in arguments[has_start:] if not (is_text(one) and one in ("flat", "-and"))]
    for name, wanted in zip(map(text, words[::2]), words[1::2], strict=True):
        if name == "-property":
            has_font = text(wanted).lower().startswith(("font", "interp"))
            found = [one for one in found if one.kind in (*CAPTIONS, "text", "axes", "legend") or not has_font]
        elif name != "-depth":
            found = [one for one in found if matches(one, property_name(name) or name.lower(), wanted)]
    return found


@on_figures("uistack")
def uistack(figures: Figures, which: Value, where: Value = "up", *steps: Value) -> None:
    for graphic in figures.find(which):
        if graphic.parent:
            graphic.properties["is behind"] = text(where) in ("bottom", "down")


@TABLE("print saveas exportgraphics savefig hgsave hgexport export_fig")
def print_(*arguments: Value, machine: Interpreter) -> None:
    figures = figures_of(machine)
    words = [word for one in arguments if is_text(one) or is_cell(one) for word in texts(one)]
    numbered = [float(word[2:]) for word in words if word[:2] == "-f" and word[2:].isdigit()]
    given = [graphic.root() for one in (*arguments, *numbered) for graphic in figures.find(one)]
    chosen = next((one for one in given if one.kind == "figure"), None) or figures.present_figure()
    names = list(itertools.takewhile(lambda word: word.lower() not in _EXPORT_OPTIONS, words))
    names = [word.replace("\\", "/") for word in names if not word.startswith("-")]
    name, suffix = os.path.splitext(names[0]) if names else ("", "")
    if not suffix[1:].isalpha():
        name, suffix = name + suffix, ""
    hints = [suffix[1:], *(word.removeprefix("-d").lstrip("-") for word in words if word[:1] == "-"), *names[1:2]]
    kinds = (kind for hint in hints for start, kind in _FORMATS.items() if hint.lower().startswith(start))
    extension, stem = "png" if suffix.lower() == ".png" else next(kinds, "png"), name.rpartition("/")[2]
    figures.stored[stem] = chosen
    place = machine.files.optional_place(f"{name}.{extension}") if stem and figures.draws else None
    figures.save(chosen, stem, extension, place)


TABLE.add("dyn_saveas", lambda which, name, *formats, machine: print_(which, name, machine=machine))


@on_figures("openfig hgload")
def openfig(figures: Figures, name: Value, *options: Value) -> Graphic:
    """A figure that this run saved comes back. MATLAB's own files are not read."""
    stored = figures.stored.get(text(name).replace("\\", "/").rpartition("/")[2].removesuffix(".fig"))
    opened = figures.figure()
    if stored is None:
        figures.skipped(f"the content of '{text(name)}'")
    for child in list(stored.children) if stored else ():
        figures.copy(child, opened)
    return opened


@on_figures("waitbar msgbox warndlg helpdlg errordlg uiwait uicontrol uimenu uipanel uitab uitabgroup")
def _control(figures: Figures, *ignored: Value) -> Graphic:
    return figures.add("skipped", None)


_FOR_SCREENS = "orient zoom pan rotate3d hidden movegui refresh reset datacursormode shading light lighting camlight"
on_figures(_FOR_SCREENS)(lambda figures, *ignored: EMPTY)


def _skip(name: str, figures: Figures, *arguments: Value) -> Graphic:
    figures.skipped(f"'{name}'")
    return figures.add("skipped", None)


for _name in ["daspect", "pbaspect", "recessionplot", "bar3", "ribbon", "waterfall", "heatmap", "getframe", "gtext"]:
    on_figures(_name)(functools.partial(_skip, _name))
on_figures("allchild")(lambda figures, which: [one for owner in figures.find(which) for one in owner.children[::-1]])
