"""One period of a controlled path, and the rules by which several add up to a belief."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from dynpy.messages.diagnostics import ModelError
from dynpy.messages.positions import Position
from dynpy.model.calendar import Calendar
from dynpy.model.symbols import Kind, SymbolTable
from dynpy.syntax.expressions import Expr


class Control(NamedTuple):
    """In `period`, counted from 1, the `instrument` is whatever makes the `variable` equal to `value`."""

    period: int
    variable: int  # among the declared endogenous variables
    instrument: int  # among the exogenous ones
    value: float
    learnt_in: int = 1
    at: Position | None = None
    formula: Expr | None = None  # in continuous time, a function of t that stands for `value`


def known_controls(controls: Iterable[Control], symbols: SymbolTable, calendar: Calendar) -> dict[int, list[Control]]:
    """By each period in which some are learnt, all that are known by then."""
    by_period: dict[int, list[Control]] = defaultdict(list)
    beliefs = {}
    for learnt_in, news in groupby(sorted(controls, key=lambda one: one.learnt_in), lambda one: one.learnt_in):
        for new in news:
            by_period[new.period] = [old for old in by_period[new.period] if not _revises(new, old, symbols, calendar)]
            by_period[new.period].append(new)
        beliefs[learnt_in] = [control for period in sorted(by_period) for control in by_period[period]]
    return beliefs


def _revises(new: Control, old: Control, symbols: SymbolTable, calendar: Calendar) -> bool:
    """A later belief may give a pair of a variable and its instrument another value. Any other overlap is an error."""
    if new[:3] == old[:3] and new.learnt_in > old.learnt_in:
        return True
    when, hint = calendar.label(new.period), "remove one of the two; only a later learnt_in may repeat the same pair"
    if new.variable == old.variable:
        raise ModelError(
            f"'{symbols.names(Kind.ENDOGENOUS)[new.variable]}' is exogenized twice in {when}", new.at, hint
        )
    if new.instrument == old.instrument:
        name, hint = symbols.names(Kind.EXOGENOUS)[new.instrument], "give each controlled variable a shock of its own"
        raise ModelError(f"'{name}' is endogenized twice in {when}", new.at, hint)
    return False
