"""Lines, bars, areas and surfaces, added to a figure's tree of objects."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import (
    EMPTY,
    cells,
    count_of,
    is_blank,
    is_cell,
    is_number,
    is_text,
    is_vector,
    numbers,
    scalar,
    text,
    texts,
    vector,
)
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.graphics.calls import figures_of, graphical
from dynpy.matlab.graphics.figures import Figures
from dynpy.matlab.graphics.objects import Graphic
from dynpy.matlab.graphics.plotted_values import plotted
from dynpy.matlab.graphics.properties import COLOURS, configure
from dynpy.matlab.library.arguments import shape_from
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import TimeSeries, Value

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Charts")
Properties = dict[str, Value]
_SPECIFIER = re.compile(
    r"(?P<color>black|blue|red|green|cyan|magenta|yellow|white|[rgbcmykw])|(?P<linestyle>--|-\.|[-:])|"
    r"(?P<marker>square|diamond|pentagram|hexagram|[+o*.xsd^v><ph|_])| ",
    re.IGNORECASE,
)
_KEPT_BY_A_NEW_CHART = ("its cells", "position", "units", "tag")
_LAYOUTS = ("stacked", "stack", "grouped", "group", "hist", "histc")
_POINTS_OF_A_FUNCTION = 201


def _line_style(value: Value) -> Properties | None:
    """The properties meant by a text like 'r--o', or None if it is not one."""
    if not is_text(value) or _SPECIFIER.sub("", text(value)):
        return None
    matches = [match for match in _SPECIFIER.finditer(text(value)) if match.lastgroup]
    style = {str(match.lastgroup): match[0].lower() for match in matches}
    return None if len(style) < len(matches) else ({"linestyle": "none"} if "marker" in style else {}) | style


def _start(figures: Figures, axes: Graphic) -> None:
    """Without `hold on`, a chart replaces what the axes had, or what their present side had."""
    if (mode := axes.word("nextplot")) == "add":
        return
    if "y side" in axes.properties:
        figures.remove(
            [one for one in axes.children if "ydata" in one.properties and one.is_on_right == axes.is_on_right]
        )
        return
    figures.remove(axes.children)
    if mode != "replacechildren":
        kept = {name: axes.properties[name] for name in _KEPT_BY_A_NEW_CHART if name in axes.properties}
        axes.properties = figures.defaults_of("axes") | kept


def _add(figures: Figures, axes: Graphic, kind: str, properties: Properties, options: Sequence[Value] = ()) -> Graphic:
    """A chart that is given no colour takes the next of the axes."""
    chart = configure(
        figures, figures.add(kind, axes, {"y side": axes.properties.get("y side"), **properties}), options
    )
    coloured = "facecolor" if kind in ("bar", "barh", "area", "patch") else "color"
    if coloured not in chart.properties:
        order = numbers(axes.properties.get("colororder", axes.root().properties.get("colororder", COLOURS)))
        index = int(axes.number("colororderindex", 1.0)) - 1
        axes.properties["colororderindex"] = index + 2.0
        chart.properties[coloured] = order[[index % len(order)]]
        styles = [style for one in texts(axes.properties.get("linestyleorder", "-")) for style in one.split("|")]
        if kind == "line" and not chart.properties.keys() & {"linestyle", "marker"}:
            chart.properties |= _line_style(styles[index // len(order) % len(styles)]) or {}
    return chart


def _split(arguments: Sequence[Value]) -> tuple[list[Value], list[Value]]:
    """The leading numbers, and the rest."""
    values = [part for one in arguments for part in _plain_numbers(one)]
    count = next((index for index, one in enumerate(values) if not is_number(one)), len(values))
    return values[:count], values[count:]


def _plain_numbers(value: Value) -> list[Value]:
    return [plotted(value.dates), value.data] if isinstance(value, TimeSeries) else [plotted(value)]


def _series(data: Sequence[Value]) -> list[Properties]:
    """The x and y of each line in `(y)` or `(x, y)`. A matrix gives one for each column."""
    y = numbers(data[-1])
    y = y.reshape(-1, 1) if is_vector(y.shape) or y.squeeze().ndim == 1 else y
    x = numbers(data[0]) if len(data) > 1 else np.arange(1.0, len(y) + 1)[:, None]
    if not x.size or not y.size:
        return []
    if x.size == 1 or (y.size == 1 and len(data) > 1):
        x, y = np.broadcast_arrays(x.reshape(-1, 1), y.reshape(-1, 1))
    x = x.reshape(-1, 1) if is_vector(x.shape) else x
    if len(x) != len(y):
        x, y = (x, y.T) if x.shape[1] == 1 and y.shape[1] == len(x) else (x.T, y)
    if len(x) != len(y) or x.ndim > 2 or y.ndim > 2:
        raise MatlabError("the x and y of a plot must have the same length")
    columns = zip(*(one.T for one in np.broadcast_arrays(x, y)), strict=True)
    return [{"xdata": a[None] * 1.0, "ydata": b[None] * 1.0} for a, b in columns]


def _styled(options: Sequence[Value]) -> tuple[Properties, list[Value]]:
    """A leading line style, and what follows it."""
    style = _line_style(options[0]) if options else None
    return style or {}, list(options[style is not None :])


def _lines(kind: str, scales: str, figures: Figures, axes: Graphic, *arguments: Value) -> list[Graphic]:
    _start(figures, axes)
    configure(figures, axes, [word for name in scales for word in (f"{name}scale", "log")])
    rest, lines = list(arguments), []
    while (parts := _split(rest))[0]:
        style, rest = _styled([*parts[0][2:], *parts[1]])
        lines += [one | style for one in _series(parts[0][:2])]
    if rest and _line_style(rest[-1]) and len(rest) % 2:
        raise MatlabError("a line style must come before the names and values")
    options = [one for one in rest if not (isinstance(one, str) and one in ("filled", "fill"))]
    return [_add(figures, axes, kind, line, options) for line in lines]


for _name, _scales in {"plot": "", "semilogx": "x", "semilogy": "y", "loglog": "xy"}.items():
    graphical(TABLE, _name)(functools.partial(_lines, "line", _scales))
for _name in ("stairs", "stem"):
    graphical(TABLE, _name)(functools.partial(_lines, _name, ""))


@graphical(TABLE, "plotyy")
def plotyy(figures: Figures, axes: Graphic, *data: Value) -> tuple:
    """Both sides belong to one pair of axes, so a handle of the right side's ruler stands for the second."""
    _start(figures, axes)
    axes.properties |= {"ycolor": COLOURS[:1], "right ycolor": COLOURS[1:2], "y side": "right"}
    right = [_add(figures, axes, "line", line | {"color": COLOURS[1:2]}) for line in _series(data[2:4])]
    axes.properties["y side"] = "left"
    left = [_add(figures, axes, "line", line | {"color": COLOURS[:1]}) for line in _series(data[:2])]
    axes.children = [*left, *(one for one in axes.children if one not in left)]
    return [axes, figures.add("yaxis", axes, {"y side": "right"})], left, right


