"""The open figures, and the saving of them. Nothing is drawn until one is saved."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from dynpy.matlab import limits
from dynpy.matlab.arrays import is_number, is_text, text, texts, vector
from dynpy.matlab.graphics.objects import CHARTS, Graphic
from dynpy.matlab.host import Host
from dynpy.matlab.value_types import GRAPHIC_FRACTION, Value


class Figures:
    def __init__(self, host: Host, warn: Callable[[str], None], warn_once: Callable[[str], None]) -> None:
        self._host, self._warn, self._warn_once = host, warn, warn_once
        self.screen = Graphic("root", None, GRAPHIC_FRACTION, {})
        self.defaults: dict[str, Value] = {}  # "linelinewidth", from set(0, 'DefaultLineLineWidth', 2)
        self.stored: dict[str, Graphic] = {}  # what was saved as a .fig file, by its stem
        self._objects: dict[float, Graphic] = {0.0: self.screen, self.screen.handle: self.screen}
        self._handles = 0
        self._open: dict[int, Graphic] = {}  # by number, the present figure last
        self._printed: set[Graphic] = set()
        self._saved: list[Path] = []

    @property
    def open(self) -> list[Graphic]:
        """The present one first."""
        return list(reversed(self._open.values()))

    @property
    def draws(self) -> bool:
        return self._host.graphs is not None

    def add(self, kind: str, parent: Graphic | None, properties: dict[str, Value] | None = None) -> Graphic:
        self._handles += 1
        graphic = Graphic(kind, parent, self._handles + GRAPHIC_FRACTION, {})
        graphic.properties = self.defaults_of(graphic.type) | (properties or {})
        self._objects[graphic.handle] = graphic
        if parent:
            parent.children.append(graphic)
            self._printed.discard(parent.root())
        return graphic

    def defaults_of(self, type_name: str) -> dict[str, Value]:
        return {key.removeprefix(type_name): value for key, value in self.defaults.items() if key.startswith(type_name)}

    def copy(self, graphic: Graphic, parent: Graphic) -> Graphic:
        made = self.add(graphic.kind, parent, dict(graphic.properties))
        copies = {child: self.copy(child, made) for child in list(graphic.children) if child is not made}
        for legend in made.of_kind("legend"):
            legend.properties["its entries"] = [copies.get(one, one) for one in legend.properties["its entries"]]
        return made

    def find(self, handles: Value) -> list[Graphic]:
        """The objects behind handles or figure numbers."""
        found = (self._objects.get(one) or self._open.get(one) for one in vector(handles)) if is_number(handles) else ()
        return [graphic for graphic in found if graphic]

    def remove(self, graphics: Sequence[Graphic]) -> None:
        for graphic in [one for one in graphics if one is not self.screen]:
            for member in graphic.family():
                self._objects.pop(member.handle, None)
            if (parent := graphic.parent) and graphic in parent.children:
                parent.children.remove(graphic)
                parent.current = None if parent.current is graphic else parent.current
        self._open = {number: figure for number, figure in self._open.items() if figure not in graphics}

    def figure(self, which: float | None = None) -> Graphic:
        """Make this figure the present one, or a new one if there is no such figure."""
        known = [one.root() for one in self.find(which) if one.root().kind == "figure"]
        unused = next(number for number in range(1, len(self._open) + 2) if number not in self._open)
        number = int(known[0].properties["number"] if known else which or unused)
        is_open = number in self._open
        self._open[number] = self._open.pop(number) if is_open else self.add("figure", None, {"number": float(number)})
        return self._open[number]

    def present_figure(self) -> Graphic:
        return next(reversed(self._open.values()), None) or self.figure()

    def present_axes(self) -> Graphic:
        figure = self.present_figure()
        figure.current = figure.current or next(iter(figure.of_kind("axes")[::-1]), None) or self.add("axes", figure)
        return figure.current

    def select(self, axes: Graphic) -> None:
        self.figure(axes.handle).current = axes

    def close(self, which: Sequence[Value]) -> None:
        names = {name for one in which if is_text(one) for name in texts(one)} - {"force", "hidden"}
        if "all" in names:
            self.remove(self.open)
        elif names:
            self.remove([one for one in self.open if {one.word("name"), f"{one.number('number', 0):g}"} & names])
        else:
            self.remove([one for one in self.find(which[0]) if one.kind == "figure"] if which else self.open[:1])

    def skipped(self, what: str) -> None:
        self.warn(f"{what} is not supported and is left out of the figure")

    def warn(self, message: str) -> None:
        if self.draws:
            self._warn_once(message)

    def save(self, figure: Graphic, name: str | None, extension: str, place: Path | None = None) -> None:
        """At `place`, or else in the graphs folder, under `name` or the figure's number and name."""
        if (folder := self._host.graphs) is None:
            return
        if len(self._saved) >= limits.FIGURES:
            self._warn_once(f"figures past the limit of {limits.FIGURES} are not saved")
            return
        from dynpy.matlab.graphics.rendering import render

        number, label = math.floor(figure.properties["number"]), figure.properties.get("name", "")
        stem = name or f"figure_{number}_{text(label) if is_text(label) else ''}"
        path = place or folder / f"{re.sub(r'[^A-Za-z0-9_.+-]+', '_', stem).strip('._')[:120] or 'figure'}.{extension}"
        while not name and path in self._saved:  # an earlier figure had this number
            path = path.with_stem(f"{path.stem}_{len(self._saved) + 1}")
        try:
            self._host.guard.write(path, render(figure, extension, self.skipped), self._warn)
        except Exception as failure:  # a picture is never worth the results
            self._warn(f"figure {number} could not be saved ({failure})")
            return
        self._printed.add(figure)
        self._saved += [path] * (path not in self._saved)

    def finish(self) -> list[Path]:
        """Save what is on the screen and in no file yet. Gives every figure file of the run."""
        for _, figure in sorted(self._open.items()):
            if figure not in self._printed and any(one.kind in CHARTS for one in figure.family()):
                self.save(figure, None, "png")
        return list(self._saved)
