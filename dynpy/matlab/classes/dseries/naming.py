"""The methods that pick, remove, rename and tag the variables of a `dseries`."""

from __future__ import annotations

from collections.abc import Sequence

from dynpy.matlab.arrays import elements, fields_of, is_blank, text, texts
from dynpy.matlab.classes.dates import in_place
from dynpy.matlab.classes.dseries.parts import (
    METHODS,
    changes,
    column_of,
    derived,
    note,
    noted,
    only,
    renamed,
    selected_names,
    without,
)
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.value_types import TimeSeries, Value, cell_column

METHODS.add("extract", lambda series, *selectors: only(series, selected_names(series, selectors)))
METHODS.add("exist", lambda series, name: text(name) in series.names)
changes("remove")(lambda series, names: without(series, texts(names)))
changes("pop")(lambda series, name=None: without(series, series.names[-1:] if name is None else texts(name)))


def _by_variable(series: TimeSeries, names: Sequence[str], values: Sequence[Value]) -> dict[str, Value]:
    if len(names) != len(values):
        raise MatlabError(f"{len(values)} value(s) are given for {len(names)} variable(s)")
    return {series.names[column_of(series, name)]: value for name, value in zip(names, values, strict=True)}


def _new_texts(series: TimeSeries, first: Value, second: Value) -> dict[str, str]:
    """From names and their new texts, or from a new text for every variable."""
    return _by_variable(series, *((series.names, texts(first)) if second is None else (texts(first), texts(second))))


@changes("rename")
def rename(series: TimeSeries, first: Value, second: Value = None) -> TimeSeries:
    new = _new_texts(series, first, second)
    names = [new.get(name, name) for name in series.names]
    for twice in (name for name in new.values() if names.count(name) > 1):
        raise MatlabError(f"this would give two variables the name '{twice}'", "remove or rename the other one first")
    return renamed(series, names)


changes("tex_rename")(lambda series, first, second=None: noted(series, "tex", _new_texts(series, first, second)))


def set_names(series: TimeSeries, *names: Value) -> TimeSeries:
    given = _by_variable(series, series.names, names)
    return rename(series, cell_column(old if is_blank(new) else new for old, new in given.items()))


def with_notes(series: TimeSeries, kind: str, values: Value) -> TimeSeries:
    return noted(series, kind, _by_variable(series, series.names, elements(values)))


def tag(series: TimeSeries, kind: Value, name: Value = None, value: Value = None) -> TimeSeries:
    given = {} if value is None else _by_variable(series, [text(name)], [value])
    result = noted(series, f".{text(kind)}", given)
    result.tag_names = tuple(dict.fromkeys((*series.tag_names, text(kind))))
    return result


def with_tags(series: TimeSeries, tags: Value) -> TimeSeries:
    result = derived(series, series.data)
    result.tag_names = fields_of(tags)
    for kind, values in tags.items():
        result = with_notes(result, f".{kind}", values)
    return result


def notes_of(series: TimeSeries, kind: str) -> Value:
    return cell_column(note(series, kind, name) for name in series.names)


def tags_of(series: TimeSeries) -> dict[str, Value]:
    return {kind: notes_of(series, f".{kind}") for kind in series.tag_names}


# These change the series itself in Dynare, though their names do not end in `_`.
METHODS.add("set_names", in_place(set_names))
METHODS.add("tag", in_place(tag))
METHODS.add("resettags", in_place(with_tags))
METHODS.add("resetops", in_place(lambda series, values: with_notes(series, "ops", values)))