@TABLE("fplot ezplot")
def fplot(function: Value, *rest: Value, machine: Interpreter, nargout: int) -> tuple:
    ends, options = _split(rest)
    low, high = vector(ends[0])[:2] if ends else (-5.0, 5.0)
    x = np.linspace(low, high, _POINTS_OF_A_FUNCTION)
    y = np.array([scalar(machine.invoke(function, [one], 1)[0]) for one in x.tolist()])
    return tuple(machine.invoke("plot", [x[None], y[None], *options], nargout))


@graphical(TABLE, "line")
def line(figures: Figures, axes: Graphic, *arguments: Value) -> list[Graphic]:
    data, options = _split(arguments)
    series = _series(data[:2] or [np.array([[0.0, 1.0]])])
    return [_add(figures, axes, "line", one | {"color": COLOURS[:1]}, options) for one in series]


def _rule(kind: str, look: Properties, figures: Figures, axes: Graphic, at: Value, *rest: Value) -> list[Graphic]:
    style, options = _styled(rest)
    caption = {"label": options.pop(0)} if len(options) % 2 else {}
    places = vector(plotted(at)).tolist()
    return [_add(figures, axes, kind, {"value": one, **look, **style, **caption}, options) for one in places]


_UNLISTED_RULE = {"color": "r", "linestyle": ":", "handlevisibility": "off"}
for _name, _kind in {"xline": "xline", "yline": "yline", "vline": "xline", "hline": "yline"}.items():
    graphical(TABLE, _name)(functools.partial(_rule, _kind, {"color": "#262626"} if _name == _kind else _UNLISTED_RULE))


