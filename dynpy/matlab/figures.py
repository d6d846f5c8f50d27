"""Figures as MATLAB sees them: a tree of objects with properties. Nothing is drawn until one is saved."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from dynpy.matlab import limits
from dynpy.matlab.arrays import is_number, is_text, text, vector
from dynpy.matlab.graphic_objects import Graphic
from dynpy.matlab.host import Host
from dynpy.matlab.value_types import GRAPHIC_FRACTION, Value


class Figures:
    def __init__(self, host: Host, warn: Callable[[str], None], warn_once: Callable[[str], None]) -> None:
        self._host, self._warn, self._warn_once = host, warn, warn_once
        self._objects: dict[float, Graphic] = {}
        self._handles = 0
        self._open: dict[int, Graphic] = {}  # by number, the present figure last
        self._printed: set[Graphic] = set()
        self._saved: list[Path] = []

    def add(self, kind: str, parent: Graphic | None, **properties: Value) -> Graphic:
        self._handles += 1
        graphic = Graphic(kind, parent, self._handles + GRAPHIC_FRACTION, properties)
        self._objects[graphic.handle] = graphic
        if parent:
            parent.children.append(graphic)
            self._printed.discard(parent.root())
        return graphic

    def find(self, handles: Value) -> list[Graphic]:
        """The objects behind handles or figure numbers."""
        found = (self._objects.get(one) or self._open.get(one) for one in vector(handles)) if is_number(handles) else ()
        return [graphic for graphic in found if graphic]

    def remove(self, graphics: Sequence[Graphic]) -> None:
        for graphic in list(graphics):
            self.remove(graphic.children)
            self._objects.pop(graphic.handle, None)
            if graphic.parent:
                graphic.parent.children.remove(graphic)
                graphic.parent.current = None if graphic.parent.current is graphic else graphic.parent.current

    def figure(self, which: float | None = None) -> Graphic:
        """Make this figure the present one, or a new one if there is no such figure."""
        known = self.find(which)
        number = int(known[0].root().properties["number"] if known else which or max(self._open, default=0) + 1)
        is_open = number in self._open
        self._open[number] = self._open.pop(number) if is_open else self.add("figure", None, number=float(number))
        return self._open[number]

    def present_figure(self) -> Graphic:
        return next(reversed(self._open.values()), None) or self.figure()

    def present_axes(self) -> Graphic:
        figure = self.present_figure()
        figure.current = figure.current or self.add("axes", figure)
        return figure.current

    def select(self, axes: Graphic) -> None:
        self.figure(axes.handle).current = axes

    def close(self, which: Sequence[Value]) -> None:
        figures = list(self._open.values())
        if not any(map(is_text, which)):
            figures = self.find(which[0]) if which else figures[-1:]
        self._open = {number: figure for number, figure in self._open.items() if figure not in figures}
        self.remove(figures)

    def skipped(self, what: str) -> None:
        if self._host.graphs:
            self._warn_once(f"{what} is not supported and is left out of the figure")

    def save(self, figure: Graphic, name: str | None, extension: str) -> None:
        """Into the graphs folder, whatever folder the name has."""
        folder = self._host.graphs
        if folder is None:
            return
        if len(self._saved) >= limits.FIGURES:
            self._warn_once(f"figures past the limit of {limits.FIGURES} are not saved")
            return
        from dynpy.matlab.rendering import render

        number, label = math.floor(figure.properties["number"]), figure.properties.get("name", "")
        stem = name or f"figure_{number}_{text(label) if is_text(label) else ''}"
        path = folder / f"{re.sub(r'[^A-Za-z0-9_.+-]+', '_', stem).strip('._')[:120] or 'figure'}.{extension}"
        try:
            self._host.guard.write(path, render(figure, extension, self.skipped), self._warn)
        except Exception as failure:  # a picture is never worth the results
            self._warn(f"figure {number} could not be saved ({failure})")
            return
        self._printed.add(figure)
        self._saved += [path] * (path not in self._saved)

    def finish(self) -> list[Path]:
        for _, figure in sorted(self._open.items()):
            if figure.children and figure not in self._printed:
                self.save(figure, None, "png")
        return list(self._saved)
