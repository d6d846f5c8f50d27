"""`Model.simulate` for discrete time."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from dynpy.api.arguments import known_name, whole_number
from dynpy.commands.catalog.deterministic import MARGINAL_STEP, SURPRISES_SETUP, SURPRISES_SOLVER
from dynpy.commands.catalog.spec import Options
from dynpy.commands.replay import file_options, python_options, run_keyword, run_until_solve
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.inputs import scheduled_shocks
from dynpy.commands.shocks.learnt_in import has_surprises
from dynpy.commands.shocks.stored_periods import first_date, stored_period
from dynpy.messages.diagnostics import UsageError
from dynpy.model.schedule import ScheduledValues
from dynpy.syntax.dates import PlainDate
from dynpy.syntax.keywords import SCENARIO_BLOCKS

_MARGINAL = "homotopy_marginal_linearization_fallback"
_FIRST, _LAST = "first_simulation_period", "last_simulation_period"
_PERIODS_A_YEAR = {"Y-DEC": 1, "A-DEC": 1, "Q-DEC": 4, "M": 12}
_SETUP, _SOLVER = "perfect_foresight_setup", "perfect_foresight_solver"


def simulate_path(
    session: Session, periods: int | None, shocks: Mapping[str, Any] | None, options: dict[str, Any]
) -> None:
    """Run the file's first simulation, with its surprises if it has any."""
    first = next(iter(session.definition.statements("simul", _SETUP, SURPRISES_SETUP)), None)
    surprises = has_surprises(session.M) or (first is not None and first.keyword == SURPRISES_SETUP)
    setup, solver = (SURPRISES_SETUP, SURPRISES_SOLVER) if surprises else (_SETUP, _SOLVER)
    chosen = file_options(session.program, *(("simul",) if first and first.keyword == "simul" else (setup, solver)))
    if options.get(_MARGINAL) is True:
        options = options | {_MARGINAL: MARGINAL_STEP}
    dated = {name: str(_date(value) or value) for name, value in options.items() if name in (_FIRST, _LAST)}
    others = {name: value for name, value in options.items() if name not in dated}
    chosen |= python_options(session.program, SURPRISES_SOLVER if surprises else "simul", others)
    if periods is not None:
        if (last := chosen.pop(_LAST, None)) and _FIRST not in chosen and "periods" in chosen:
            chosen[_FIRST] = stored_period(first_date(last) + (1 - chosen["periods"]))  # the start stays where it is
        chosen["periods"] = whole_number(periods, "periods")
    chosen |= python_options(session.program, setup, dated)
    if "periods" not in chosen and not session.options.flag("periods") and not {_FIRST, _LAST} <= chosen.keys():
        raise UsageError("the file does not say how many periods to simulate", hint="call simulate(200)")
    if shocks is not None:
        if not hasattr(shocks, "items"):
            raise UsageError("shocks must map names to values", hint='write shocks={"e": [0.01, 0.02]}')
        schedule = [
            item for name, values in shocks.items() for item in _schedule(session.model.exogenous, name, values)
        ]
        scheduled = scheduled_shocks(session)
        scheduled.clear()
        session.M.update(dict.fromkeys(("learnt_shocks", *filter(session.M.get, SCENARIO_BLOCKS))))
        scheduled.add(schedule)
        if surprises:
            chosen.pop("datafile", None)
    if first is None and not session.definition.statements("steady", "endval"):
        run_keyword(session, "steady")  # a stochastic file leaves this to stoch_simul
    run_keyword(session, setup, _own(session.program, setup, chosen))
    if first and first.keyword == setup:
        laid_out = {field: session.oo.value[field] for field in ("exo_simul", "exo_det_simul")}
        run_until_solve(session, first, solver)
        if shocks is not None:
            session.oo.update(laid_out)
    run_keyword(session, solver, _own(session.program, solver, chosen))
    if session.model.planner:
        from dynpy.commands.policy.welfare import add_welfare

        add_welfare(session)


def _own(program: Program, keyword: str, options: Options) -> Options:
    own = program.backend.commands[keyword].options or {}
    return {name: value for name, value in options.items() if name in own}


def _schedule(exogenous: tuple[str, ...], name: str, given: Any) -> list[ScheduledValues]:
    known_name(name, exogenous, "an exogenous variable")
    by_period = hasattr(given, "items")
    try:
        values = np.atleast_1d(np.array([value for _, value in given.items()] if by_period else given, dtype=float))
    except (TypeError, ValueError):
        values = np.zeros(0)
    if values.ndim != 1 or not values.size or not np.isfinite(values).all():
        raise UsageError(f"shocks[{name!r}] must be a number, a list of numbers, or a dict from period to number")
    keys = [key for key, _ in given.items()] if by_period else range(1, len(values) + 1)
    if all(dates := [_date(key) for key in keys]):
        pairs = zip(filter(None, dates), values[:, None], strict=True)
        return [ScheduledValues(name, np.array([date.count]), value, frequency=date.frequency) for date, value in pairs]
    return [ScheduledValues(name, np.array([whole_number(key, f"a period of {name!r}") for key in keys]), values)]


def _date(key: Any) -> PlainDate | None:
    """From text such as "2024Q1", or from a pandas period."""
    if per_year := _PERIODS_A_YEAR.get(str(getattr(key, "freqstr", ""))):
        return PlainDate(per_year, key.year * per_year + (key.month - 1) * per_year // 12)
    return PlainDate.parse(key) if isinstance(key, str) else None
