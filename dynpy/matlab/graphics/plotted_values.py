"""The numbers that stand for a value on an axis."""

from __future__ import annotations

from dynpy.matlab import objects
from dynpy.matlab.time_series import years
from dynpy.matlab.value_types import Dates, Value


def plotted(value: Value) -> Value:
    """A date is its year, with a fraction. Any other value stays as it is."""
    if as_numbers := objects.method("plotted", [value]):
        return as_numbers(None, [value], 1)[0]
    return years(value) if isinstance(value, Dates) else value
