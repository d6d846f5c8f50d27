"""The beliefs about the exogenous variables that the `shock_paths` blocks so far describe."""

from __future__ import annotations

import math

import numpy as np

from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.databases import Databases
from dynpy.commands.shocks.state import Shocks
from dynpy.commands.shocks.stored_periods import period_in, simulation_calendar
from dynpy.discrete.perfect_foresight.surprises import Belief
from dynpy.messages.diagnostics import ModelError
from dynpy.model.calendar import Calendar
from dynpy.model.scenarios.layout import Cells, Sources, lay_out
from dynpy.model.symbols import FORCING
from dynpy.syntax.expressions import Expr, Number
from dynpy.syntax.stanzas import SHOCK_PATHS
from dynpy.syntax.statements import RowsBlock


def path_beliefs(session: Session, periods: int, *, strict: bool = True) -> dict[int, Belief]:
    """By the period in which each is learnt. Where no block sets a variable, it keeps its present steady value.

    Unless `strict`, a value need not be finite: under `dynpy check` it may rest on a steady state not yet computed.
    """
    calendar, values, names = simulation_calendar(session.options), session.values, session.symbols.names(*FORCING)

    def number(value: Expr, what: str) -> Expr:
        if not strict:
            session.evaluator.scope.evaluate(value)
            return Number(1.0)
        if not math.isfinite(found := session.evaluator.number(value, f"the value of {what}")):
            raise ModelError(f"the value of {what} is not finite", value.at, "check each name and operation in it")
        return Number(found)

    def belief(cells: Cells) -> Belief:
        path = np.tile(values.exogenous, (periods + 1, 1))
        for name, given in cells.items():
            numbers = [cell.value for cell in given.values() if isinstance(cell, Number)]
            path[np.array(list(given)) - 1, names.index(name)] = numbers
        return Belief(path[:-1], path[-1])

    sources = Sources(
        horizon=periods,
        calendar=calendar,
        baseline=lambda name: Number(values[name]),
        initial=lambda name: values[name.name],
        database=Databases(session.variables, calendar).value,
        simplified=number,
        moved=lambda value, _: value,
        warn=session.warn,
    )
    blocks = _blocks(session.M, session.states.of(Shocks), calendar)
    return {period: belief(cells) for period, cells in lay_out(blocks, sources).items()}


def _blocks(M: Struct, state: Shocks, calendar: Calendar) -> list[tuple[int, RowsBlock]]:
    known, found = state.path_blocks, []
    for number, record in enumerate(M.records(SHOCK_PATHS), 1):
        entry = Struct.of(record, f"M_.{SHOCK_PATHS}({number})")
        if (block := known.get(str(entry.get("evaluation_function")))) is None:
            raise ModelError(f"{entry.name} is no block of this file", hint="check the MATLAB line that last set it")
        found.append((calendar.number_within(period_in(entry, "learnt_in"), block.at), block))
    return found
