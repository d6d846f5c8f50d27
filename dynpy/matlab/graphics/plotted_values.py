"""The numbers that stand for a value on an axis."""

from __future__ import annotations

from dynpy.matlab import objects
from dynpy.matlab.value_types import Value


def plotted(value: Value) -> Value:
    """A date or a datetime is its year, with a fraction. A value that is no object stays as it is."""
    return objects.operate("plotted", value) if objects.method("plotted", [value]) else value
