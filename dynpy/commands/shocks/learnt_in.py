"""Blocks with `learnt_in`, and the beliefs that they add up to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from dynpy.commands.runtime.evaluator import Evaluator
from dynpy.commands.runtime.structs import Struct, struct_column
from dynpy.commands.shocks.scheduled import (
    LEVEL,
    TIMES_INITIAL,
    TIMES_STEADY_STATE,
    DeterministicShock,
    ScheduledShocks,
)
from dynpy.commands.shocks.stored_periods import period_in, periods_in, stored_period, stored_periods
from dynpy.messages.diagnostics import Diagnostic, ModelError
from dynpy.messages.positions import Position
from dynpy.model.calendar import NO_DATES, Calendar, Period, count_of, frequency_of
from dynpy.model.schedule import ScheduledValues, read_schedule
from dynpy.model.symbols import FORCING, Kind
from dynpy.syntax.dates import PlainDate
from dynpy.syntax.expressions import Name
from dynpy.syntax.keywords import SCENARIO_BLOCKS
from dynpy.syntax.statements import Assignment, AssignmentBlock, PeriodShock, Shock, ShocksBlock

if TYPE_CHECKING:
    from dynpy.discrete.perfect_foresight.surprises import Belief

SHOCKS, ENDVAL = "learnt_shocks", "learnt_endval"  # the fields of M_
_TYPES = {"values": LEVEL, "add": "add", "multiply": "multiply", "=": LEVEL, "+=": "add", "*=": "multiply"}

News = tuple[int, DeterministicShock]  # the period in which it is learnt, and what is learnt


def has_surprises(M: Struct) -> bool:
    scenarios = (record for field in SCENARIO_BLOCKS for record in M.records(field))
    return any(M.get(field) is not None for field in (SHOCKS, ENDVAL)) or not all(is_learnt_in(r, 1) for r in scenarios)


def is_learnt_in(record: dict[str, Any], period: Period) -> bool:
    """As in Dynare, a number never equals a date."""
    return period_in(Struct.of(record, "an entry of M_"), "learnt_in") == period


class LearntNews:
    """Reads and writes `M_.learnt_shocks` and `M_.learnt_endval`, which revise what is `scheduled`."""

    def __init__(self, scheduled: ScheduledShocks) -> None:
        self._scheduled, self._M, self._symbols = scheduled, scheduled.M, scheduled.values.symbols
        self._places = scheduled.state.learnt_at

    def add_shocks(self, block: ShocksBlock, period: Period, kind: str, overwrite: bool, evaluator: Evaluator) -> None:
        """`kind` is what the block's `values` mean."""
        records = [r for r in self._M.records(SHOCKS) if not (overwrite and is_learnt_in(r, period))]
        problems: list[Diagnostic] = []
        for shock in block.shocks:
            try:
                records += self._shock_records(shock, period, kind, evaluator)
            except ModelError as failure:
                problems += failure.diagnostics
        if problems:
            raise ModelError.of(problems)
        self._M.store(SHOCKS, struct_column(records))

    def add_terminal_values(self, block: AssignmentBlock, period: Period, evaluator: Evaluator) -> None:
        records, problems = self._M.records(ENDVAL), list[Diagnostic]()
        for line in block.assignments:
            try:
                records.append(self._endval_record(line, period, evaluator))
            except ModelError as failure:
                problems += failure.diagnostics
        if problems:
            raise ModelError.of(problems)
        self._M.store(ENDVAL, struct_column(records))

    def entries(self, horizon: int) -> tuple[list[News], list[News]]:
        """The learnt shocks and the learnt terminal values as they stand, which MATLAB lines may have changed."""
        shocks, ends = (
            [self._entry(field, number, record) for number, record in enumerate(self._M.records(field), 1)]
            for field in (SHOCKS, ENDVAL)
        )
        for period, news in shocks + ends:
            if period > horizon:
                message = f"the news about '{news.schedule.name}' comes after the last period, so it has no effect"
                self._scheduled.warn(message, news.schedule.at, f"simulate at least periods={period}, or move it")
        shocks, ends = ([(period, news) for period, news in found if period <= horizon] for found in (shocks, ends))
        for item in (shock.schedule for _, shock in shocks):
            if (last := int(item.periods.max())) > horizon:
                when = self._scheduled.calendar.label(last)
                message = f"the news about '{item.name}' in {when} is beyond the horizon of {horizon}"
                raise ModelError(message, item.at, f"simulate at least periods={last}, or move it")
        return shocks, ends

    def beliefs(self, first: Belief) -> dict[int, Belief]:
        """In each period the terminal values come first, and take effect at once; the shocks are laid over them."""
        shocks, ends = self.entries(len(first.path))
        beliefs, before = {1: first}, first
        for period in sorted({learnt for learnt, _ in shocks + ends}):
            path, terminal = before.path.copy(), before.terminal.copy()
            for end in (end for learnt, end in ends if learnt == period):
                terminal[end.column] = path[period - 1 :, end.column] = _revised(end, before.terminal[end.column])[0]
            for shock in (shock for learnt, shock in shocks if learnt == period):
                rows = shock.schedule.periods - 1
                expected = before.path[rows, shock.column]
                if shock.kind in (TIMES_STEADY_STATE, TIMES_INITIAL):
                    expected = self._scheduled.base(shock, terminal[shock.column])
                path[rows, shock.column] = _revised(shock, expected)
            beliefs[period] = before = replace(first, path=path, terminal=terminal)
        return beliefs

    def _shock_records(self, shock: Shock, period: Period, kind: str, evaluator: Evaluator) -> Iterator[dict[str, Any]]:
        if not isinstance(shock, PeriodShock):
            raise ModelError("only periods and values can be learnt", shock.at, "move this to a plain shocks block")
        if shock.operation != "values" and (kind != LEVEL or shock.operation not in _TYPES):
            raise ModelError(f"'{shock.operation}' has no meaning in this block", shock.at, "write 'values'")
        self._symbols.require(shock.variable, *FORCING)
        for item in read_schedule(shock, evaluator.scope.evaluate, takes_dates=True):
            if not (item.frequency or isinstance(period, PlainDate)):
                require_future(item, period, NO_DATES)
            meaning = _TYPES[shock.operation] if kind == LEVEL else kind
            value = item.values if np.ptp(item.values) else item.values[0]
            yield self._record(SHOCKS, item.name, period, meaning, value, item.at) | {"periods": stored_periods(item)}

    def _endval_record(self, line: Assignment, period: Period, evaluator: Evaluator) -> dict[str, Any]:
        target = line.targets[0]
        if len(line.targets) != 1 or not isinstance(target, Name) or target.shift:
            raise ModelError("endval takes plain names", target.at, "write x = value;")
        if self._symbols.kind(target.name) is Kind.ENDOGENOUS:
            message = f"'{target.name}' is endogenous, so its terminal value cannot be learnt"
            raise ModelError(message, target.at, "remove the line: the new steady state is computed")
        self._symbols.require(target, *FORCING)
        if not np.isfinite(value := evaluator.number(line.value, f"'{target.name}'")):
            hint = "give each name in it a value above"
            raise ModelError(f"this value of '{target.name}' is not finite", line.at, hint)
        return self._record(ENDVAL, target.name, period, _TYPES[line.operator], value, line.at)

    def _record(
        self, field: str, name: str, period: Period, kind: str, value: Any, at: Position | None
    ) -> dict[str, Any]:
        self._places[field, name, period] = at
        column = self._symbols.names(*FORCING).index(name)
        return {"learnt_in": stored_period(period), "exo_id": column + 1, "type": kind, "value": value}

    def _entry(self, field: str, number: int, record: dict[str, Any]) -> News:
        entry, names = Struct.of(record, f"M_.{field}({number})"), self._symbols.names(*FORCING)
        learnt_in, kind = period_in(entry, "learnt_in"), str(entry.get("type"))
        column = entry.whole("exo_id", 1) - 1
        periods, frequency = (
            periods_in(entry) if field == SHOCKS else (np.array([count_of(learnt_in)]), frequency_of(learnt_in))
        )
        values = entry.vector("value")
        known = kind in (*_TYPES.values(), *((TIMES_STEADY_STATE, TIMES_INITIAL) if field == SHOCKS else ()))
        dated = periods.size and values.size in (1, periods.size)
        if not (known and dated and column < len(names)):
            raise ModelError(f"{entry.name} does not describe a shock", hint="check the MATLAB line that last set it")
        at = self._places.get((field, names[column], learnt_in))
        calendar, values = self._scheduled.calendar, np.broadcast_to(values, periods.shape)
        schedule = ScheduledValues(names[column], periods, values, at, frequency).numbered(calendar)
        require_future(schedule, period := calendar.number_within(learnt_in, at), calendar)
        return period, DeterministicShock(column, kind, schedule)


def require_future(item: ScheduledValues, learnt_in: int, calendar: Calendar, what: str = "the shock to") -> None:
    if (first := int(item.periods.min())) < learnt_in:
        then = calendar.label(learnt_in)
        message = f"{what} '{item.name}' in {calendar.label(first)} is learnt only in {then}"
        raise ModelError(message, item.at, f"the past cannot change: start it in {then} or later")


def _revised(news: DeterministicShock, expected: np.ndarray) -> np.ndarray:
    values = news.schedule.values
    return values if news.kind == LEVEL else expected + values if news.kind == "add" else expected * values
