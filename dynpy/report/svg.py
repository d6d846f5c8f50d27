"""Small line charts as inline SVG. Colours come from the page's style sheet, by class."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dynpy.report.markup import Markup, tag

STYLE = """
svg { width: 100%; height: auto; display: block } svg text { font-size: 11px; fill: var(--muted) }
svg .rule { stroke: var(--faint) } svg .axis { stroke: var(--rule) }
svg .line { fill: none; stroke: currentColor; stroke-linejoin: round; stroke-width: 1.5 }
"""
_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 270, 44, 10, 8, 20
_FLAT = 1e-9  # a smaller range, relative to the level, is drawn as a constant


class Line(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    colour: str  # a class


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
    lines: Sequence[Line], until: float, label: str, height: int = 130, *, from_zero: bool = False, since: float = 0.0
) -> Markup:
    """Over the times from `since` to `until`. With `from_zero` the lines are deviations, drawn with their zero."""
    shown = [(line, (line.x >= since) & (line.x <= until + 1e-9 * abs(until)) & np.isfinite(line.y)) for line in lines]
    lines = [line._replace(x=line.x[kept], y=line.y[kept]) for line, kept in shown if kept.any()]
    values = np.concatenate([line.y for line in lines] + [np.zeros(1)] * (from_zero or not lines))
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
    parts += [tag("text", text, x=x, y=height - 5, text_anchor="middle") for text, x in across.ticks(6)]
    parts += [_drawn(line, across.place(line.x), up.place(line.y)) for line in lines]
    return tag("svg", *parts, viewBox=f"0 0 {_WIDTH} {height}", role="img", aria_label=label)


def _drawn(line: Line, x: np.ndarray, y: np.ndarray) -> Markup:
    points = [f"{x[index]:.1f} {y[index]:.1f}" for index in _outline(x, y)]
    return tag("path", d="M" + "L".join(points), class_=f"line {line.colour}")


def _outline(x: np.ndarray, y: np.ndarray) -> list[int]:
    """The ends and the extremes within each unit of width, so that a long path stays small and loses no spike."""
    starts = np.flatnonzero(np.diff(np.floor(x), prepend=-1.0)).tolist()
    spans = zip(starts, [*starts[1:], len(x)], strict=True)
    return sorted({int(i) for a, b in spans for i in (a, b - 1, a + y[a:b].argmin(), a + y[a:b].argmax())})
