"""Orders and stretches as bytes, for other processes and the disk. Numbers keep every bit. Nothing is pickled."""

from __future__ import annotations

import io
import json
from dataclasses import asdict
from typing import Any

import numpy as np

from dynpy.estimation.mode.climbing import Point
from dynpy.estimation.sampling.chains import Order
from dynpy.estimation.sampling.sampler import Sampler, Stretch


def as_json(item: Any) -> bytes:
    """Of plain values, arrays and dataclasses."""
    return json.dumps(item, default=lambda it: it.tolist() if hasattr(it, "tolist") else asdict(it)).encode()


def sampler_from(fields: dict[str, Any]) -> Sampler:
    arrays: dict[str, Any] = {name: np.array(fields[name], dtype=float) for name in ("root", "scales", "centre")}
    return Sampler(**fields | arrays)


def point_from(fields: dict[str, Any]) -> Point:
    return Point(np.array(fields["x"], dtype=float), float(fields["value"]))


def order_from(content: bytes) -> Order:
    fields = json.loads(content)
    return Order(**fields | {"sampler": sampler_from(fields["sampler"]), "point": point_from(fields["point"])})


def stretch_bytes(stretch: Stretch, counts: tuple[int, ...] = ()) -> bytes:
    """`counts` travel with it."""
    np.savez(stream := io.BytesIO(), counts=counts, **vars(stretch))
    return stream.getvalue()


def stretch_from(content: bytes) -> tuple[Stretch, list[int]]:
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        stretch = Stretch(arrays["draws"], arrays["values"], float(arrays["accepted"]))
        if "tallies" in arrays:  # the pieces of an earlier release have none
            stretch.tallies[:] = arrays["tallies"]
        return stretch, arrays["counts"].tolist()
