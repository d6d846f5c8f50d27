"""The tables and time series that `database` declares, from which `shock_paths` takes values."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dynpy.matlab.time_series import Date
from dynpy.matlab.value_types import DataTable, TimeSeries, Value
from dynpy.messages.diagnostics import ModelError, did_you_mean
from dynpy.messages.wording import listed
from dynpy.model.calendar import Calendar
from dynpy.model.scenarios.references import Reference


@dataclass(frozen=True)
class Databases:
    workspace: Mapping[str, Value]
    calendar: Calendar

    def value(self, reference: Reference, period: int) -> float:
        """A table has a row for each period from 1, or one row for all. A `dseries` is read by date."""
        source, at = self.workspace.get(reference.scope), reference.variable.at
        column = self._column(source, reference)
        if isinstance(source, TimeSeries):
            row, rows = period - self._first_period(source, reference), f"{Date.first_of(source.dates)} to "
            rows += str(Date.first_of(source.dates) + (len(column) - 1))
        else:
            row, rows = 0 if len(column) == 1 else period - 1, f"period 1 to {len(column)}"
        if not 0 <= row < len(column):
            message = f"{reference} needs {self.calendar.label(period)}, but '{reference.scope}' runs from {rows}"
            hint = "add rows, or shorten the range; 'end' reads the period after the last simulated one"
            raise ModelError(message, at, hint)
        if not math.isfinite(value := float(column[row])):
            message = (
                f"'{reference.scope}' has no value of '{reference.variable.name}' for {self.calendar.label(period)}"
            )
            raise ModelError(message, at, "fill it in, or leave that period out of the range")
        return value

    def _column(self, source: Value, reference: Reference) -> np.ndarray:
        database, name, at = reference.scope, reference.variable.name, reference.variable.at
        if isinstance(source, TimeSeries):
            columns = dict(zip(source.names, source.data.T, strict=True))
        elif isinstance(source, DataTable):
            columns = source.columns
        else:
            cause = "has no value" if source is None else "is neither a table nor a dseries"
            hint = (
                f"set it above the simulation: {database} = readtable('data.csv'); or {database} = dseries('data.csv');"
            )
            raise ModelError(f"the database '{database}' {cause}", at, hint)
        if name not in columns:
            hint = did_you_mean(name, columns) or f"its columns are {listed(columns) or 'none'}"
            raise ModelError(f"the database '{database}' has no column '{name}'", at, hint)
        column = np.asarray(columns[name])
        if column.dtype.kind not in "fb" or not column.size or column.size != len(np.atleast_1d(column)):
            raise ModelError(f"'{name}' in '{database}' is not one column of numbers", at, "check how it was read")
        return column.ravel()

    def _first_period(self, series: TimeSeries, reference: Reference) -> int:
        first, at = Date.first_of(series.dates), reference.variable.at
        if self.calendar.first is None:
            hint = f"add first_simulation_period={first} to perfect_foresight_setup, or use a table"
            raise ModelError(f"'{reference.scope}' is a dseries, but the simulation has no dates", at, hint)
        if first.frequency != self.calendar.first.frequency:
            message = f"'{reference.scope}' starts in {first}, which is of another frequency than {self.calendar.first}"
            raise ModelError(message, at, "convert the dseries to the frequency of the simulation")
        return self.calendar.number(first, at)
