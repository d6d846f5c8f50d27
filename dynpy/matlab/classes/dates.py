"""Dynare's `dates`: a list of periods of one frequency."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab import clock_text
from dynpy.matlab.arrays import (
    char_matrix,
    class_of,
    count_of,
    describe,
    integer,
    is_cell,
    is_number,
    is_text,
    simplify,
    text,
    texts,
    vector,
)
from dynpy.matlab.assignment import DELETE, with_part
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.indexing import pick
from dynpy.matlab.library.registry import Table
from dynpy.matlab.limits import check_size
from dynpy.matlab.objects import Behaviour, Path
from dynpy.matlab.time_series import DAILY, FREQUENCIES, Date, date, each_date, labels, period_index, years
from dynpy.matlab.value_types import Dates, StringArray, Value, cell_column
from dynpy.messages.diagnostics import did_you_mean

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

METHODS = Table("dates")
_MOST_DISPLAYED = 4
_WORDS = {1: "annual", 2: "half-yearly", 4: "quarterly", 12: "monthly", DAILY: "daily"}


def no_dates(frequency: int = 0) -> Dates:
    return Dates(frequency, np.zeros(0, int))


def as_dates(value: Value) -> Dates:
    """A `dates`, or the text of one or more dates."""
    if isinstance(value, Dates):
        return value
    if is_text(value) or is_cell(value):
        return joined(*map(date, texts(value)))
    if class_of(value) == "datetime":
        return _periods_of(value.values.ravel(order="F"))
    raise MatlabError(f"dates are needed here, not {describe(value)}", "write a date like dates('2001Q3')")


def _periods_of(moments: np.ndarray) -> Dates:
    """At the frequency of their spacing, which is daily unless they are whole months apart."""
    found = clock_text.parts(moments)
    months = _whole(12 * found.year + found.month - 1)
    steps = set(np.diff(months).tolist())
    if len(steps) == 1 and (step := steps.pop()) in (1, 3, 6, 12) and np.diff(moments).min() >= 28 * clock_text.DAY:
        return Dates(12 // step, months // step)
    return Dates(DAILY, _whole(moments // clock_text.DAY))


def one_date(value: Value) -> Date:
    if len((given := as_dates(value)).periods) != 1:
        raise MatlabError(f"one date is needed here, not {len(given.periods)}")
    return Date.first_of(given)


def common_frequency(*dates: Dates | Date) -> int:
    found = sorted({one.frequency for one in dates} - {0})
    if len(found) > 1:
        hint = "use one frequency; dseries2Q and dseries2Y convert a series"
        raise MatlabError(f"{_WORDS[found[0]]} and {_WORDS[found[1]]} dates cannot be mixed", hint)
    return found[0] if found else 0


def _whole(value: Value) -> np.ndarray:
    given = vector(value).real
    if not (np.isfinite(given) & (given == np.round(given))).all():
        raise MatlabError("dates count in whole numbers", "round the number of periods")
    return given.astype(int)


def frequency_of(value: Value) -> int:
    found = FREQUENCIES.get(text(value).upper()) if is_text(value) else integer(value)
    if found not in _WORDS:
        raise MatlabError("this is not a frequency", "give 'Y', 'S', 'Q', 'M' or 'D', or else 1, 2, 4, 12 or 365")
    return found


def _from_numbers(frequency: int, *parts: Value) -> Dates:
    """Years and the periods within them, or years, months and days: as vectors, or as the columns of one matrix."""
    needed = 3 if frequency == DAILY else 2
    if len(parts) == 1 and isinstance(parts[0], np.ndarray) and parts[0].shape[1] == needed:
        parts = tuple(parts[0].T[:, None])
    parts = (*parts, 1.0) if frequency == 1 and len(parts) == 1 else parts
    if len(parts) != needed:
        raise MatlabError(f"a {_WORDS[frequency]} date is made of {needed} numbers", "as in dates('Q', 2001, 3)")
    year, *within = np.broadcast_arrays(*map(_whole, parts))
    if frequency == DAILY:
        return Dates(DAILY, np.array([Date.of_day(*one).count for one in zip(year, *within, strict=True)], int))
    if ((within[0] < 1) | (within[0] > frequency)).any():
        raise MatlabError(f"the period within a year must be from 1 to {frequency}")
    return Dates(frequency, year * frequency + within[0] - 1)


def construct(*arguments: Value) -> Dates:
    if arguments and (is_number(first := arguments[0]) or (is_text(first) and text(first).upper() in FREQUENCIES)):
        frequency = frequency_of(first)
        return _from_numbers(frequency, *arguments[1:]) if arguments[1:] else no_dates(frequency)
    return joined(*arguments)


@METHODS("horzcat vertcat copy")
def joined(*parts: Value) -> Dates:
    listed = [no_dates(), *map(as_dates, parts)]
    return Dates(common_frequency(*listed), np.concatenate([one.periods for one in listed]))


def _pair(left: Value, right: Value) -> tuple[np.ndarray, np.ndarray]:
    first, second = as_dates(left), as_dates(right)
    common_frequency(first, second)
    return _matched(first.periods, second.periods)


def _matched(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if len({len(first), len(second)} - {1}) > 1:
        raise MatlabError(f"{len(first)} dates do not match {len(second)} values", "give as many, or a single one")
    return first, second


@METHODS("plus")
def plus(left: Value, right: Value) -> Dates:
    """Two `dates` are joined."""
    if is_number(left):
        left, right = right, left
    if not is_number(right):
        return joined(left, right)
    return Dates(left.frequency, np.add(*_matched(left.periods, _whole(right))))


@METHODS("minus")
def minus(left: Value, right: Value) -> Value:
    return plus(left, -vector(right)[:, None]) if is_number(right) else np.subtract(*_pair(left, right))[:, None]


METHODS.add("uplus", lambda dates: plus(dates, 1.0))
METHODS.add("uminus", lambda dates: plus(dates, -1.0))
METHODS.add("transpose", joined)
_TESTS = {"eq": np.equal, "ne": np.not_equal, "lt": np.less, "le": np.less_equal}
COMPARISONS: dict[str, Callable] = {**_TESTS, "gt": np.greater, "ge": np.greater_equal}
for _name, _test in COMPARISONS.items():
    METHODS.add(_name, lambda left, right, *, test=_test: test(*_pair(left, right))[:, None])


@METHODS("mtimes")
def repeated(dates: Value, count: Value) -> Dates:
    check_size((count_of(dates), integer(count)))
    return Dates(as_dates(dates).frequency, np.tile(as_dates(dates).periods, integer(count)))


@METHODS("colon")
def date_range(first: Value, step: Value, last: Value = None) -> Dates:
    step, last = (1.0, step) if last is None else (step, last)
    start, stop = one_date(first), one_date(last)
    if integer(step) < 1:
        raise MatlabError("the step between dates must be 1 or more")
    check_size((max(stop.count - start.count, 0),))
    return Dates(common_frequency(start, stop), np.arange(start.count, stop.count + 1, integer(step)))


@METHODS("isequal")
def same_dates(first: Value, *others: Value) -> bool:
    return all(isinstance(one, Dates) and labels(one) == labels(first) for one in (first, *others))


def _rearranged(function: Callable[[np.ndarray], np.ndarray]) -> Callable[..., Dates]:
    def apply(*parts: Value) -> Dates:
        dates = joined(*parts)
        return Dates(dates.frequency, function(dates.periods))

    return apply


def _last_of_each(periods: np.ndarray) -> np.ndarray:
    return np.array(list(dict.fromkeys(periods[::-1]))[::-1], int)


def _compared(function: Callable[[np.ndarray, np.ndarray], np.ndarray], left: Value, right: Value) -> Dates:
    first, second = as_dates(left), as_dates(right)
    return Dates(common_frequency(first, second), function(first.periods, second.periods))


@METHODS("setdiff")
def setdiff(left: Value, right: Value) -> tuple[Dates, np.ndarray]:
    kept, listed = _compared(np.setdiff1d, left, right), as_dates(left).periods.tolist()
    return kept, np.array([listed.index(period) + 1 for period in kept.periods]).reshape(-1, 1)


@METHODS("ismember")
def ismember(left: Value, right: Value) -> np.ndarray:
    return _compared(np.isin, left, right).periods[:, None]


def remove(dates: Dates, unwanted: Value) -> Dates:
    return _compared(lambda first, second: first[~np.isin(first, second)], dates, unwanted)


def pop(dates: Dates, which: Value = None) -> Dates:
    """Without the last date, the one at a position, or the last occurrence of a date."""
    if which is None or is_number(which):
        return _assign(joined(dates), [("(", [which or float(len(dates.periods))])], DELETE)
    found = np.flatnonzero(np.equal(*_pair(dates, one_date(which).span())))
    return Dates(dates.frequency, np.delete(dates.periods, found[-1:]))


def in_place(function: Callable[..., Value]) -> Callable[..., Value]:
    """The method whose name ends in `_`. Every variable that holds the object sees the change, as in Dynare."""

    def change(target: Value, *arguments: Value) -> Value:
        target.__dict__.update(function(target, *arguments).__dict__)
        return target

    return change


METHODS.add("union", _rearranged(np.unique))
METHODS.add("min", _rearranged(lambda periods: np.sort(periods)[:1]))
METHODS.add("max", _rearranged(lambda periods: np.sort(periods)[-1:]))
METHODS.add("intersect", lambda left, right: _compared(np.intersect1d, left, right))
_CHANGES = {"append": joined, "pop": pop, "remove": remove}
for _name, _change in {**_CHANGES, "sort": _rearranged(np.sort), "unique": _rearranged(_last_of_each)}.items():
    METHODS.add(_name, _change)
    METHODS.add(f"{_name}_", in_place(_change))


def _yearly_parts(dates: Dates) -> Dates:
    if dates.frequency == DAILY:
        raise MatlabError("daily dates have no period within the year", "use strings(d) or year(d)")
    return dates


@METHODS("year")
def year(dates: Dates) -> np.ndarray:
    if dates.frequency == DAILY:
        return np.array([one.day.year for one in each_date(dates)]).reshape(-1, 1)
    return np.floor(years(dates))


METHODS.add("subperiod", lambda dates: _yearly_parts(dates).periods[:, None] % dates.frequency + 1)
METHODS.add("double", lambda dates: years(_yearly_parts(dates)))
METHODS.add("char", lambda dates: char_matrix(labels(dates)))
METHODS.add("string", lambda dates: cell_column(labels(dates)).view(StringArray))
METHODS.add("plotted", years)
METHODS.add("strings", lambda dates: cell_column(labels(dates)).T)
METHODS.add("length ndat", lambda dates: len(dates.periods))
METHODS.add("isempty", lambda dates: not len(dates.periods))


def _lines(dates: Dates, digits: int = 0, most: float = _MOST_DISPLAYED) -> list[str]:
    shown = labels(dates)
    return [f"<dates: {', '.join(shown if len(shown) <= most else [*shown[:2], '...', *shown[-2:]]) or 'empty'}>"]


@METHODS("disp")
def disp(dates: Dates, *, machine: Interpreter) -> None:
    machine.write(_lines(dates, most=np.inf)[0] + "\n")


def _column(dates: Dates) -> np.ndarray:
    return dates.periods[:, None].astype(float)


def _index(dates: Dates, kind: str, keys: Sequence[Value]) -> Value:
    if kind == "(" and keys and not len(dates.periods):  # qq = dates('Q'); qq(2009, 2)
        return _from_numbers(dates.frequency, *keys) if dates.frequency else construct(*keys)
    if kind == "(":
        return Dates(dates.frequency, _whole(pick(_column(dates), keys)))
    if kind == "{":
        raise MatlabError("braces do not index dates", "use parentheses")
    time = simplify(_column(dates) + (dates.frequency not in (1, DAILY)))
    properties = {"freq": float(dates.frequency or np.nan), "time": time}
    if (name := text(keys[0])) not in properties and name not in METHODS.functions:
        raise MatlabError(f"dates have no property or method '{name}'", did_you_mean(name, METHODS.functions))
    return properties.get(name)


def _assign(dates: Dates | None, path: Path, value: Value) -> Dates:
    if len(path) > 1 or path[0][0] != "(":
        raise MatlabError("the properties of dates cannot be set", "make new dates instead")
    dates = dates or no_dates()
    if value is DELETE:
        return Dates(dates.frequency, _whole(with_part(_column(dates), path, DELETE)))
    if not vector(with_part(np.ones(dates.shape), path, 1.0)).all():
        raise MatlabError("this assignment would leave a gap in the dates", "append them in order")
    given = as_dates(value)
    return Dates(common_frequency(dates, given), _whole(with_part(_column(dates), path, simplify(_column(given)))))


def _stored(dates: Dates) -> dict[str, Value]:
    return {"freq": float(dates.frequency), "time": _index(dates, ".", ["time"]), "labels": cell_column(labels(dates))}


def _restored(fields: dict[str, Value]) -> Dates:
    return joined(no_dates(integer(fields["freq"])), fields["labels"])


CLASS = Behaviour(METHODS.functions, _index, _assign, _lines, _stored, _restored, period_index)
