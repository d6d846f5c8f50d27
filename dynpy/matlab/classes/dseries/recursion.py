"""`from FIRST to LAST do y(t) = ...`, which fills a series one period after another."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from dynpy.matlab.arrays import integer, scalar, text
from dynpy.matlab.call_frames import Frame
from dynpy.matlab.classes.dates import date_range
from dynpy.matlab.classes.dseries.parts import checked, column_of, covering, over, span_text
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.time_series import Date
from dynpy.matlab.value_types import FunctionHandle, TimeSeries, Value

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

_STATEMENT = re.compile(
    r"(?P<first>.+?) to (?P<last>.+?) do +(?P<series>\w+)(?:\.(?P<name>\w+))? *\( *(?P<time>\w+) *\) *=(?P<value>.+)"
)


def _reader(series: TimeSeries, column: int) -> FunctionHandle:
    """`y(t - 1)` as a plain number, where `t` counts periods."""

    def read(arguments: list[Value], nargout: int) -> list[Value]:
        date = Date(series.dates.frequency, integer(*arguments))
        if not 0 <= (row := date.count - series.dates.periods[0]) < len(series.data):
            message = f"'{series.names[column]}' is needed in {date}, but it has {span_text(series)}"
            raise MatlabError(message, "start later, or extend the series")
        return [float(series.data[row, column])]

    return FunctionHandle(series.names[column], read)


def _readable(series: TimeSeries, name: str, code: str) -> Value:
    if re.search(rf"\b{name}\.[A-Za-z]", code):
        return {variable: _reader(series, column) for column, variable in enumerate(series.names)}
    return _reader(series, _column(series, name, None))


def _column(series: TimeSeries, name: str, variable: str | None) -> int:
    if variable is None and len(series.names) != 1:
        raise MatlabError(f"'{name}' has {len(series.names)} variables", f"name one, as in {name}.y(t)")
    return column_of(series, variable) if variable else 0


def run_from(*words: Value, machine: Interpreter) -> None:
    if not (parts := _STATEMENT.fullmatch(" ".join(map(text, words)))):
        raise MatlabError("this 'from' is not complete", "write from 2001Q1 to 2010Q4 do y(t) = 0.9*y(t-1) + e(t)")
    frame, name, code = machine.frame, parts["series"], parts["value"]
    dates = date_range(*(machine.evaluate(parts[end], 1, frame)[0] for end in ("first", "last")))
    if frame.get(name) is None:
        raise MatlabError(f"'{name}' is not defined", "make it a dseries with the first values, before this line")
    known = {word: value for word in re.findall(r"(?<![\w.])\w+", code) if (value := frame.get(word)) is not None}
    used = {word: value for word, value in known.items() if isinstance(value, TimeSeries)}
    target = checked(frame.get(name))
    used[name] = target = over(target, covering(dates, target.dates, *(one.dates for one in used.values())))
    column = _column(target, name, parts["name"])
    inner = Frame(
        machine, known | {word: _readable(one, word, code) for word, one in used.items() if word in known}, frame.unit
    )
    for period in dates.periods.tolist():
        inner.set(parts["time"], float(period))
        target.data[period - target.dates.periods[0], column] = scalar(machine.evaluate(code, 1, inner)[0])
    frame.set(name, target)
