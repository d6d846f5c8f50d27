"""`initval_file` and `histval_file`: initial values, or whole paths, from a data file. `set_time` dates them."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping

import numpy as np

from dynpy.commands.calibration.assignments import complete_steady_state
from dynpy.commands.calibration.histval import needed_history, store_history
from dynpy.commands.calibration.layout import describe
from dynpy.commands.calibration.state import Calibration
from dynpy.commands.catalog.spec import Options
from dynpy.commands.data.files import find_data_file, read_series
from dynpy.commands.data.sample import Sample, select_sample
from dynpy.commands.data.series import Date, Series
from dynpy.commands.runtime.named_values import NamedValues
from dynpy.commands.runtime.session import Session
from dynpy.matlab.value_types import TimeSeries, Value
from dynpy.messages.diagnostics import ModelError, Warn, did_you_mean
from dynpy.messages.wording import listed
from dynpy.model.discrete import DiscreteModel
from dynpy.model.symbols import FORCING
from dynpy.syntax.statements import Command


def read_sample(session: Session, command: Command, options: Options) -> Sample:
    wanted, file = session.model.declared + session.model.exogenous, options.get("datafile") or options.get("filename")
    if bool(file) == ("series" in options):
        hint = "give one of the options datafile='data.csv' and series=name"
        raise ModelError(f"{command.keyword} needs either a file or a dseries", hint=hint)
    if file:
        path = find_data_file(file, session.program.input_folders, command.at)
        series = read_series(path, wanted, session.host, command.at)
    else:
        series = _from_workspace(session.variables, options["series"], wanted)
    lags = 1 - min((period for _, period in needed_history(session.model)), default=1)
    return select_sample(series, options, lags, session.M.whole("orig_maximum_lead"))


def _from_workspace(variables: Mapping[str, Value], name: str, wanted: Collection[str]) -> Series:
    if not isinstance(given := variables.get(name), TimeSeries) or not given.data.size:
        hint = f"set it first: {name} = dseries(data, 1Y, names);"
        raise ModelError(f"'{name}' is not a dseries with data", hint=hint)
    return Series.of(given, f"the dseries '{name}'", wanted)


def histval_file(session: Session, command: Command, options: Options) -> None:
    describe(session, session.model)
    sample, needed = read_sample(session, command, options), needed_history(session.model)
    sample.require(needed)
    wanted = [(name, 0) for name in sample.series.columns] + needed
    given = {(name, period): float(sample.values(name, np.array([period]))[0]) for name, period in wanted}
    store_history(session, {dated: value for dated, value in given.items() if math.isfinite(value)}, command)


def initval_file(session: Session, command: Command, options: Options) -> None:
    """From Dynare 6 on, the rows also give the number of periods. An older file's `periods 100;` stands."""
    sample = adopt_sample(session, command, options)
    is_older = session.settings.compat == 5 or session.definition.statements("periods")
    if "last_simulation_period" in options or not is_older:
        session.options["periods"] = max(sample.last - sample.origin - session.M.whole("orig_maximum_lead"), 0)


def adopt_sample(session: Session, command: Command, options: Options) -> Sample:
    """Later paths are laid out from these rows."""
    sample = session.states.of(Calibration).sample = read_sample(session, command, options)
    session.options["initval_file"] = True
    session.oo["initval_series"] = sample.as_dseries()
    return sample


def set_time(session: Session, _: Command, options: Options) -> None:
    if not (date := Date.parse(options.get("", ""))):
        raise ModelError("set_time needs a date", hint="write set_time(2001Q1);")
    session.states.of(Calibration).first_date = date


def guess_from_sample(model: DiscreteModel, values: NamedValues, sample: Sample) -> None:
    for name, value in _first_row(sample, model.declared).items():
        values[name] = value
    complete_steady_state(model, values)


def warn_of_unread_row(values: NamedValues, sample: Sample, warn: Warn) -> None:
    row = _first_row(sample, values.symbols.names(*FORCING))
    if differing := [f"{name} = {values[name]:g}" for name, value in row.items() if value != values[name]]:
        message = f"steady uses {listed(differing)}, and not the first row of {sample.series.origin}, as in Dynare"
        warn(message, hint="set the exogenous values of the steady state in an initval block above initval_file")


def _first_row(sample: Sample, names: Collection[str]) -> dict[str, float]:
    columns = sample.series.columns
    return {name: value for name in names if name in columns and math.isfinite(value := columns[name][sample.first])}


def sample_paths(
    model: DiscreteModel, values: NamedValues, sample: Sample, periods: int
) -> tuple[np.ndarray, np.ndarray]:
    """y and x with a row for each period. A gap is an error where it is data, and is filled where it is a guess."""
    declared = len(model.declared)
    dates = np.arange(1 - model.maximum_lag, periods + 1 + model.maximum_lead)
    origins = [(name, 0) for name in model.declared]
    origins += [(str(a.origin), a.shift) if a.is_link else ("", 0) for a in model.auxiliaries]
    used = model.definition.used_names()
    if absent := [name for name in model.exogenous if name in used and name not in sample.series.columns]:
        hint = did_you_mean(absent[0], sample.series.columns) or "add a column for each"
        raise ModelError(f"{sample.series.origin} has no series for {listed(absent)}", hint=hint)
    sample.require((name, t) for name in model.exogenous if name in used for t in range(1, periods + 1))
    sample.require([] if values.historical else needed_history(model))
    sample.require(
        (name, periods + 1 + shift)
        for (name, shift), led in zip(origins, model.incidence[2], strict=True)
        if led and name
    )
    x = np.array([sample.values(name, dates) for name in model.exogenous]).reshape(-1, len(dates)).T
    y = np.array([sample.values(name, dates + shift) for name, shift in origins]).T
    x = np.where(np.isfinite(x), x, values.exogenous)
    y[:, :declared] = np.where(np.isfinite(y[:, :declared]), y[:, :declared], values.steady_state[:declared])
    implied = model.complete.each((np.nan_to_num(y), x), (values.parameters,))
    return np.where(np.isfinite(y), y, implied), x
