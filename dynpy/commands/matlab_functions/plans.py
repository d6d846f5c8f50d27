"""Forecast scenarios for the nonlinear model: `init_plan`, `basic_plan`, `flip_plan` and `det_cond_forecast`."""

from __future__ import annotations

import numpy as np

from dynpy.commands.calibration.histval import needed_history, period_zero
from dynpy.commands.calibration.layout import described_model
from dynpy.commands.matlab_functions.calling import call_site, require_model
from dynpy.commands.perfect_foresight.options import path_options
from dynpy.commands.runtime.names import places
from dynpy.commands.runtime.session import Session
from dynpy.commands.steady_state.inputs import model_solver
from dynpy.discrete.perfect_foresight.controlled_paths import Condition, UnreachableError, follow_conditions
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.matlab.arrays import text, vector
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.time_series import labels, series
from dynpy.matlab.value_types import Dates, TimeSeries, Value, cell_column
from dynpy.messages.diagnostics import SolveError
from dynpy.model.discrete import DiscreteModel
from dynpy.model.failures import or_raise
from dynpy.numerics.matrices.arrays import check_size
from dynpy.report.tables import Table

_HORIZON = 200  # when options_.periods is not set
_KINDS = ("surprise", "perfect_foresight")


def init_plan(session: Session, dates: Value) -> Value:
    require_model(session)
    if not isinstance(dates, Dates) or not dates.periods.size:
        raise MatlabError("init_plan needs the dates of the forecast", "write init_plan(2020Q1:2022Q4)")
    return {"date": dates, "conditions": cell_column(())}


def basic_plan(session: Session, plan: Value, shock: Value, kind: Value, dates: Value, values: Value) -> Value:
    return flip_plan(session, plan, "", shock, kind, dates, values)


def flip_plan(
    session: Session, plan: Value, variable: Value, shock: Value, kind: Value, dates: Value, values: Value
) -> Value:
    entry = {"variable": text(variable), "shock": text(shock), "kind": text(kind), "date": dates, "values": values}
    longer = {"date": _span(plan), "conditions": cell_column([*plan["conditions"].ravel(), entry])}
    require_model(session)
    _conditions(session.model, longer)
    return longer


def _span(plan: Value) -> Dates:
    if not isinstance(plan, dict) or not isinstance(plan.get("date"), Dates) or "conditions" not in plan:
        raise MatlabError("a plan is needed as the first input", "start one with init_plan")
    return plan["date"]


def _conditions(model: DiscreteModel, plan: Value) -> list[Condition]:
    span, found = _span(plan), []
    taken: set[tuple[str, int]] = set()
    for entry in plan["conditions"].ravel():
        name, dates, values = entry["variable"], entry["date"], vector(entry["values"])
        shock = int(places([entry["shock"]], model.exogenous, "an exogenous variable")[0])
        variable = int(places([name], model.declared, "an endogenous variable")[0]) if name else None
        if entry["kind"] not in _KINDS:
            raise MatlabError(f"'{entry['kind']}' is no kind of shock", "write 'surprise' or 'perfect_foresight'")
        if not (isinstance(dates, Dates) and set(labels(dates)) <= set(labels(span))):
            raise MatlabError("these dates are outside the plan", "widen the range in init_plan")
        if values.size not in (1, dates.periods.size) or not np.isfinite(values).all():
            raise MatlabError(f"{dates.periods.size} finite value(s) are needed", "give one for each date")
        periods = (dates.periods - span.periods.min()).tolist()
        for label, period, value in zip(labels(dates), periods, np.broadcast_to(values, len(periods)), strict=True):
            for used in filter(None, (name, entry["shock"])):
                if (used, period) in taken:
                    raise MatlabError(f"the plan uses '{used}' twice in {label}", "remove one of the two")
                taken.add((used, period))
            found.append(Condition(period, shock, variable, float(value), entry["kind"] != "surprise"))
    return found


def det_cond_forecast(session: Session, plan: Value, past: Value = None, dates: Value = None) -> Value:
    """The data before the plan, then the forecast to the last date of any input. Columns are sorted by name."""
    require_model(session)
    model, span, conditions = described_model(session), _span(plan), _conditions(session.model, plan)
    first = int(span.periods.min())
    ranges = (span, dates, past.dates if isinstance(past, TimeSeries) else None)
    periods = max(int(r.periods.max()) for r in ranges if isinstance(r, Dates) and r.frequency == span.frequency)
    periods += 1 - first
    if dates is not None and not (isinstance(dates, Dates) and labels(dates)[:1] == labels(span)[:1]):
        raise unsupported("a forecast that does not start with its plan", "give init_plan the same first date")
    if any(c.anticipated and c.period for c in conditions):
        message = (
            "agents foresee the 'perfect_foresight' entries, as Dynare's manual says; Dynare 5 itself surprises them"
        )
        session.warn(message, call_site(session.interpreter), "write 'surprise' to get Dynare 5's numbers")
    rest = or_raise(model_solver(session, model).steady_state())
    horizon = session.options.whole("periods") or _HORIZON
    check_size((periods + horizon) * model.size * 10, "the forecast", "lower options_.periods")
    start = rest.y if past is None else _start(model, rest, past, Dates(span.frequency, np.array([first])))
    try:
        y, x = follow_conditions(
            model, rest, start, conditions, (periods, horizon), path_options(model, session.options).newton
        )
    except UnreachableError as failure:
        (when,) = labels(Dates(span.frequency, np.array([first + failure.period])))
        message = f"no path meets what is known in {when}; {failure.share:.0%} of its distance from rest was solved"
        raise SolveError(message, hint="check that each shock moves its variable, or ask for less") from None
    names = model.declared + model.exogenous
    forecast = series(np.hstack([y[:, : len(model.declared)], x]), names, Dates(span.frequency, np.array([first])))
    session.output.tables["det_cond_forecast"] = Table(labels(forecast.dates), names, forecast.data, "date")
    return _joined(past, forecast)


def _start(model: DiscreteModel, rest: SteadyState, past: Value, first: Dates) -> np.ndarray:
    if not isinstance(past, TimeSeries) or past.dates.frequency != first.frequency:
        raise MatlabError("the past values must be a dseries with the plan's frequency")
    given = {}
    for name, shift in needed_history(model):
        date = Dates(first.frequency, first.periods + shift - 1)
        found = past.data[past.dates.periods == date.periods[0]][:, [known == name for known in past.names]]
        if not (found.size and np.isfinite(found).all()):
            raise MatlabError(f"the forecast needs '{name}' in {labels(date)[0]}", "add it to the dseries")
        given[name, shift] = float(found.flat[0])
    steady = zip(model.endogenous + model.exogenous, rest.anchor.tolist(), strict=True)
    return period_zero(model, {(name, 0): value for name, value in steady} | given, rest.parameters)[0]


def _joined(past: TimeSeries | None, forecast: TimeSeries) -> TimeSeries:
    parts = [forecast] if past is None else [past, forecast]
    names, first = sorted({name for part in parts for name in part.names}), forecast.dates.periods[0]
    origin = min(part.dates.periods[0] for part in parts)
    data = np.full((first - origin + len(forecast.data), len(names)), np.nan)
    for part in parts:
        data[np.ix_(part.dates.periods - origin, list(map(names.index, part.names)))] = part.data
    return series(data, names, Dates(forecast.dates.frequency, np.array([origin])))
