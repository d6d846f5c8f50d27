"""Tables and axes whose periods have dates."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dynpy.matlab.time_series import labels, period_index
from dynpy.matlab.value_types import Dates
from dynpy.report.tables import Table
from dynpy.syntax.dates import PlainDate

_MOST_TICKS = 4


@dataclass(frozen=True)
class DatedTable(Table):
    """`rows` still holds the numbers of the periods. The CSV file and pandas show their dates."""

    start: PlainDate = field(kw_only=True)  # of period 1

    def csv(self) -> str:
        return Table(labels(self._dates), self.columns, self.values, self.index).csv()

    def frame(self) -> Any:
        return super().frame().set_axis(period_index(self._dates).rename(self.index))

    @property
    def _dates(self) -> Dates:
        return Dates(self.start.frequency, self.start.count - 1 + np.array(self.rows))


def show_dates(axes: Any, start: PlainDate) -> None:
    """Label an x axis that counts periods, of which the first has the date `start`. Long paths get round years."""
    from matplotlib.ticker import MaxNLocator

    frequency, (low, high) = start.frequency, (start.count - 1 + limit for limit in axes.get_xlim())
    unit = frequency if frequency <= 12 and high - low >= 2 * frequency else 1
    rounded = MaxNLocator(_MOST_TICKS, steps=[1, 2, 5, 10], integer=True).tick_values(low / unit, high / unit)
    dates = [PlainDate(frequency, round(tick) * unit) for tick in rounded if low <= round(tick) * unit <= high]
    axes.set_xticks([date.count - start.count + 1 for date in dates], list(map(str, dates)))
