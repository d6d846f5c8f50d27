"""The rows of a data file that a command's options select."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.data.series import UNDATED, Date, Series
from dynpy.matlab.value_types import TimeSeries
from dynpy.messages.diagnostics import ModelError
from dynpy.model.evaluation import constant
from dynpy.syntax.expressions import Expr, Text


@dataclass(frozen=True)
class Sample:
    """The rows of a file that a command selects. Row `origin` is period 0."""

    series: Series
    first: int
    origin: int
    last: int

    def values(self, name: str, periods: np.ndarray) -> np.ndarray:
        """NaN where the sample has none."""
        rows, column = periods + self.origin, self.series.columns.get(name, np.zeros(0))
        inside = (rows >= self.first) & (rows <= min(self.last, len(column) - 1))
        found = np.full(len(rows), math.nan)
        found[inside] = column[rows[inside]]
        return found

    def as_dseries(self) -> TimeSeries:
        whole = self.series.as_dseries()
        return (Date.first_of(whole.dates) + self.first).starting(whole.data[self.first : self.last + 1], whole.names)

    def overlaid_with(self, simulated: TimeSeries) -> TimeSeries:
        """Over the dates of both, with the names sorted, as Dynare gives a simulation that started from a file."""
        from dynpy.matlab.classes.dseries.joining import merge

        return merge(self.as_dseries(), simulated)

    def require(self, needed: Iterable[tuple[str, int]]) -> None:
        """Raise for the first value that is not there."""
        series = self.series
        for name, period in needed:
            row = self.origin + period
            if name not in series.columns:
                hint = f"add a column named {name}"
                raise ModelError(f"{series.origin} has no series '{name}'", hint=hint)
            if not self.first <= row <= self.last:
                message = f"period {period} is row {row + 1} of {series.origin}, but the sample ends at {self.last + 1}"
                raise ModelError(message, hint="give a row for each lag, period and lead, or simulate fewer periods")
            if not math.isfinite(series.columns[name][row]):
                place = series.places[row] if series.places else None
                what = "an infinite" if math.isinf(series.columns[name][row]) else "no"
                message = f"{series.origin} has {what} value of '{name}' for period {period}"
                raise ModelError(message, place, "fill in a number")


def select_sample(series: Series, options: Options, lags: int, leads: int) -> Sample:
    """The rows that `first_obs`, `nobs` and their like ask for, in a model that looks so far back and ahead."""
    if not series.length:
        hint = "give a series for each variable, under its name, with a value for each period"
        raise ModelError(f"{series.origin} holds no data for the model's variables", hint=hint)
    rows = {key: row_of(options[key], series) for key in options if key.endswith(("_obs", "_period"))}
    firsts = {rows[key] - back for key, back in (("first_obs", 0), ("first_simulation_period", lags)) if key in rows}
    lasts = {rows["last_obs"]} if "last_obs" in rows else set()
    if "last_simulation_period" in rows:
        lasts.add(rows["last_simulation_period"] + leads)
    if "nobs" in options:
        firsts = firsts or {last + 1 - options["nobs"] for last in lasts}
        lasts.add(min(firsts, default=0) + options["nobs"] - 1)
    if len(firsts) > 1 or len(lasts) > 1:
        raise ModelError("the options that select the rows contradict one another", hint="keep one for each end")
    first, last = min(firsts, default=0), min(lasts, default=series.length - 1)
    if not 0 <= first <= last < series.length:
        message = f"rows {first + 1} to {last + 1} are wanted, but {series.origin} has rows 1 to {series.length}"
        raise ModelError(message, hint=f"the {lags} row(s) of initial values come before the first simulated period")
    return Sample(series, first, first + lags - 1, last)


def row_of(value: Expr | None, series: Series) -> int:
    """The row, counted from 0, of an observation's number or date."""
    if isinstance(value, Text) and (date := Date.parse(value.value)):
        start = series.first_date or UNDATED
        if start.frequency != date.frequency:
            hint = "give the row's number instead, or dates such as 2001Q1 in the first column"
            raise ModelError(f"{series.origin} has no dates like {value.value}", value.at, hint)
        return date.count - start.count
    number = None if value is None else constant(value)
    if number is None or not number.is_integer():
        raise ModelError("an observation's number or date is needed", value.at if value else None, "write 10 or 2001Q1")
    return int(number) - 1