@graphical(TABLE, "scatter")
def scatter(figures: Figures, axes: Graphic, *arguments: Value) -> list[Graphic]:
    (x, y, *extra), rest = _split(arguments)
    look: Properties = {"is filled": "filled" in filter(is_text, rest), "sizedata": extra[0] if extra else EMPTY}
    if len(extra) > 1:
        look["color" if numbers(extra[1]).shape == (1, 3) else "cdata"] = extra[1]
    rest = [one for one in rest if not (is_text(one) and one == "filled")]
    while rest and (style := _line_style(rest[0])):
        look, rest = look | style, rest[1:]
    _start(figures, axes)
    return [_add(figures, axes, "scatter", one | look, rest) for one in _series([x, y])]


@graphical(TABLE, "errorbar")
def errorbar(figures: Figures, axes: Graphic, *arguments: Value) -> Graphic:
    data, rest = _split(arguments)
    (points,), (style, options) = _series(data[: 1 + (len(data) > 2)]), _styled(rest)
    deltas = np.array([vector(data[-2 if len(data) > 3 else -1]), vector(data[-1])])
    _start(figures, axes)
    return _add(figures, axes, "errorbar", points | style | {"its deltas": deltas}, options)


def _filled(kind: str, figures: Figures, axes: Graphic, *arguments: Value) -> list[Graphic]:
    _start(figures, axes)
    across = "y" if kind == "barh" else "x"
    if is_cell(names := arguments[0]):
        arguments = (np.arange(1.0, count_of(names) + 1)[None], *arguments[1:])
        axes.properties[f"{across}ticklabel"] = cells(texts(names))
    data, rest = _split(arguments)
    has_extra = len(data) > 1 and type(data[-1]) is float and (len(data) > 2 or type(data[-2]) is not float)
    look = {"basevalue" if kind == "area" else "barwidth": data.pop()} if has_extra else {}
    stacks = kind == "area"
    while rest and is_text(rest[0]) and ((style := _line_style(rest[0])) or rest[0].lower() in _LAYOUTS):
        stacks |= rest.pop(0).lower().startswith("stack")
        look |= {"facecolor": style["color"]} if style and "color" in style else {}
    series, made = _series(data), []
    above = below = np.zeros((1, 1))
    for index, one in enumerate(series):
        x, y = one["xdata"], one["ydata"]
        one["its base"] = np.zeros(y.shape) + (above + below if kind == "area" else np.where(y < 0, below, above))
        if kind != "area":
            share = 1.0 if stacks or len(series) == 1 else 0.85 / len(series)
            one["its breadth"] = share * (abs(np.diff(x)).min() if x.size > 1 else 1.0)
            one["xdata"] = one["xendpoints"] = x + (index - (len(series) - 1) / 2) * one["its breadth"] * (not stacks)
            if x.size <= 15 and not (x % 1).any():
                axes.properties.setdefault(f"{across}tick", x)
        made.append(_add(figures, axes, kind, one | look | {"yendpoints": one["its base"] + y}, rest))
        if stacks:
            above, below = above + np.fmax(y, 0), below + np.fmin(y, 0)
    return made


