"""The three numbers by which economists describe a response: impact, peak and half-life."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

_ROUNDING = 1e-9
_DROP = 0.2  # a value below this share of the one before has dropped, and not decayed


class Shape(NamedTuple):
    impact: float
    peak: float  # the value farthest from zero
    peak_time: float
    half_life: float  # from the peak until half of it is left; infinite if that is beyond the last value
    followed: float  # for how long there are values after the peak


def shape_of(deviations: np.ndarray, times: np.ndarray, window: int) -> Shape:
    """The peak is sought among the first `window` values, and times count from the first.

    Between two values the decay is taken as exponential, which is exact for an AR(1), and a drop as linear.
    """
    top = int(np.abs(deviations[:window]).argmax())
    if not (peak := float(deviations[top])):
        return Shape(0.0, 0.0, math.nan, math.nan, math.nan)
    left, half_life = deviations[top:] / peak, math.inf
    if below := int((left <= 0.5).argmax()):
        before, after = left[below - 1 : below + 1]
        is_smooth = after >= _DROP * before
        share = math.log(2 * before) / math.log(before / after) if is_smooth else (before - 0.5) / (before - after)
        half_life = float(np.interp(top + below - 1 + share, np.arange(len(times)), times) - times[top])
    impact = float(deviations[0]) if abs(deviations[0]) > _ROUNDING * abs(peak) else 0.0
    return Shape(impact, peak, float(times[top] - times[0]), half_life, float(times[-1] - times[top]))
