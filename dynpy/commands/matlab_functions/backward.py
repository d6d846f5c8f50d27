"""Simulations, responses and forecasts of models with no leads. They take and return `dseries`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dynpy.commands.calibration.histval import store_history
from dynpy.commands.matlab_functions.backward_inputs import (
    Past,
    backward_model,
    columns,
    given_or_drawn_shocks,
    given_series,
    given_shocks,
    history_in,
    period_count,
    resting_shocks,
    rows_from,
    static_model,
)
from dynpy.commands.matlab_functions.calling import names_in, passed, require_model
from dynpy.commands.runtime.named_values import NamedValues
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.inputs import shock_draws
from dynpy.commands.steady_state.inputs import present_state
from dynpy.discrete.backward import BackwardPath, Targets, simulate_backward
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.matlab.arrays import is_true, numbers, text
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.time_series import UNDATED, Date
from dynpy.matlab.value_types import Dates, TimeSeries, Value
from dynpy.messages.diagnostics import SolveError, Warn, did_you_mean
from dynpy.messages.wording import listed
from dynpy.model.discrete import DiscreteModel
from dynpy.numerics.matrices.arrays import check_size
from dynpy.syntax.statements import Command

_FORECAST_PATHS = 1000
_BOUND_RANKS = 24, 974  # of the sorted paths, from 0: the band between them holds 95%


@dataclass(frozen=True, eq=False)
class _Economy:
    """A model with its parameters and its past, ready to be run under any shocks."""

    model: DiscreteModel
    rest: SteadyState
    past: Past

    @classmethod
    def of(cls, model: DiscreteModel, values: NamedValues, past: Past) -> _Economy:
        return cls(model, present_state(values, model), past)

    def solved(self, exogenous: np.ndarray, targets: Targets | None = None) -> BackwardPath:
        path = simulate_backward(self.model, self.past.state, exogenous, self.rest, targets)
        if path.cause:
            raise SolveError(self._failure(path), path.cause.location, path.cause.hint)
        return path

    def levels(self, path: BackwardPath) -> np.ndarray:
        """The declared variables, in the past and then along the path."""
        return np.vstack([self.past.endogenous, path.endogenous[:, : len(self.model.declared)]])

    def simulation(self, exogenous: np.ndarray, warn: Warn) -> tuple[TimeSeries, bool]:
        """A failure is a warning, since the second output is there for code to test."""
        path = simulate_backward(self.model, self.past.state, exogenous, self.rest)
        if path.cause:
            warn(f"{self._failure(path)}; the simulation is NaN from there on", path.cause.location, path.cause.hint)
        data = np.hstack([self.levels(path), np.vstack([self.past.exogenous, exogenous])])
        return self.past.first.starting(data, self.model.declared + self.model.exogenous), bool(path.cause)

    def inverted(self, wanted: TimeSeries, exogenous: np.ndarray, free: Value) -> tuple[TimeSeries, TimeSeries]:
        model, first = self.model, self.past.following
        variables = _places(wanted.names, model.declared, "an endogenous variable")
        instruments = _places(names_in(free), model.exogenous, "an exogenous variable")
        if len(variables) != len(instruments):
            message = f"{len(variables)} variable(s) are constrained, but {len(instruments)} shock(s) are free"
            raise MatlabError(message, "free one shock for each constrained variable")
        if not np.isfinite(wanted.data).all():
            raise MatlabError("the constraints have missing values", "give each variable a value in every period")
        path = self.solved(exogenous, Targets(variables, wanted.data, instruments))
        endogenous = first.starting(path.endogenous[:, : len(model.declared)], model.declared)
        return endogenous, first.starting(path.exogenous, model.exogenous)

    def _failure(self, path: BackwardPath) -> str:
        assert path.failed is not None and path.cause
        return f"the equations have no solution in {self.past.following + path.failed}: {path.cause.message}"


def _places(names: Sequence[str], known: Sequence[str], what: str) -> list[int]:
    for name in (name for name in names if name not in known):
        raise MatlabError(f"'{name}' is not {what}", did_you_mean(name, known) or f"choose from {listed(known)}")
    return list(map(known.index, names))


def simul_backward_model(session: Session, initial: Value, periods: Value, innovations: Value = None) -> tuple:
    """The past and the simulated periods of every variable, and whether a period failed."""
    past = Past.read(session, backward_model(session), initial)
    exogenous = given_or_drawn_shocks(session, past, periods, innovations)
    return _Economy.of(session.model, session.values, past).simulation(exogenous, session.warn)


def simul_backward_nonlinear_model(
    session: Session, initial: Value, periods: Value, options: Value, M: Value, oo: Value, innovations: Value = None
) -> tuple:
    """Here the shocks are a matrix, with a row for each period."""
    with passed(session, (M, options, oo)):
        if innovations is None or isinstance(innovations, TimeSeries) or not numbers(innovations).size:
            return simul_backward_model(session, initial, periods, innovations)
        model, given = backward_model(session), numbers(innovations).astype(float)
        exogenous = resting_shocks(session, model, period_count(periods, model))
        if len(given) < len(exogenous) or given.shape[1] != len(model.shocks):
            raise MatlabError(
                f"the shocks need {len(exogenous)} row(s), and {len(model.shocks)} column(s) for the varexo"
            )
        exogenous[:, : len(model.shocks)] = given[: len(exogenous)]
        return _Economy.of(model, session.values, Past.read(session, model, initial)).simulation(
            exogenous, session.warn
        )


simul_backward_linear_model = simul_backward_nonlinear_model


def simul_static_model(session: Session, periods: Value, innovations: Value = None) -> Value:
    model, series = static_model(session), given_series(innovations, "the shocks")
    past = Past.none(model, Date.first_of(series.dates) if series else UNDATED)
    shocks = given_or_drawn_shocks(session, past, periods, innovations)
    simulation = _Economy.of(model, session.values, past).simulation(shocks, session.warn)[0]
    endogenous, exogenous = np.hsplit(simulation.data, [len(model.declared)])
    session.oo.update({"endo_simul": endogenous.T.copy(), "exo_simul": exogenous[:, : len(model.shocks)].copy()})
    return simulation


def backward_model_irf(
    session: Session,
    initial: Value,
    innovations: Value,
    shocks: Value,
    variables: Value,
    periods: Value = 40.0,
    transform: Value = None,
) -> tuple:
    """For each shock the deviations from the baseline; the baseline; and for each shock the paths themselves."""
    model, names = backward_model(session), names_in(variables)
    past, count = Past.read(session, model, initial), period_count(periods, model)
    rows, series = _places(names, model.declared, "an endogenous variable"), given_series(innovations, "the baseline")
    usual = given_shocks(session, model, series, past, count) if series else resting_shocks(session, model, count)
    economy = _Economy.of(model, session.values, past)

    def levels_under(exogenous: np.ndarray) -> np.ndarray:
        levels = economy.levels(economy.solved(exogenous))
        if transform is None:
            return levels
        changed = numbers(session.interpreter.invoke(transform, [levels.T.copy()], 1)[0]).T
        if changed.shape != levels.shape:
            raise MatlabError("the transformation must keep the size of its input", "use a function such as @log")
        return np.where(changed.imag == 0, changed.real, np.nan)  # it also meets variables that were not asked for

    def with_shocks(values: np.ndarray, exogenous: np.ndarray) -> TimeSeries:
        padded = np.vstack([np.full_like(past.exogenous, np.nan), exogenous])
        return past.first.starting(np.hstack([values[:, rows], padded]), [*names, *model.exogenous])

    baseline, deviations, paths = levels_under(usual), {}, {}
    for label, impulse in _impulses(model, past, shocks, count, shock_draws(session).factor).items():
        levels = levels_under(usual + impulse)
        deviations[label] = with_shocks(np.where(levels == baseline, 0.0, levels - baseline), usual + impulse)
        paths[label] = with_shocks(levels, usual + impulse)
    whole = past.first.starting(baseline, model.declared)
    if series:
        padded = np.vstack([np.full_like(past.exogenous, np.nan), usual])
        whole = past.first.starting(np.hstack([padded, baseline]), model.exogenous + model.declared)
    return deviations, whole, paths


def _impulses(
    model: DiscreteModel, past: Past, shocks: Value, periods: int, factor: np.ndarray
) -> dict[str, np.ndarray]:
    """[period, exogenous variable] for each experiment: a shock by name, or a dseries of shocks."""
    entries = list(shocks.ravel(order="F")) if isinstance(shocks, np.ndarray) else [shocks]
    impulses = {}
    if entries and all(isinstance(entry, TimeSeries) for entry in entries):
        for number, series in enumerate(entries, start=1):
            impulse = impulses[f"experiment_{number}"] = np.zeros((periods, len(model.exogenous)))
            first = Date.first_of(series.dates)
            if (
                first.frequency != past.first.frequency
                or not 0 <= (offset := first.count - past.following.count) < periods
            ):
                message = f"experiment {number} begins in {first}, outside the {periods} periods from {past.following}"
                raise MatlabError(message, "change its dates, or ask for more periods")
            places, values = (
                _places(series.names, model.exogenous, "an exogenous variable"),
                series.data[: periods - offset],
            )
            impulse[offset : offset + len(values), places] = values
        return impulses
    names = names_in(shocks)
    for name, place in zip(names, _places(names, model.shocks, "a varexo"), strict=True):
        impulses[name] = np.zeros((periods, len(model.exogenous)))
        impulses[name][0, : len(factor)] = factor[:, place]
    return impulses


def backward_model_forecast(
    session: Session, initial: Value, variables: Value = None, periods: Value = 8.0, with_bands: Value = False
) -> Value:
    """The path with no shocks; `with_bands` adds statistics of paths with random shocks."""
    model = backward_model(session)
    past, count, names = Past.read(session, model, initial), period_count(periods, model), names_in(variables)
    names = names or list(model.declared)
    rows, quiet = _places(names, model.declared, "an endogenous variable"), resting_shocks(session, model, count)
    economy = _Economy.of(model, session.values, past)

    def levels_under(exogenous: np.ndarray) -> np.ndarray:
        return economy.levels(economy.solved(exogenous))[:, rows]

    fields: dict[str, Value] = {"pointforecast": past.first.starting(levels_under(quiet), names)}
    fields["start"] = past.following.span()
    if is_true(with_bands):
        check_size(
            _FORECAST_PATHS * (len(past.endogenous) + count) * len(rows), "the forecasts", "list fewer variables"
        )
        draws = shock_draws(session).draw(count, _FORECAST_PATHS, idle_too=True).swapaxes(0, 1)
        others = (0, 0), (0, len(model.exogenous) - len(model.shocks))
        paths = np.sort([levels_under(quiet + np.pad(shocks, others)) for shocks in draws], axis=0)
        statistics = {"meanforecast": paths.mean(axis=0), "medianforecast": np.median(paths, axis=0)}
        statistics |= {"stdforecast": (paths - paths[0]).std(axis=0)}
        statistics |= {bound: paths[rank] for bound, rank in zip(("lb", "ub"), _BOUND_RANKS, strict=True)}
        fields |= {name: past.first.starting(values, names) for name, values in statistics.items()}
    return fields


def backward_model_inversion(
    session: Session,
    wanted: Value,
    shocks: Value,
    initial: Value,
    _endo: Value,
    _exo: Value,
    free: Value,
    *structs: Value,
) -> tuple:
    """The variables and the shocks, when the `free` shocks make some variables follow the dseries `wanted`."""
    with passed(session, structs):
        model, targets = backward_model(session), _required_series(wanted, "the constraints")
        series = _required_series(initial, "the initial conditions")
        last = rows_from(series, Date.first_of(targets.dates) + -1, 1, "the initial conditions").stop
        earlier = Date.first_of(series.dates).starting(series.data[:last], series.names)
        past = Past.of_series(model, earlier, session.values.parameters)
        exogenous = given_shocks(session, model, _required_series(shocks, "the shocks"), past, len(targets.data))
        return _Economy.of(model, session.values, past).inverted(targets, exogenous, free)


def static_model_inversion(
    session: Session, wanted: Value, shocks: Value, _endo: Value, _exo: Value, free: Value, *structs: Value
) -> tuple:
    with passed(session, structs):
        model, targets = static_model(session), _required_series(wanted, "the constraints")
        past = Past.none(model, Date.first_of(targets.dates), is_dated=True)
        exogenous = given_shocks(session, model, _required_series(shocks, "the shocks"), past, len(targets.data))
        return _Economy.of(model, session.values, past).inverted(targets, exogenous, free)


def _required_series(value: Value, what: str) -> TimeSeries:
    if not (series := given_series(value, what)):
        raise MatlabError(f"{what} are empty", "pass a dseries with data")
    return series


def set_historical_values(session: Session, source: Value, date: Value) -> None:
    """`set_historical_values ds 1991Q1` does what `histval` does, with that date of the dseries as period 0."""
    require_model(session)
    if not isinstance(source, TimeSeries):
        source = session.variables.get(name := text(source))
        if not isinstance(source, TimeSeries):
            raise MatlabError(f"'{name}' is not a dseries", "write set_historical_values NAME DATE")
    written = "" if isinstance(date, Dates) else text(date).removeprefix("dates(").strip("')")
    if not (zero := Date.first_of(date) if isinstance(date, Dates) else Date.parse_period_or_day(written)):
        raise MatlabError(f"'{written}' is not a date", "write it like 2001Q3")
    model, row = session.model, rows_from(source, zero, 1, "the historical values").start
    names = model.declared + model.exogenous
    today = {
        (name, 0): value for name, value in zip(names, columns(source, names)[row], strict=True) if np.isfinite(value)
    }
    statement = Command("set_historical_values", ())
    store_history(session, today | history_in(source, row, model), statement)
