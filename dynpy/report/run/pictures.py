"""Draws the figures that the page cannot draw itself, as many as keep it small."""

from __future__ import annotations

from collections.abc import Iterator

from dynpy.report.run.contents import RunResults

_MOST_BYTES = 1_500_000
_LEFT_OUT = "This figure is left out, to keep the page small. A run without nograph saves it in the folder graphs."


def images(run: RunResults) -> Iterator[tuple[str, bytes | str]]:
    """Each picture's key, with its PNG or with the reason why there is none."""
    room = _MOST_BYTES
    for key, picture in run.every_picture.items():
        try:
            image = picture.draw() if room > 0 else _LEFT_OUT
        except Exception as failure:  # a picture is never worth the page
            image = f"This figure could not be drawn ({failure})."
        room -= len(image)
        yield key, image
