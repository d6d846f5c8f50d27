"""Named series of equal length, with the date of the first row where the file gives one."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from dynpy.matlab.time_series import UNDATED, Date
from dynpy.matlab.value_types import TimeSeries
from dynpy.messages.positions import Location

__all__ = ["UNDATED", "Date", "Series"]


@dataclass(frozen=True)
class Series:
    origin: str  # the file's name, for messages
    columns: dict[str, np.ndarray]  # NaN where a value is missing
    first_date: Date | None = None
    places: list[Location] = field(default_factory=list)  # of each row

    @property
    def length(self) -> int:
        return min(map(len, self.columns.values()), default=0)

    @staticmethod
    def of(dseries: TimeSeries, origin: str, wanted: Collection[str]) -> Series:
        columns = {name: column for name, column in zip(dseries.names, dseries.data.T, strict=True) if name in wanted}
        return Series(origin, columns, Date.first_of(dseries.dates))

    def as_dseries(self) -> TimeSeries:
        data = np.array([column[: self.length] for column in self.columns.values()]).T
        return (self.first_date or UNDATED).starting(data, tuple(self.columns))
