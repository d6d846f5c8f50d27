"""Finds a data file and reads it by its kind."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import numpy as np

from dynpy.commands.data.series import Date, Series
from dynpy.commands.data.sheets import DATE_HEADINGS, numeric_columns, series_in
from dynpy.files.decoding import missing_file_hint, read_text
from dynpy.files.tables.reading import read_every_sheet, read_grid
from dynpy.matlab.arrays import texts
from dynpy.matlab.host import Host
from dynpy.matlab.matfile import holds_variables, read_mat
from dynpy.matlab.value_types import Dates, TimeSeries, Value
from dynpy.messages.diagnostics import ModelError, Place
from dynpy.messages.positions import PlainSource

_EXTENSIONS = (".m", ".mat", ".csv", ".xlsx", ".xls")


def find_data_file(name: str, folders: Sequence[Path], at: Place = None) -> Path:
    """The name may lack its extension. The working folder is searched after `folders`."""
    name = name.replace("\\", "/").replace("\0", "")
    spellings = [name] if Path(name).suffix else [name + extension for extension in _EXTENSIONS]
    for folder in (*folders, Path()):
        found = [folder / spelling for spelling in spellings if len(spelling) < 1000 and (folder / spelling).is_file()]
        if len(found) > 1:
            raise ModelError(f"'{name}' could mean {found[0].name} or {found[1].name}", at, "add the extension")
        if found:
            return found[0]
    raise ModelError(f"there is no data file '{name}'", at, missing_file_hint(folders[-1] / spellings[0]))


def read_series(path: Path, wanted: Collection[str], host: Host, at: Place = None) -> Series:
    """Those of the wanted series that the file holds."""
    if (found := _variables(path, host, at)) is not None:
        return _from_variables(found, wanted, path)
    return series_in(read_every_sheet(path, at), wanted, at, host.warn)


def read_all_series(path: Path, declared: Collection[str], host: Host) -> Series:
    """Every series of the file; of a spreadsheet, those that the model declares."""
    if (found := _variables(path, host)) is not None:
        return _all_variables(found, path)
    return _all_columns(path, host) if path.suffix.lower() == ".csv" else read_series(path, declared, host)


def read_dseries(path: Path, host: Host, first: Value = None) -> TimeSeries:
    """Every series of the file, or of a workbook's first sheet. `first` replaces the file's first date."""
    from dynpy.matlab.classes.dseries.storage import first_dates, with_file_notes

    found = _variables(path, host)
    if len(whole := [one for one in (found or {}).values() if isinstance(one, TimeSeries)]) == 1:
        dseries = whole[0]
    else:
        series = _all_columns(path, host) if found is None else _all_variables(found, path)
        if not series.columns:
            raise ModelError(f"{path.name} holds no series", hint="give each variable as a vector under its name")
        dseries = with_file_notes(series.as_dseries(), found or {})
    if first is not None:
        dseries.dates = Date.first_of(first_dates(first)).span(len(dseries.data))
    return dseries


def _all_variables(found: Mapping[str, Value], path: Path) -> Series:
    vectors = [key for key, value in found.items() if isinstance(value, np.ndarray) and not key.endswith("__")]
    return _from_variables(found, texts(found["NAMES__"]) if "NAMES__" in found else vectors, path)


def _all_columns(path: Path, host: Host) -> Series:
    grid = read_grid(path)
    if not (wanted := [name for name in numeric_columns(grid, host.warn) if name.lower() not in DATE_HEADINGS]):
        raise ModelError(f"{path.name} has no column of numbers with a name above it", hint="add a row of names")
    return series_in([grid], wanted, None, host.warn)


def _variables(path: Path, host: Host, at: Place = None) -> dict[str, Value] | None:
    """What a MAT file or a script sets, or None for a table. A script changes none of the model's variables."""
    try:
        if holds_variables(path):
            return _by_name(read_mat(path))
    except OSError as failure:
        raise ModelError(f"cannot read '{path}': {failure.strerror}", at, "check the file's permissions") from None
    if path.suffix.lower() != ".m":
        return None
    from dynpy.matlab.interpreter import Interpreter

    variables: dict[str, Value] = {}
    interpreter = Interpreter(host, variables, {})
    source = PlainSource(read_text(path), str(path))
    interpreter.run(source.text, source.locate)
    return variables


def _by_name(variables: dict[str, Value]) -> dict[str, Value]:
    """A saved `dseries` keeps its series as the columns of one matrix."""
    if not isinstance(variables.get("DATA__"), np.ndarray | float) or "NAMES__" not in variables:
        return variables
    return variables | dict(zip(texts(variables["NAMES__"]), np.atleast_2d(variables["DATA__"]).T, strict=False))


def _from_variables(variables: Mapping[str, Value], wanted: Collection[str], path: Path) -> Series:
    columns = {name: np.asarray(variables[name]) for name in wanted if name in variables}
    for name, values in columns.items():
        if values.dtype.kind not in "fb" or values.size != max(values.shape, default=1):
            raise ModelError(f"'{name}' in {path.name} is not a vector of real numbers", hint="give one value a period")
    if len({values.size for values in columns.values()}) > 1:
        lengths = ", ".join(f"{name} {values.size}" for name, values in list(columns.items())[:8])
        raise ModelError(f"the series in {path.name} differ in length: {lengths}", hint="make them equally long")
    start = variables.get("INIT__")
    first_date = Date.parse_period_or_day(start) if isinstance(start, str) else None
    if isinstance(start, Dates) and len(start.periods):
        first_date = Date.first_of(start)
    return Series(path.name, {name: values.astype(float).ravel() for name, values in columns.items()}, first_date)
