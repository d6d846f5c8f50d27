"""`M_.det_shocks`: the values that exogenous variables are to take in given periods."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from dynpy.commands.runtime.named_values import NamedValues
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.state import Shocks
from dynpy.commands.shocks.stored_periods import periods_in, stored_periods
from dynpy.matlab.value_types import StructArray, from_python
from dynpy.messages.diagnostics import Diagnostic, ModelError, Warn, error
from dynpy.model.calendar import NO_DATES, Calendar
from dynpy.model.schedule import ScheduledValues
from dynpy.model.symbols import FORCING, Kind

LEVEL, TIMES_STEADY_STATE, TIMES_INITIAL = "level", "multiply_steady_state", "multiply_initial_steady_state"


@dataclass(frozen=True)
class DeterministicShock:
    """An entry of `M_.det_shocks`."""

    column: int  # in x
    kind: str
    schedule: ScheduledValues


@dataclass(frozen=True)
class ScheduledShocks:
    """Reads and writes the entries. With `compounding`, as in Dynare 5, `mshocks` multiplies earlier shocks too."""

    M: Struct
    values: NamedValues
    state: Shocks
    warn: Warn
    compounding: bool
    calendar: Calendar

    def clear(self) -> None:
        self.M.update({"det_shocks": None, "exo_det_length": 0})

    def add(self, schedule: Sequence[ScheduledValues], kind: str = LEVEL) -> None:
        symbols, records = self.values.symbols, []
        for item in schedule:
            deterministic = symbols.kind(item.name) is Kind.DETERMINISTIC
            self.state.scheduled_at[item.name, int(item.periods[0]), int(item.periods[-1])] = item.at
            records.append(
                {
                    "exo_det": deterministic,
                    "exo_id": symbols.index(item.name) + 1,
                    **self._meaning(kind),
                    "periods": stored_periods(item),
                    "value": item.values if np.ptp(item.values) else item.values[0],
                }
            )
            if deterministic and not item.frequency:
                self.M["exo_det_length"] = max(self.M.number("exo_det_length"), item.periods[-1])
        if schedule:
            whole = [*self.M.records("det_shocks"), *map(from_python, records)]
            blank = dict.fromkeys((field for record in whole for field in record), from_python(None))
            whole = [blank | record for record in whole]
            column = np.fromiter(whole, dtype=object, count=len(whole))[:, None]
            self.M.store("det_shocks", StructArray(whole[0], column) if len(whole) > 1 else whole[0])

    def _meaning(self, kind: str) -> dict[str, str | bool]:
        """Only that version's field, since scripts join their own structs to the entries."""
        return {"multiplicative": kind != LEVEL} if self.compounding and kind != TIMES_INITIAL else {"type": kind}

    def entries(self) -> list[DeterministicShock]:
        """As they stand, which MATLAB lines may have changed, and with numbers in place of dates."""
        names, offset, found = self.values.symbols.names(*FORCING), self.values.count(Kind.EXOGENOUS), []
        for number, record in enumerate(self.M.records("det_shocks"), 1):
            entry = Struct.of(record, f"M_.det_shocks({number})")
            column = entry.whole("exo_id", 1) - 1 + offset * entry.flag("exo_det")
            (periods, frequency), values = periods_in(entry), entry.vector("value")
            if column >= len(names) or values.size not in (1, periods.size) or not periods.size:
                raise ModelError(f"{entry.name} does not describe a shock", hint="check its exo_id, periods and value")
            kind = entry.get("type") if entry.get("type") in (TIMES_STEADY_STATE, TIMES_INITIAL) else LEVEL
            kind = TIMES_STEADY_STATE if kind == LEVEL and entry.flag("multiplicative") else kind
            at = self.state.scheduled_at.get((names[column], periods[0], periods[-1]))
            schedule = ScheduledValues(names[column], periods, np.broadcast_to(values, periods.shape), at, frequency)
            found.append(DeterministicShock(column, kind, schedule.numbered(self.calendar)))
        return found

    def apply(self, shocks: Iterable[DeterministicShock], path: np.ndarray, first_period: int) -> None:
        """Write shocks into `path`, which has a column for each of x and whose first row is `first_period`."""
        steady = self.values.exogenous
        for shock in shocks:
            rows, item = shock.schedule.periods - first_period, shock.schedule
            if shock.kind == LEVEL:
                path[rows, shock.column] = item.values
            else:
                usual = path[rows, shock.column] if self.compounding else steady[shock.column]
                path[rows, shock.column] = self.base(shock, usual) * item.values

    def base(self, shock: DeterministicShock, usual: np.ndarray) -> np.ndarray:
        """What `mshocks` multiplies: `usual`, or with `relative_to_initval` the initial value."""
        base, item = usual, shock.schedule
        if shock.kind == TIMES_INITIAL:
            base = (self.values.initial or (None, self.values.exogenous))[1][shock.column]
        if not np.any(base):
            message = f"mshocks multiplies '{item.name}', which is zero, so nothing changes"
            self.warn(message, item.at, "use a shocks block, or give it a value in initval")
        return base


def horizon_faults(
    found: list[DeterministicShock], first: int, last: int, periods: int, calendar: Calendar = NO_DATES
) -> list[Diagnostic]:
    faults = []
    for item in (shock.schedule for shock in found):
        if (latest := int(item.periods.max())) > last:
            message = f"the shock to '{item.name}' in {calendar.label(latest)} is beyond the horizon of {periods}"
            faults.append(error(message, item.at, f"simulate at least periods={latest}, or move the shock"))
        elif item.periods.min() < first:
            faults.append(error(f"the shock to '{item.name}' comes before period 1", item.at, "number periods from 1"))
    return faults
