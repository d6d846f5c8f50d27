"""The objects that a figure is made of."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from dynpy.matlab.arrays import is_number, is_text, text, vector
from dynpy.matlab.value_types import Value

CAPTIONS = ("title", "subtitle", "xlabel", "ylabel", "zlabel")
CURVES = ("line", "stairs", "stem", "errorbar", "scatter", "line3")
FACES = ("bar", "barh", "area", "patch")
SOLIDS = ("surf", "mesh", "line3")
MAPS = ("contour", "contourf", "image")
RULES = ("xline", "yline")
CHARTS = (*CURVES, *FACES, *SOLIDS, *MAPS, *RULES, "rectangle", "text", "boxplot", "pie", "quiver")
_TYPES = {**dict.fromkeys(CAPTIONS, "text"), **dict.fromkeys(RULES, "constantline"), "line3": "line", "barh": "bar"}
_TYPES |= {"surf": "surface", "mesh": "surface", "stairs": "stair", "contourf": "contour"}


class Graphic:
    """A figure, a pair of axes, or something on them. Property names are in lower case.

    A name with a space in it, such as "right ylim", is dynpy's own, and no MATLAB code can mean it.
    """

    def __init__(self, kind: str, parent: Graphic | None, handle: float, properties: dict[str, Value]) -> None:
        self.kind, self.parent, self.handle, self.properties = kind, parent, handle, properties
        self.children: list[Graphic] = []
        self.current: Graphic | None = None  # a figure's present axes

    @property
    def type(self) -> str:
        """As MATLAB names it."""
        return _TYPES.get(self.kind, self.kind)

    def root(self) -> Graphic:
        return self.parent.root() if self.parent else self

    def of_kind(self, *kinds: str) -> list[Graphic]:
        return [child for child in self.children if child.kind in kinds]

    def family(self) -> Iterator[Graphic]:
        """Itself and all below it, the latest first."""
        yield self
        for child in reversed(self.children):
            yield from child.family()

    def word(self, name: str, default: str = "") -> str:
        """A property that is a word, in lower case. True and false are 'on' and 'off'."""
        value = self.properties.get(name)
        if isinstance(value, bool | float):
            return "on" if value else "off"
        return text(value).lower() if is_text(value) else default

    def vector(self, name: str, size: int | None = None) -> np.ndarray | None:
        """A property that is numbers, or None if it is not, or has another size."""
        value = self.properties.get(name)
        if value is None or not is_number(value):
            return None
        values = vector(value).real.astype(float)
        return values if size is None or len(values) == size else None

    def number(self, name: str, default: float) -> float:
        return default if (values := self.vector(name, 1)) is None else float(values[0])

    @property
    def is_shown(self) -> bool:
        return self.word("visible") != "off"

    @property
    def is_on_right(self) -> bool:
        """Of axes with `yyaxis`, whether the right side is the present one."""
        return self.properties.get("y side") == "right"
