"""A run's tables as HTML: the calibration, the steady state and the roots, and any other."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dynpy.messages.wording import listed
from dynpy.model.symbols import Kind
from dynpy.report import mathml
from dynpy.report.dated import DatedTable
from dynpy.report.markup import Markup, table, tag
from dynpy.report.page_parts import long_table, note
from dynpy.report.run.contents import ModelResults
from dynpy.report.run.panels import date_of
from dynpy.report.tables import Table, format_number
from dynpy.translate.latex.mathematics import MathWriter

STYLE = "td .small { white-space: normal } td math { font-size: .95rem }"
_DIGITS = ".6g"
_MOST_COLUMNS, _MOST_ROWS, _SHORT = 30, 5000, 24
_ROUNDING = 1e-13  # of the largest value in a column
_ON_THE_EDGE = 1e-6  # a root this near to neither growing nor dying out is counted apart


def calibration(model: ModelResults, previous: ModelResults | None) -> list[Markup]:
    deviations = previous.deviations if previous else {}
    has_others = 0 < len(model.deviations) < len(model.definition.symbols.names(Kind.EXOGENOUS))
    others = " The other shocks have no variance." * has_others
    return [
        *_values(model, ("parameter", "value"), model.parameters, previous.parameters if previous else {}),
        *_values(model, ("shock", "standard deviation"), model.deviations, deviations),
        *[note(f"These are the values at the end of the run.{others}")] * bool(model.parameters or model.deviations),
    ]


def steady_state(model: ModelResults, previous: ModelResults | None) -> list[Markup]:
    before = _steady_values(previous) if previous else {}
    shown = _values(model, ("variable", "value"), _steady_values(model), before)
    is_one_of_two = shown and "path" in model.tables
    return shown + [note("This is the last that the run computed. A path may start elsewhere.")] * bool(is_one_of_two)


def changes(now: Mapping[str, float], before: Mapping[str, float]) -> dict[str, tuple[str, str]]:
    """The earlier and the present value, of those that would be written differently."""
    pairs = ((name, before[name], value) for name, value in now.items() if name in before)
    written = ((name, format_number(old, _DIGITS), format_number(new, _DIGITS)) for name, old, new in pairs)
    return {name: (old, new) for name, old, new in written if old != new}


def roots(model: ModelResults) -> list[Markup]:
    if found := model.tables.get("eigenvalues"):
        growth, edge = found.values[:, 0] - 1, "the unit circle"
        sides = (f"inside {edge}", "on it", "outside it")
    elif found := model.tables.get("roots"):
        growth, edge = found.values[:, 0], "the imaginary axis"
        sides = (f"to the left of {edge}", "on it", "to the right of it")
    if not (found and found.values.size):
        return []
    stable, neutral = int((growth < -_ON_THE_EDGE).sum()), int((np.abs(growth) <= _ON_THE_EDGE).sum())
    counts = [f"{stable} {sides[0]} (stable)", *[f"{neutral} {sides[1]}"] * bool(neutral)]
    counted = f"The roots: {listed([*counts, f'{len(growth) - stable - neutral} {sides[2]}'])}."
    if len(growth) > _SHORT:  # these decide how slowly the model settles
        found = replace(found, values=found.values[np.argsort(np.abs(growth), kind="stable")])
        counted += f" Those nearest to {edge} come first."
    return [tag("p", counted), *any_table(model, found)]


def any_table(model: ModelResults, found: Table, key: str = "", most_cells: int = 10**5) -> list[Markup]:
    if "variance_decomposition" in key and found.values.any():
        matters = np.flatnonzero(found.values.any(axis=0)).tolist()
        found = Table(found.rows, [found.columns[k] for k in matters], found.values[:, matters], found.index)
    height, width = found.values.shape
    columns = min(width, _MOST_COLUMNS)
    rows = min(height, _MOST_ROWS, max(most_cells // max(columns, 1), 1))
    part = Table(found.rows[:rows], found.columns[:columns], found.values[:rows, :columns], found.index.lower())
    labels = (f"{label:g}" if isinstance(label, float) else str(label) for label in part.rows)
    if isinstance(found, DatedTable):
        labels = (date_of(found.start, int(period)) for period in part.rows)
    cells = [[_named(model, label), *row] for label, row in zip(labels, _cells(part, key), strict=True)]
    header = [part.index, *map(str, part.columns)]
    parts = [f"{rows} of {height} rows"] * (rows < height) + [f"{columns} of {width} columns"] * (columns < width)
    cut = f"These are the first {listed(parts)}. The file {model.definition.file.path.stem}_{key}.csv has all."
    shown = long_table(header, cells) if rows > _SHORT else [table(header, cells)]
    return [*shown, *[note(cut)] * bool(key and parts)]


def _cells(part: Table, key: str) -> list[list[str]]:
    if "variance_decomposition" in key:
        return part.cells(".2f")
    if key in ("correlations", "autocorrelations"):
        return part.cells(".4f")
    if key in ("decision_rule", "state_dynamics"):
        sizes = np.abs(part.values)
        part = replace(part, values=np.where(sizes < _ROUNDING * sizes.max(axis=0, initial=0), 0, part.values))
    return part.cells(".5g")


def _steady_values(model: ModelResults) -> dict[str, float]:
    found = model.tables.get("steady_state")
    return dict(zip(map(str, found.rows), found.values[:, 0].tolist(), strict=True)) if found else {}


def _values(
    model: ModelResults, header: tuple[str, str], values: Mapping[str, float], before: Mapping[str, float]
) -> list[Markup]:
    """A name with a TeX name is also shown as the equations have it."""
    write, symbols = MathWriter(model.definition, dated=False), model.definition.symbols
    changed, rows = changes(values, before), []
    typeset = {name: mathml.symbol(write, name) for name in values if name in symbols and symbols[name].tex}
    for name, value in list(values.items())[:_MOST_ROWS]:
        earlier = tag("span", changed[name][0], class_="note") if name in changed else ""
        row = [_named(model, name), *[typeset.get(name, "")] * bool(typeset), format_number(value, _DIGITS)]
        rows.append(row + [earlier] * bool(changed))
    titles = [header[0], *["symbol"] * bool(typeset), header[1], *["previous run"] * bool(changed)]
    shown = long_table(titles, rows) if len(rows) > _SHORT else [table(titles, rows)] * bool(rows)
    return shown + [note(f"The first {len(rows)} of {len(values)}.")] * (len(values) > len(rows))


def _named(model: ModelResults, name: str) -> str:
    meaning = model.long_name(name)
    return tag("span", name, " ", tag("span", meaning, class_="small")) if meaning else name