for _name in ("bar", "barh", "area"):
    graphical(TABLE, _name)(functools.partial(_filled, _name))


@graphical(TABLE, "patch")
def patch(figures: Figures, axes: Graphic, *arguments: Value) -> list[Graphic]:
    rest, shapes = list(map(plotted, arguments)), []
    while len(rest) > 2 and is_number(rest[0]):
        (x, y, colour), rest = rest[:3], rest[3:]
        face = {"facecolor": colour} if is_text(colour) or count_of(colour) == 3 else {}
        shapes += [one | face for one in _series([x, y])]
    made = [_add(figures, axes, "patch", shape, rest) for shape in shapes or [{"facecolor": "k"}]]
    if "vertices" in (first := made[0].properties):
        corners = numbers(first["vertices"])[numbers(first["faces"])[0].astype(int) - 1]
        first |= {"xdata": corners[:, :1], "ydata": corners[:, 1:2]}
    return made


@graphical(TABLE, "fill")
def fill(figures: Figures, axes: Graphic, *arguments: Value) -> list[Graphic]:
    _start(figures, axes)
    return patch(figures, axes, *arguments)


graphical(TABLE, "rectangle")(lambda figures, axes, *options: _add(figures, axes, "rectangle", {"color": "k"}, options))


@graphical(TABLE, "text")
def text_(figures: Figures, axes: Graphic, *arguments: Value) -> list[Graphic]:
    place, rest = _split(arguments)
    if not place:
        return [_add(figures, axes, "text", {"color": "k"}, rest)]
    x, y, (string, *options) = vector(place[0]), vector(place[1]), rest
    strings = [string] if len(x) == 1 else texts(string) * (len(x) if len(texts(string)) == 1 else 1)
    labels = zip(x.tolist(), y.tolist(), strings, strict=False)
    return [
        _add(figures, axes, "text", {"xdata": a, "ydata": b, "string": c, "color": "k"}, options) for a, b, c in labels
    ]


@TABLE("hist")
def hist(value: Value, bins: Value = 10.0, *, machine: Interpreter, nargout: int) -> tuple:
    sample = vector(value)[np.isfinite(vector(value))]
    if type(bins) is float:
        edges = np.histogram_bin_edges(sample, shape_from((1.0, bins))[1])
        bins = (edges[None, 1:] + edges[None, :-1]) / 2
    centres = vector(bins)
    counts = np.bincount(np.searchsorted((centres[1:] + centres[:-1]) / 2, sample), minlength=len(centres))
    if not nargout:
        figures = figures_of(machine)
        _filled("bar", figures, figures.present_axes(), centres[None], counts[None] * 1.0, 1.0)
    return (counts, centres)[:nargout]


