"""A comparison's tables with every digit, for CSV files and pandas."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from dynpy.report.comparison.findings import Case, Comparison
from dynpy.report.comparison.roots import side_by_side
from dynpy.report.tables import csv_text

Rows = tuple[list[str], list[list[Any]]]  # a header, and the rows below it
_SHAPE = ("impact", "peak", "peak time", "half-life")


def summary(found: Comparison) -> Rows:
    """At the longest step. A path has no shock to name."""
    rows = [
        [name, case.shock or "", one.gap, one.dating, *np.column_stack(one.shapes)[: len(_SHAPE)].ravel().tolist()]
        for name in found.cases[0].series
        for case in found.cases
        if (one := case.series[name]).moves
    ]
    shapes = (f"{label} {number}" for number in _SHAPE for label in found.labels)
    return ["variable", "shock", "gap", "dating", *shapes], rows


def gaps(found: Comparison) -> Rows:
    case, rows = found.cases[0], []
    for name, (_, curve) in case.curves.items():
        for index, (step, by_name) in enumerate(zip(found.steps, case.by_step, strict=True)):
            one, spread = by_name[name], float(np.ptp(curve))
            sizes, share = np.abs(one.differences), one.largest / spread if spread > one.noise else math.nan
            worst = [one.largest, float(sizes.mean()), float(one.times[sizes.argmax()]), share]
            rows.append([name, step, *worst, found.order(name, index)])
    return ["variable", "step", "largest", "mean", "time", "share", "order"], rows


def paths(found: Comparison) -> Rows:
    return ["variable", "step", "t", *found.labels], _dated(found, found.cases[0], in_levels=True)


def responses(found: Comparison) -> Rows:
    rows = [[case.shock, *row] for case in found.cases if case.shock for row in _dated(found, case, in_levels=False)]
    return ["shock", "variable", "step", "t", *found.labels], rows


def _dated(found: Comparison, case: Case, *, in_levels: bool) -> list[list[Any]]:
    rows = []
    for name in case.series:
        for step, one in zip(found.steps, (by_name[name] for by_name in case.by_step), strict=True):
            both = np.column_stack([one.values, one.reference]) + np.multiply(one.rests, in_levels)
            rows += [[name, step, time, *pair] for time, pair in zip(one.times.tolist(), both.tolist(), strict=True)]
    return rows


def moments(found: Comparison) -> Rows:
    rows = []
    for name, (own, other) in found.statistics.items():
        rows.append([name, "standard deviation", own.deviation, other.deviation])
        rows.append([name, "autocorrelation", own.autocorrelation, other.autocorrelation])
        rows += [[name, f"share of {shock}", share, other.shares[shock]] for shock, share in own.shares.items()]
    return ["variable", "moment", *found.labels], rows


def steady_states(found: Comparison) -> Rows:
    ours, theirs, rows = found.trials[0].steady, found.reference.steady, []
    for name, one in found.cases[0].series.items():
        own, other = ours.get(one.name, math.nan), theirs.get(one.reference_name, math.nan)
        rows.append([name, own, other, abs(own - other)])
    return ["variable", *found.labels, "gap"], rows


def roots(found: Comparison) -> Rows:
    tables = [side_by_side(found.reference, side) for side in found.trials]
    rows = [[step, *row] for step, (_, some) in zip(found.steps, tables, strict=True) for row in some]
    return ["step", *tables[0][0]], rows


def csv_files(found: Comparison) -> dict[str, str]:
    """Always all of them, so that none of an earlier comparison stays in the folder."""
    (_, *names), rows = roots(found)
    header = ["step", *(f"{name} {part}" for name in names for part in ("real", "imaginary"))]
    parts = [[step, *(part for root in some for part in (root.real, root.imag))] for step, *some in rows]
    tables = {table.__name__: table(found) for table in (summary, gaps, paths, responses, moments, steady_states)}
    return {f"{name}.csv": csv_text(*table) for name, table in (tables | {"roots": (header, parts)}).items()}
