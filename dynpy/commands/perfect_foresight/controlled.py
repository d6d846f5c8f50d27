"""Controlled paths: from their entries in `M_` to the controls of each belief, and to and from `oo_`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.inputs import scheduled_shocks
from dynpy.commands.shocks.learnt_in import LearntNews, require_future
from dynpy.commands.shocks.scheduled import ScheduledShocks
from dynpy.commands.shocks.stored_periods import period_in, periods_in
from dynpy.discrete.perfect_foresight.control_faults import powerless, unmatched_control
from dynpy.discrete.perfect_foresight.controls import NO_CONTROLS, Controls
from dynpy.matlab.value_types import StructArray, Value, from_python
from dynpy.messages.diagnostics import ModelError
from dynpy.model.discrete import DiscreteModel
from dynpy.model.scenarios.controls import Control, known_controls
from dynpy.model.schedule import ScheduledValues
from dynpy.model.symbols import Kind
from dynpy.syntax.stanzas import CONTROLLED_PATHS

_FIELDS = ("exogenize_id", "endogenize_id", "values", "learnt_in")


def believed_controls(session: Session, periods: int) -> dict[int, Controls]:
    """By each period in which some are learnt, all that are known by then."""
    scheduled = scheduled_shocks(session)
    found = list(_entries(scheduled, periods))
    _refuse_shocked_instruments(found, scheduled, periods)
    known = known_controls(found, session.symbols, scheduled.calendar)
    beliefs = {learnt_in: Controls.of(controls) for learnt_in, controls in known.items()}
    for learnt_in, controls in beliefs.items() if session.prepared else ():
        if control := unmatched_control(session.model, controls.between(learnt_in), learnt_in, periods):
            raise ModelError.of([powerless(session.model, control, scheduled.calendar.label)])
    return beliefs


def controls_struct(beliefs: Sequence[Controls], periods: int) -> Value:
    """As Dynare's `controlled_paths_by_period`, with a row for each period and a column for each belief."""
    items, columns = np.empty((periods, len(beliefs)), dtype=object), dict[Controls, list[Value]]()
    for column, controls in enumerate(beliefs):
        if controls not in columns:
            columns[controls] = [_record(controls.between(period, period)) for period in range(1, periods + 1)]
        items[:, column] = columns[controls]
    return StructArray(_FIELDS, items) if items.size > 1 else items[0, 0]


def stored_controls(oo: Struct, field: str, model: DiscreteModel, known: Mapping[int, Controls]) -> list[Controls]:
    """The inverse of `controls_struct`, since MATLAB lines may have changed it. `known` gives the places."""
    value, records = oo.get(field), oo.records(field)
    items = value.items if isinstance(value, StructArray) else np.array([records], dtype=object)
    places = {control[:3]: control.at for controls in known.values() for control in controls.each}
    beliefs: list[Controls] = []
    for column in range(items.shape[1]):
        if column and all(now is before for before, now in items[:, column - 1 : column + 1]):
            beliefs.append(beliefs[-1])
            continue
        entries = (Struct.of(record, f"{oo.name}.{field}({row})") for row, record in enumerate(items[:, column], 1))
        found = (control for period, entry in enumerate(entries, 1) for control in _read(entry, period, model))
        beliefs.append(Controls.of(control._replace(at=places.get(control[:3])) for control in found))
    return beliefs or [NO_CONTROLS]


def _record(controls: Controls) -> Value:
    rows = np.array([(one.variable + 1, one.instrument + 1, one.value, one.learnt_in) for one in controls.each]).T
    return from_python({field: rows[[row]] if controls else None for row, field in enumerate(_FIELDS)})


def _read(entry: Struct, period: int, model: DiscreteModel) -> Iterator[Control]:
    variables = entry.vector("exogenize_id")
    instruments, values = (entry.vector(field, variables.size) for field in ("endogenize_id", "values"))
    for ids, count in ((variables, len(model.declared)), (instruments, len(model.shocks))):
        if len(set(ids.tolist()) & set(range(1, count + 1))) < ids.size or not np.isfinite(values).all():
            raise ModelError(f"{entry.name} does not describe a control", hint="check the MATLAB line that last set it")
    for variable, instrument, value in zip(variables, instruments, values.tolist(), strict=True):
        yield Control(period, int(variable) - 1, int(instrument) - 1, value)


def _entries(scheduled: ScheduledShocks, horizon: int) -> Iterator[Control]:
    symbols, calendar = scheduled.values.symbols, scheduled.calendar
    names = symbols.names(Kind.ENDOGENOUS)
    for number, record in enumerate(scheduled.M.records(CONTROLLED_PATHS), 1):
        entry = Struct.of(record, f"M_.{CONTROLLED_PATHS}({number})")
        variable, instrument = (entry.whole(field, 1) - 1 for field in ("exogenize_id", "endogenize_id"))
        (periods, frequency), values = periods_in(entry), entry.vector("value")
        is_declared = variable < len(names) and instrument < len(symbols.names(Kind.EXOGENOUS))
        if not (is_declared and periods.size and values.size in (1, periods.size)):
            raise ModelError(f"{entry.name} does not describe a control", hint="check the MATLAB line that last set it")
        at = scheduled.state.scheduled_at.get((names[variable], periods[0], periods[-1]))
        item = ScheduledValues(names[variable], periods, np.broadcast_to(values, periods.shape), at, frequency)
        item, learnt_in = item.numbered(calendar), calendar.number_within(period_in(entry, "learnt_in"), at)
        require_future(item, learnt_in, calendar, "the value of")
        if (last := int(item.periods.max())) > horizon:
            message = f"'{item.name}' is controlled in {calendar.label(last)}, beyond the horizon of {horizon}"
            raise ModelError(message, at, f"simulate at least periods={last}, or end the control sooner")
        for period, value in zip(item.periods.tolist(), item.values.tolist(), strict=True):
            yield Control(period, variable, instrument, value, learnt_in, at)


def _refuse_shocked_instruments(controls: Sequence[Control], scheduled: ScheduledShocks, periods: int) -> None:
    """As in Dynare. In `shock_paths`, which has no such entries, the control simply wins."""
    freed = {(control.period, control.instrument) for control in controls}
    for shock in [*scheduled.entries(), *(shock for _, shock in LearntNews(scheduled).entries(periods)[0])]:
        item = shock.schedule
        for period in (period for period in item.periods.tolist() if (period, shock.column) in freed):
            message = (
                f"'{item.name}' is given a value in {scheduled.calendar.label(period)}, but is endogenized then too"
            )
            raise ModelError(message, item.at, "leave that period out of this shock, or endogenize another variable")
