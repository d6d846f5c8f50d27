"""A `dseries` from numbers or a table, and to and from the variables that stand for it in a file."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import (
    count_of,
    describe,
    elements,
    integer,
    is_blank,
    is_cell,
    is_number,
    numbers,
    text,
    texts,
)
from dynpy.matlab.classes.dates import as_dates
from dynpy.matlab.classes.dseries.naming import notes_of, tags_of, with_notes, with_tags
from dynpy.matlab.classes.dseries.parts import METHODS, default_names, derived, no_series
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.library.data_files import writematrix
from dynpy.matlab.limits import check_size
from dynpy.matlab.matfile_writer import mat_bytes
from dynpy.matlab.time_series import UNDATED, Date, labels, series
from dynpy.matlab.value_types import DataTable, Dates, TimeSeries, Value, cell_column

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

_NOTES = {"TEX__": "tex", "OPS__": "ops"}


def first_dates(value: Value) -> Dates:
    """The second input of `dseries`: a date, a range, a year, or nothing."""
    if is_blank(value):
        return UNDATED.span()
    return Date(1, integer(value)).span() if is_number(value) else as_dates(value)


def _names(value: Value) -> list[str]:
    return [name.strip() for name in texts(value)]


def construct(data: Value = None, first: Value = None, names: Value = None, tex: Value = None) -> TimeSeries:
    if isinstance(data, TimeSeries):
        return derived(data, data.data)
    if isinstance(data, DataTable):
        when, *columns = data.columns.values()
        return construct(np.hstack(list(map(numbers, columns))), when, cell_column(list(data.columns)[1:]))
    if is_blank(data) or isinstance(data, Dates):
        return no_series(data if isinstance(data, Dates) else None if is_blank(first) else first_dates(first))
    if not is_number(data) or numbers(data).ndim > 2:
        raise MatlabError(f"a dseries cannot be made from {describe(data)}", "give a matrix with a row for each period")
    values, dates = numbers(data).copy(), first_dates(first)
    if (count := len(dates.periods)) != 1:
        if len(values) not in (1, count) or (np.diff(dates.periods) != 1).any():
            message = f"the {len(values)} row(s) of data do not match these {count} dates"
            raise MatlabError(message, "give the first date, or a range with one date for each row")
        check_size((count, values.shape[1]))
        values = np.broadcast_to(values, (count, values.shape[1])).copy()
    result = series(values, default_names(values.shape[1]) if is_blank(names) else _names(names), dates)
    return result if is_blank(tex) else with_notes(result, "tex", cell_column(_names(tex)))


def file_variables(series: TimeSeries) -> dict[str, Value]:
    """Under the names that Dynare uses."""
    known = {"INIT__": "".join(labels(series.dates)[:1]), "FREQ__": float(series.dates.frequency)}
    notes = {key: notes_of(series, kind) for key, kind in _NOTES.items()}
    return known | {"NAMES__": cell_column(series.names), **notes, "TAGS__": tags_of(series), "DATA__": series.data}


def with_file_notes(series: TimeSeries, variables: Mapping[str, Value]) -> TimeSeries:
    for key, kind in _NOTES.items():
        if is_cell(notes := variables.get(key)) and count_of(notes) == len(series.names):
            series = with_notes(series, kind, notes)
    return with_tags(series, variables["TAGS__"]) if isinstance(variables.get("TAGS__"), dict) else series


def stored(series: TimeSeries) -> dict[str, Value]:
    """What a MAT file holds for a variable or a field that is a dseries."""
    dates = labels(series.dates)
    ends = {"init": dates[:1], "firstdate": dates[:1], "lastdate": dates[-1:]}
    known = {"data": series.data, "name": cell_column(series.names), "dates": cell_column(dates)}
    known |= {name: cell_column(end) for name, end in ends.items()}
    sizes = {"nobs": float(len(series.data)), "vobs": float(len(series.names))}
    return known | sizes | {key: value for key, value in file_variables(series).items() if key in (*_NOTES, "TAGS__")}


def restored(fields: Mapping[str, Value]) -> TimeSeries:
    dates = as_dates(fields["dates"])
    return with_file_notes(TimeSeries(numbers(fields["data"]), tuple(texts(fields["name"])), dates), fields)


def _literal(value: Value) -> str:
    if is_cell(value):
        return "{" + "; ".join(map(_literal, elements(value))) + "}"
    if isinstance(value, dict):
        return "struct(" + ", ".join(f"{_literal(key)}, {{{_literal(one)}}}" for key, one in value.items()) + ")"
    if not is_number(value):
        return "'" + re.sub(r"[\r\n]", " ", text(value)).replace("'", "''") + "'"
    return "[" + ";\n    ".join(" ".join(map(repr, row)) for row in numbers(value).tolist()) + "]"


@METHODS("save")
def save(series: TimeSeries, name: Value = "dynare_series", kind: Value = None, *, machine: Interpreter) -> None:
    stem, _, ending = text(name).rpartition(".")
    if ending not in ("mat", "m", "csv") or kind is not None:
        stem, ending = text(name), "mat" if kind is None else text(kind)
    variables = file_variables(series)
    if ending == "csv":
        rows = [[date, *map(_in_full, row)] for date, row in zip(labels(series.dates), series.data, strict=False)]
        writematrix(np.array([["", *series.names], *rows], dtype=object), f"{stem}.csv", machine=machine)
    elif ending == "m":
        if all(map(str.isidentifier, series.names)):  # as Dynare writes it, so that it is a `datafile` too
            variables |= dict(zip(series.names, variables.pop("DATA__").T[:, :, None], strict=True))
        machine.files.write(f"{stem}.m", "".join(f"{k} = {_literal(v)};\n" for k, v in variables.items()).encode())
    elif ending == "mat":
        machine.files.write(f"{stem}.mat", mat_bytes(variables))
    else:
        raise MatlabError(f"a dseries cannot be saved as '{ending}'", "use 'mat', 'm' or 'csv'")


def _in_full(number: float) -> str:
    return repr(float(number)).replace("nan", "NaN").replace("inf", "Inf")
