"""The sample: read from `datafile` or the `data` command, cut, logged, and described in `dataset_`."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dynpy.commands.calibration.state import Calibration
from dynpy.commands.catalog.spec import Options
from dynpy.commands.data.files import find_data_file, read_all_series, read_series
from dynpy.commands.data.sample import row_of
from dynpy.commands.data.series import UNDATED, Date, Series
from dynpy.commands.data.sheets import series_in
from dynpy.commands.estimation.state import Estimation
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.covariance import observed_names
from dynpy.files.tables.ranges import cell_range
from dynpy.files.tables.reading import read_grid
from dynpy.matlab.host import Host
from dynpy.matlab.time_series import labels
from dynpy.matlab.value_types import Dates, TimeSeries, Value, from_python
from dynpy.messages.diagnostics import DynpyError, ModelError, Place, Warn, did_you_mean
from dynpy.messages.wording import listed
from dynpy.syntax.expressions import Text
from dynpy.syntax.statements import Command

_WORKBOOKS = (".xls", ".xlsx", ".xlsm", ".ods")
_FIRST_YEAR = 1600  # undated rows count as the years 1, 2 and so on


@dataclass(frozen=True, eq=False)
class Dataset:
    names: tuple[str, ...]
    values: np.ndarray  # [period, observable], logged if `loglinear` asks for it, and never demeaned
    first_obs: int  # the first row's number, as trends and heteroskedastic_shocks count
    first_date: Date


def data(session: Session, command: Command, options: Options) -> None:
    if ("file" in options) == ("series" in options):
        raise ModelError(
            "data needs either a file or a dseries", hint="write data(file='data.csv'); or data(series=s);"
        )
    session.states.of(Estimation).data, session.options["datafile"] = (command, options), ""


def observed(session: Session) -> list[str]:
    if not (names := session.options.texts("varobs") or observed_names(session.definition)):
        raise ModelError("no variable is observed", hint="name those that the data hold, as in 'varobs y c;'")
    return names


def read_dataset(session: Session, at: Place) -> Dataset:
    """As `options_` and the last `data` command say. Sets `dataset_`, `dataset_info`, `first_obs` and `nobs`."""
    options, names, state = session.options, observed(session), session.states.of(Estimation)
    whole = read_source(session, names, at)
    if state.data and not (options.texts("datafile") or state.given or state.ranging):
        if _chooses_rows(options, (whole.length, state.implied_length)):
            message = "as in Dynare, first_obs and nobs are ignored, since the data command chooses the sample"
            session.warn(message, at, "move them to data(...)")
        options.update(dict.fromkeys(("first_obs", "nobs"), math.nan))
    first, count = _window(whole, options, state.implied_length, session.warn, at)
    series = _cut(whole, first, first + count)
    if math.isnan(options.number("nobs")) or options.number("nobs") == state.implied_length:
        state.implied_length = count
    options.update({"first_obs": first + 1, "nobs": count})
    values = _checked(series, names, first, options.flag("loglinear") and not options.flag("logdata"), session.warn)
    dataset = Dataset(tuple(names), values, first + 1, series.first_date or UNDATED)
    describe_dataset(dataset, options.flag("prefilter"), session.globals)
    return dataset


def _chooses_rows(options: Struct, whole_lengths: Collection[float | None]) -> bool:
    first, count = options.get("first_obs"), options.number("nobs")
    return isinstance(first, str) or first > 1 or not (math.isnan(count) or count in whole_lengths)


def read_source(session: Session, names: Sequence[str], at: Place) -> Series:
    """All the rows that `first_obs` and `nobs` choose from."""
    options, state = session.options, session.states.of(Estimation)
    if state.given:
        given = replace(state.given, first_date=state.given.first_date or UNDATED)
        return _complete(given, names, list(given.columns), at)
    if file := options.texts("datafile"):
        chosen: Options = {"file": file[0]} | {key: options.get(key) for key in ("xls_sheet", "xls_range")}
    elif state.data:
        at, chosen = state.data[0].at, state.data[1]
    else:
        raise ModelError("there are no data", at, "add the option datafile='data.csv'")
    if "series" in chosen:
        series = _from_workspace(session.variables.get(chosen["series"]), chosen["series"], names, at)
    else:
        path = find_data_file(chosen["file"], [*searched_folders(session), *session.program.input_folders], at)
        series = _from_file(path, chosen, names, session.host, at)
    if not series.first_date or series.first_date == UNDATED:
        series = replace(series, first_date=session.states.of(Calibration).first_date)
    return series if file else _cut(series, *_data_rows(series, chosen, at))


def searched_folders(session: Session) -> list[Path]:
    """Where `cd` and `addpath` have led."""
    return session.interpreter.files.folders() if session.uses_matlab else []


def _from_workspace(given: Value, name: str, names: Sequence[str], at: Place) -> Series:
    if not isinstance(given, TimeSeries) or not given.data.size:
        raise ModelError(f"'{name}' is not a dseries with data", at, f"set it first: {name} = dseries('data.csv');")
    return _complete(Series.of(given, f"the dseries '{name}'", names), names, given.names, at)


def _from_file(path: Path, chosen: Options, names: Sequence[str], host: Host, at: Place) -> Series:
    sheet, cells = chosen.get("xls_sheet"), chosen.get("xls_range")
    if (cells or sheet not in (None, 1)) and path.suffix.lower() in _WORKBOOKS:
        grid = read_grid(path, at, sheet=int(sheet or 1) if not isinstance(sheet, str) or sheet.isdecimal() else sheet)
        series = series_in([grid[cell_range(cells, at)] if cells else grid], names, at, host.warn)
    else:
        series = read_series(path, names, host, at)
    present: Sequence[str] = ()
    if len(series.columns) < len(names):
        with contextlib.suppress(DynpyError):  # the other columns only serve the hint
            present = list(read_all_series(path, names, host).columns)
    return _complete(series, names, present, at)


def _complete(series: Series, names: Sequence[str], present: Sequence[str], at: Place) -> Series:
    if missing := [name for name in names if name not in series.columns]:
        others = [name for name in present if name not in names]
        hint = did_you_mean(missing[0], others) or "give each observed variable a series under its own name"
        also = f"; its other series are {listed(others)}" if others else ""
        raise ModelError(f"{series.origin} has no series for {listed(missing)}, which varobs names{also}", at, hint)
    return series


def _cut(series: Series, first: int, end: int) -> Series:
    start = series.first_date or UNDATED
    columns = {name: column[first:end] for name, column in series.columns.items()}
    return Series(series.origin, columns, Date(start.frequency, start.count + first), series.places[first:end])


def _data_rows(series: Series, chosen: Options, at: Place) -> tuple[int, int]:
    """Those that the `data` command selects."""
    first = row_of(chosen["first_obs"], series) if "first_obs" in chosen else None
    end, count = row_of(chosen["last_obs"], series) + 1 if "last_obs" in chosen else None, chosen.get("nobs")
    first = first if first is not None else end - count if end is not None and count else 0
    end = end if end is not None else first + count if count else series.length
    if count and end - first != count:
        message = f"first_obs and last_obs span {end - first} periods, but nobs is {count}"
        raise ModelError(message, at, "remove nobs")
    _require_rows(series, first, end, at)
    return first, end


def _window(series: Series, options: Struct, implied: float | None, warn: Warn, at: Place) -> tuple[int, int]:
    """The first row, from 0, and the number of rows."""
    if isinstance(date := options.get("first_obs"), str):
        first = row_of(Text(date), series)
    else:
        first = 0 if math.isnan(options.number("first_obs")) else options.whole("first_obs", 1) - 1
    left = series.length - first
    count = left if math.isnan(options.number("nobs")) else options.whole("nobs", 1)
    if count == implied and count < left:
        message = f"as in Dynare, nobs={count} is kept from the earlier data, so {left - count} row(s) are left out"
        warn(message, at, f"write nobs={left} to use them all")
    count = min(count, left) if count == implied else count
    _require_rows(series, first, first + count, at)
    return first, count


def _require_rows(series: Series, first: int, end: int, at: Place) -> None:
    if not 0 <= first < end <= series.length:
        message = f"rows {first + 1} to {max(end, first + 1)} are wanted, but {series.origin} has {series.length} rows"
        raise ModelError(message, at, "change first_obs or nobs; an earlier command's values stay in force")


def _checked(series: Series, names: Sequence[str], first: int, take_logs: bool, warn: Warn) -> np.ndarray:
    values = np.column_stack([series.columns[name] for name in names])
    for row, column in np.argwhere(np.isinf(values) | (take_logs & (values <= 0))).tolist():
        found = f"'{names[column]}' is {values[row, column]:g} in row {first + row + 1} of {series.origin}"
        at = series.places[row] if series.places else None
        if math.isinf(values[row, column]):
            raise ModelError(found, at, "write NaN for a missing value; look for the logarithm of zero")
        raise ModelError(f"loglinear takes the logarithm of the data, but {found}", at, "if they are logs, add logdata")
    if empty := [name for name, column in zip(names, values.T, strict=True) if np.isnan(column).all()]:
        message = f"{series.origin} has no value of {listed(empty)} in the rows that are used"
        if len(empty) == len(names):
            raise ModelError(message, hint="check first_obs and nobs")
        warn(message, None, "check first_obs, nobs, and how the series is made")
    return np.log(values) if take_logs else values


def describe_dataset(dataset: Dataset, demeaned: bool, globals_: dict[str, Value]) -> None:
    seen, values = ~np.isnan(dataset.values), dataset.values
    means = np.nansum(values, axis=0) / np.maximum(seen.sum(axis=0), 1)
    centred = np.nan_to_num(values - means)
    covariance = centred.T @ centred / np.maximum(seen.T @ seen.astype(float), 1)
    deviations = np.sqrt(np.where(covariance.diagonal() > 0, covariance.diagonal(), math.nan))
    descriptive = {
        "mean": means[None],
        "covariance": covariance,
        "correlation": covariance / np.outer(deviations, deviations),
    }
    missing = {"state": not seen.all(), "number_of_observations": seen.sum()}
    globals_["dataset_"] = dataset.first_date.starting(values - means * demeaned, dataset.names)
    globals_["dataset_info"] = from_python({"missing": missing, "descriptive": descriptive, "rawdata": values})


@dataclass(frozen=True, eq=False)
class Timeline:
    """The periods of a sample, for tables and figures: dates if the data have them, and else the rows' numbers."""

    dates: Dates

    @property
    def is_dated(self) -> bool:
        return self.dates.frequency > 1 or self.dates.periods[0] >= _FIRST_YEAR

    @property
    def labels(self) -> Sequence[str | int]:
        return labels(self.dates) if self.dates.frequency > 1 else self.dates.periods.tolist()

    @property
    def x(self) -> np.ndarray:
        return self.dates.periods / self.dates.frequency

    @property
    def x_label(self) -> str:
        return "year" if self.is_dated else "period"


def timeline(globals_: Mapping[str, Value], first: int = 0, count: int | None = None) -> Timeline:
    """Of `dataset_`. `count` periods from its row `first` may run past its end."""
    if not isinstance(dataset := globals_.get("dataset_"), TimeSeries):
        raise ModelError("dataset_ no longer holds the data", hint="do not overwrite dataset_ in MATLAB lines")
    start = dataset.dates.periods[0] + first
    return Timeline(Dates(dataset.dates.frequency, start + np.arange(len(dataset.data) if count is None else count)))