@graphical(TABLE, "histogram")
def histogram(figures: Figures, axes: Graphic, *arguments: Value) -> Graphic:
    (value, *bins), options = _split(arguments)
    asked = configure(figures, Graphic("histogram", None, 0.0, {}), options)
    sample, given = vector(value)[np.isfinite(vector(value))], (bins or [asked.properties.get("numbins")])[0]
    if given is None and (width := asked.number("binwidth", 0.0)):
        given = width * (sample.min() // width + np.arange(shape_from((1.0, np.ptp(sample) // width + 3))[1])[None])
    wanted = "auto" if given is None else shape_from((1.0, given))[1] if type(given) is float else vector(given)
    counts, edges = np.histogram(sample, wanted)
    shares, widths = counts / len(sample), np.diff(edges)
    scaled = {"probability": shares, "pdf": shares / widths, "cdf": shares.cumsum(), "countdensity": counts / widths}
    heights = scaled.get(asked.word("normalization"), counts * 1.0)[None]
    (bars,) = _filled("bar", figures, axes, (edges[1:] - widths / 2)[None], heights, 1.0, "facealpha", 0.6, *options)
    bars.properties |= {"values": heights, "binedges": edges[None], "bincounts": counts[None] * 1.0}
    return bars


@graphical(TABLE, "plot3")
def plot3(figures: Figures, axes: Graphic, x: Value, y: Value, z: Value, *rest: Value) -> Graphic:
    style, options = _styled(rest)
    _start(figures, axes)
    return _add(figures, axes, "line3", {"xdata": x, "ydata": y, "zdata": z, **style}, options)


def _field(kind: str, figures: Figures, axes: Graphic, *arguments: Value) -> Graphic | tuple:
    data, rest = _split(arguments)
    z, *extra = data[2 if len(data) > 2 else 0 :]
    rows, columns = numbers(z).shape
    x, y = map(numbers, data[:2]) if len(data) > 2 else (np.arange(1.0, n + 1)[None] for n in (columns, rows))
    if is_vector(x.shape):  # an image may be given only the ends of each axis
        x, y = np.meshgrid(
            *(np.linspace(v.item(0), v.item(1), n) if v.size == 2 else v.ravel() for v, n in ((x, columns), (y, rows)))
        )
    levels = 8 if not extra or is_blank(extra[0]) else int(extra[0]) if type(extra[0]) is float else np.unique(extra[0])
    style, options = _styled(rest)
    _start(figures, axes)
    if kind == "imagesc":
        axes.properties |= {"ydir": "reverse"} | ({"clim": extra[0]} if extra else {})
    properties = {"xdata": x, "ydata": y, "zdata": z, "its levels": levels, **style}
    field = configure(figures, figures.add(kind.replace("imagesc", "image"), axes, properties), options)
    return (EMPTY, field) if kind.startswith("contour") else field


_FIELDS = {"surf surfc": "surf", "mesh meshc": "mesh", "pcolor": "image"}
for _name, _kind in (_FIELDS | {name: name for name in ("contour", "contourf", "imagesc")}).items():
    graphical(TABLE, _name)(functools.partial(_field, _kind))


@graphical(TABLE, "spy")
def spy(figures: Figures, axes: Graphic, matrix: Value, *style: Value) -> None:
    rows, columns = np.nonzero(numbers(matrix))
    _lines("line", "", figures, axes, columns[None] + 1.0, rows[None] + 1.0, *style[:1] or ".")
    height, width = numbers(matrix).shape
    axes.properties |= {"ydir": "reverse", "xlim": np.array([[0.0, width + 1]]), "ylim": np.array([[0.0, height + 1]])}


@graphical(TABLE, "quiver")
def quiver(figures: Figures, axes: Graphic, *arguments: Value) -> Graphic:
    data, rest = _split(arguments)
    x, y, u, v = map(numbers, data[:4])
    x, y = np.meshgrid(x, y) if x.shape != u.shape else (x, y)
    style, options = _styled(rest)
    _start(figures, axes)
    return _add(figures, axes, "quiver", {"xdata": x, "ydata": y, "udata": u, "vdata": v, **style}, options)


@graphical(TABLE, "boxplot")
def boxplot(figures: Figures, axes: Graphic, samples: Value, *options: Value) -> Graphic:
    if options and is_number(options[0]):
        raise MatlabError("boxes by group are not supported")
    _start(figures, axes)
    configure(figures, axes, ("xticklabel", next(filter(is_cell, options), "auto")))
    return figures.add("boxplot", axes, {"ydata": np.vstack([one["ydata"] for one in _series([samples])]).T})


@graphical(TABLE, "pie")
def pie(figures: Figures, axes: Graphic, shares: Value, *options: Value) -> Graphic:
    _start(figures, axes)
    return figures.add("pie", axes, {"ydata": shares, "string": next(filter(is_cell, options), EMPTY)})
