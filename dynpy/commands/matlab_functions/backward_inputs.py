"""What the functions for backward models take: the past as a `dseries` or from `histval`, and the shocks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dynpy.commands.calibration.histval import needed_history, period_zero
from dynpy.commands.calibration.state import Calibration, Dated
from dynpy.commands.matlab_functions.calling import call_site, require_model
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.inputs import shock_draws
from dynpy.matlab.arrays import describe, integer, is_blank
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.time_series import UNDATED, Date
from dynpy.matlab.value_types import TimeSeries, Value
from dynpy.messages.wording import listed
from dynpy.model.discrete import DiscreteModel
from dynpy.numerics.matrices.arrays import check_size
from dynpy.numerics.normal_draws import seeded


def backward_model(session: Session) -> DiscreteModel:
    require_model(session)
    model = session.model
    if model.maximum_lead:
        led = listed(model.dated_name(index, 1) for index in np.flatnonzero(model.incidence[2]).tolist())
        hint = "use stoch_simul, extended_path or perfect_foresight_solver"
        raise MatlabError(f"this function needs a model with no leads, but the equations hold {led}", hint)
    if model.planner:
        raise unsupported("this function, for a model with a planner,", "use stoch_simul or extended_path")
    return model


def static_model(session: Session) -> DiscreteModel:
    if (model := backward_model(session)).maximum_lag:
        raise MatlabError(
            "this function needs a model with no lags", "use simul_backward_model or backward_model_inversion"
        )
    return model


def given_series(value: Value, what: str) -> TimeSeries | None:
    """None for `[]` or an empty dseries."""
    if isinstance(value, TimeSeries):
        return value if value.data.size else None
    if value is None or is_blank(value):
        return None
    raise MatlabError(
        f"{what} must be a dseries, not {describe(value)}", "make one with dseries(data, '2000Q1', names)"
    )


def period_count(value: Value, model: DiscreteModel) -> int:
    if (count := integer(value)) < 1:
        raise MatlabError(f"the number of periods must be at least 1, not {count}")
    check_size(count * (model.size + len(model.exogenous)), "the simulation", "use fewer periods")
    return count


def columns(series: TimeSeries, names: Sequence[str], missing: float = np.nan) -> np.ndarray:
    """[period, name]"""
    places = {name: place for place, name in enumerate(series.names)}
    padded = np.column_stack([series.data, np.full(len(series.data), missing)])
    return padded[:, [places.get(name, -1) for name in names]]


def rows_from(series: TimeSeries, first: Date, periods: int, what: str) -> slice:
    """Those of so many periods from `first`, all of which the series must have."""
    begins = Date.first_of(series.dates)
    offset = first.count - begins.count
    if begins.frequency != first.frequency or not 0 <= offset <= len(series.data) - periods:
        covered = f"{begins} to {begins + (len(series.data) - 1)}"
        raise MatlabError(f"{what} must cover {first} to {first + (periods - 1)}, not {covered}", "change their dates")
    return slice(offset, offset + periods)


@dataclass(frozen=True, eq=False)
class Past:
    """The periods before a simulation. The arrays are [period, variable], for the declared variables."""

    first: Date
    endogenous: np.ndarray
    exogenous: np.ndarray
    state: np.ndarray  # y in the last of them, with the auxiliary variables
    is_dated: bool  # histval has no dates, so the shocks may have any

    @property
    def following(self) -> Date:
        return self.first + len(self.endogenous)

    @classmethod
    def none(cls, model: DiscreteModel, first: Date, is_dated: bool = False) -> Past:
        nothing = np.zeros((0, len(model.declared))), np.zeros((0, len(model.exogenous)))
        return cls(first, *nothing, np.full(model.size, np.nan), is_dated)

    @classmethod
    def read(cls, session: Session, model: DiscreteModel, value: Value) -> Past:
        series = given_series(value, "the initial conditions")
        return cls.of_series(model, series, session.values.parameters) if series else cls.of_histval(session, model)

    @classmethod
    def of_series(cls, model: DiscreteModel, series: TimeSeries, parameters: np.ndarray) -> Past:
        state = period_zero(model, history_in(series, len(series.data) - 1, model), parameters)[0]
        endogenous = columns(series, model.declared)
        state[: len(model.declared)] = endogenous[-1]
        return cls(Date.first_of(series.dates), endogenous, columns(series, model.exogenous), state, True)

    @classmethod
    def of_histval(cls, session: Session, model: DiscreteModel) -> Past:
        needed, history, state = needed_history(model), session.states.of(Calibration).history, np.zeros(model.size)
        if session.M.get("endo_histval") is not None:
            state = session.M.vector("endo_histval")[: model.size]
        elif needed:
            message = "with no initial conditions and no histval, every variable starts at 0"
            session.warn(message, call_site(session.interpreter), "pass a dseries, or add a histval block")
        periods = range(min((period for _, period in needed), default=1), 1)
        endogenous, exogenous = (
            np.array([[history.get((name, t), 0.0) for name in names] for t in periods]).reshape(
                len(periods), len(names)
            )
            for names in (model.declared, model.exogenous)
        )
        endogenous[-1:] = state[: len(model.declared)]  # MATLAB code may have changed M_.endo_histval
        return cls(UNDATED, endogenous, exogenous, state, False)


def history_in(series: TimeSeries, row: int, model: DiscreteModel) -> dict[Dated, float]:
    """What the equations look back to, if that row of the series is period 0."""
    needed, last = needed_history(model), Date.first_of(series.dates) + row
    values = columns(series, [name for name, _ in needed])
    found = {dated: values[row + dated[1], k] if row + dated[1] >= 0 else np.nan for k, dated in enumerate(needed)}
    if missing := [f"{name} in {last + period}" for (name, period), value in found.items() if not np.isfinite(value)]:
        hint = "give the dseries a value for each lag in the equations"
        raise MatlabError(f"the initial conditions lack {listed(missing)}", hint)
    return found


def resting_shocks(session: Session, model: DiscreteModel, periods: int) -> np.ndarray:
    """Zero for each varexo, as in Dynare, and the steady value for each varexo_det."""
    exogenous = np.tile(session.values.exogenous, (periods, 1))
    exogenous[:, : len(model.shocks)] = 0.0
    return exogenous


def given_shocks(session: Session, model: DiscreteModel, series: TimeSeries, past: Past, periods: int) -> np.ndarray:
    """[period, exogenous variable], for the periods after `past`."""
    first = past.following if past.is_dated else Date.first_of(series.dates)
    exogenous, rows = resting_shocks(session, model, periods), rows_from(series, first, periods, "the shocks")
    present = [name for name in model.exogenous if name in series.names]
    exogenous[:, [model.position[name] for name in present]] = columns(series, present)[rows]
    for period, column in np.argwhere(~np.isfinite(exogenous))[:1].tolist():
        raise MatlabError(f"the shocks have no value of {model.exogenous[column]} in {first + period}", "fill it in")
    if absent := [name for name in model.shocks if name not in present]:
        message = f"the dseries of shocks lacks {listed(absent)}, taken as 0"
        session.warn(message, call_site(session.interpreter), "add a column for each varexo")
    return exogenous


def drawn_shocks(session: Session, model: DiscreteModel, periods: int) -> np.ndarray:
    """As in Dynare, each call starts from the default seed unless `options_.bnlms` says otherwise."""
    if session.options.get("bnlms.innovation_distribution") not in (None, "gaussian"):
        raise unsupported("an options_.bnlms.innovation_distribution other than 'gaussian'", "pass the shocks instead")
    if session.options.flag("bnlms.set_dynare_seed_to_default"):
        session.host.random = seeded(0)
    exogenous = resting_shocks(session, model, periods)
    exogenous[:, : len(model.shocks)] = shock_draws(session).draw(periods, shock_by_shock=True)[:, 0]
    return exogenous


def given_or_drawn_shocks(session: Session, past: Past, periods: Value, innovations: Value) -> np.ndarray:
    model, series = session.model, given_series(innovations, "the shocks")
    count = period_count(periods, model)
    return given_shocks(session, model, series, past, count) if series else drawn_shocks(session, model, count)
