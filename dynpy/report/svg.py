"""Small line charts as inline SVG. Colours come from the page's style sheet, by class."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dynpy.report.markup import Markup, tag

STYLE = """
svg { width: 100%; height: auto; display: block } svg text { font-size: 11px; fill: var(--muted) }
svg .rule { stroke: var(--faint) } svg .axis { stroke: var(--rule) }
svg .mark { stroke: var(--muted); stroke-dasharray: 2 3 } svg .band { fill: currentColor; opacity: .18 }
svg .line { fill: none; stroke: currentColor; stroke-linejoin: round; stroke-width: 1.5 }
svg .dots { stroke-width: 4; stroke-linecap: round }
"""
_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 270, 44, 10, 8, 20
_FLAT = 1e-9  # a smaller range, relative to the level, is drawn as a constant
_HUGE = 1e300  # the range of larger values would overflow
_SHORT_TICK = 4  # characters


class Line(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    colour: str  # a class
    below: np.ndarray | None = None  # with this, the area from here up to `y` is shaded
    dotted: bool = False  # with a dot at each value


class _Axis(NamedTuple):
    low: float
    high: float
    start: float
    end: float

    def place(self, values: np.ndarray) -> np.ndarray:
        return self.start + (values - self.low) / (self.high - self.low) * (self.end - self.start)

    def ticks(self, most: int) -> list[tuple[str, float]]:
        """Round numbers, each with its place."""
        rough = (self.high - self.low) / most
        unit = 10 ** math.floor(math.log10(rough))
        spacing = next(factor * unit for factor in (1, 2, 5, 10, 20) if factor * unit >= rough)
        values = np.arange(math.ceil(self.low / spacing), math.floor(self.high / spacing + 1e-9) + 1) * spacing
        return list(zip((f"{value:z.10g}" for value in values), self.place(values).round(1).tolist(), strict=True))


def chart(
    lines: Sequence[Line],
    until: float,
    label: str,
    height: int = 130,
    *,
    from_zero: bool = False,
    since: float = 0.0,
    mark: float | None = None,
    date_of: Callable[[int], str] | None = None,
) -> Markup:
    """Over the times from `since` to `until`. With `from_zero` the lines are deviations, drawn with their zero.

    `mark` is the place of an upright dotted line. `date_of` names a period. A value that is not finite leaves a gap.
    """
    lines = [piece for line in lines for piece in _pieces(line, since, until)]
    edges = [edge for line in lines for edge in (line.y, line.below) if edge is not None]
    values = np.concatenate(edges + [np.zeros(1)] * (from_zero or not lines))
    size, spread = float(np.abs(values).max()), float(np.ptp(values))
    size = size if from_zero and size else max(1.0, size)
    margin = 0.06 * spread if spread > _FLAT * size else 0.01 * size
    up = _Axis(float(values.min()) - margin, float(values.max()) + margin, height - _BOTTOM, _TOP)
    levels = up.ticks(5 if height > 120 else 3)
    left = max(_LEFT, 10 + 7 * max((len(text) for text, _ in levels), default=0))
    across = _Axis(since, until if until > since else since + 1.0, left, _WIDTH - _RIGHT)
    parts = [tag("path", d=f"M{left} {up.start}H{across.end}", class_="axis")]
    for text, y in levels:
        parts += [tag("path", d=f"M{left} {y}H{across.end}", class_="axis" if text == "0" else "rule")]
        parts += [tag("text", text, x=left - 6, y=round(y + 4, 1), text_anchor="end")]
    parts += [tag("text", text, x=x, y=height - 5, text_anchor="middle") for text, x in _times(across, date_of)]
    if mark is not None and since <= mark <= until:
        parts.append(tag("path", d=f"M{across.place(np.array(mark)):.1f} {up.start}V{up.end}", class_="mark"))
    parts += [path for line in lines for path in _drawn(line, across, up)]
    return tag("svg", *parts, viewBox=f"0 0 {_WIDTH} {height}", role="img", aria_label=label)


def _pieces(line: Line, since: float, until: float) -> list[Line]:
    """The unbroken stretches of a line between these times."""
    below = line.y if line.below is None else line.below
    inside = (line.x >= since) & (line.x <= until + 1e-9 * abs(until))
    kept = inside & (np.abs(line.y) < _HUGE) & (np.abs(below) < _HUGE)
    if kept.all():
        return [line] * bool(kept.size)
    ends = np.flatnonzero(np.diff(kept, prepend=False, append=False)).reshape(-1, 2).tolist()
    return [
        line._replace(x=line.x[a:b], y=line.y[a:b], below=None if line.below is None else below[a:b]) for a, b in ends
    ]


def _times(across: _Axis, date_of: Callable[[int], str] | None) -> list[tuple[str, float]]:
    if date_of:
        return [(date_of(int(text)), x) for text, x in across.ticks(4) if text.lstrip("-").isdigit()]
    ticks = across.ticks(6)
    return across.ticks(4) if any(len(text) > _SHORT_TICK for text, _ in ticks) else ticks


def _drawn(line: Line, across: _Axis, up: _Axis) -> list[Markup]:
    x = across.place(line.x)
    points = _points(x, up.place(line.y))
    if line.below is not None:
        around = [*points, *reversed(_points(x, up.place(line.below)))]
        return [tag("path", d=f"M{'L'.join(around)}Z", class_=f"band {line.colour}")]
    paths = [tag("path", d="M" + "L".join(points), class_=f"line {line.colour}")]
    if line.dotted or len(points) == 1:
        paths.append(tag("path", d="".join(f"M{point}h0" for point in points), class_=f"line dots {line.colour}"))
    return paths


def _points(x: np.ndarray, y: np.ndarray) -> list[str]:
    kept = _outline(x, y) if len(x) > _WIDTH else slice(None)
    return [f"{a:.1f} {b:.1f}" for a, b in zip(x[kept].tolist(), y[kept].tolist(), strict=True)]


def _outline(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The ends and the extremes within each unit of width, so that a long path stays small and loses no spike."""
    units = np.floor(x)
    firsts = np.flatnonzero(np.diff(units, prepend=-1.0))
    ends = np.concatenate([firsts, np.append(firsts[1:], len(x)) - 1])
    return np.union1d(ends, np.lexsort((y, units))[ends])
