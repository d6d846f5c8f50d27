"""A comparison's tables as people read them, for the terminal and the page alike."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from dynpy.report.comparison import data
from dynpy.report.comparison.answer import percent
from dynpy.report.comparison.findings import Comparison, Series, Statistics
from dynpy.report.comparison.roots import NEGLIGIBLE_ROOT, side_by_side
from dynpy.report.tables import format_number


class Shown(NamedTuple):
    title: str
    file: str  # that has all of it
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    groups: Sequence[str] = ()  # above the header: neighbours with the same text share it


def differences(found: Comparison) -> Shown:
    """With several shocks, each variable's numbers are for the one under which the two sides are farthest apart."""
    several, dated, rows = len(found.cases) > 1, found.is_mixed, []
    for name, gap, case in found.differences:
        series = case.series[name]
        both = sum(zip(*shape_cells(series), strict=True), ())
        rows.append(
            [found.shown_name(name), percent(gap), *[str(case.shock)] * several, *both, *[series.dating] * dated]
        )
    header = ["variable", "gap", *["most under"] * several]
    groups = [""] * len(header) + _twice("impact", "peak", "half-life") + [""] * dated
    return Shown("By variable", "summary.csv", header + found.labels * 3 + ["read at"] * dated, rows, groups)


def shape_cells(series: Series) -> list[list[str]]:
    """The impact, peak and half-life of each side."""
    cells = []
    for impact, peak, _, half_life, followed in series.shapes:
        lasts = _number(half_life, ".3g") if half_life != math.inf else f"> {followed:.3g}" if followed else "-"
        cells.append([_number(impact, ".3g"), _number(peak, ".3g"), lasts])
    return cells


def moments(found: Comparison) -> Shown:
    """Of the variance shares, each variable shows the one that differs most."""
    rows, several = [], any(len(own.shares) > 1 for own, _ in found.statistics.values())
    for name in (one.name for one in found.differences if one.name in found.statistics):
        both = found.statistics[name]
        if all(math.isnan(one.deviation) for one in both):
            continue
        row = [*(_number(one.deviation, ".3g") for one in both), *(_number(one.autocorrelation, ".3f") for one in both)]
        rows.append([found.shown_name(name), *row, *(_share_cells(*both) if several else ())])
    header = ["variable", *found.labels * 2, *["shock", *found.labels] * several]
    groups = ["", *_twice("standard deviation", "autocorrelation"), *["variance share that differs most"] * 3 * several]
    return Shown("Moments", "moments.csv", header, rows, groups)


def _share_cells(own: Statistics, other: Statistics) -> list[str]:
    shock = max(own.shares, key=lambda key: (round(abs(own.shares[key] - other.shares[key]), 6), own.shares[key]))
    return [shock, *(_number(one.shares[shock], ".1%") for one in (own, other))]


def shares(found: Comparison) -> Shown:
    both = [(name, found.statistics[name]) for name, _, _ in found.differences if name in found.statistics]
    shocks = list(both[0][1][0].shares) if both else []
    rows = [
        [found.shown_name(name), *(" | ".join(_number(100 * one.shares[key], ".1f") for one in pair) for key in shocks)]
        for name, pair in both
        if len(shocks) > 1 and not all(math.isnan(one.deviation) for one in pair)
    ]
    title = f"Variance shares in percent, {' | '.join(found.labels)}"
    return Shown(title, "moments.csv", ["variable", *shocks], rows)


def largest_gaps(found: Comparison) -> Shown:
    """At the longest step."""
    rows = [
        [found.shown_name(name), _number(largest, ".2e"), _number(mean, ".2e"), _number(time), _number(share, ".2%")]
        for name, _, largest, mean, time, share, _ in data.gaps(found)[1][:: len(found.trials)]
    ]
    return Shown("Gaps between the paths", "gaps.csv", ["variable", "largest", "mean", "at t", "of its range"], rows)


def convergence(found: Comparison) -> Shown:
    case, rows = found.cases[0], []
    for name in found.listed if len(found.trials) > 1 else ():
        largest = (_number(by_name[name].largest, ".2e") for by_name in case.by_step)
        rows.append([name, *largest, _number(found.order(name, len(found.trials) - 1), ".2f")])
    title = "Largest gap by step" + f" under {case.shock}" * (len(found.cases) > 1) + ", and order of convergence"
    return Shown(title, "gaps.csv", ["variable", *(f"step {step:g}" for step in found.steps), "order"], rows)


def steady_states(found: Comparison) -> Shown:
    header, rows = data.steady_states(found)
    cells = [[name, _number(own), _number(other), _number(gap, ".1e")] for name, own, other, gap in rows]
    return Shown("Steady states", "steady_states.csv", header, cells)


def roots(found: Comparison) -> Shown:
    header, rows = side_by_side(found.reference, found.trials[0])
    return Shown("Roots, as rates per unit of time", "roots.csv", header, [list(map(_root, row)) for row in rows])


def _twice(*texts: str) -> list[str]:
    return [text for text in texts for _ in range(2)]


def _number(value: float, number_format: str = ".6g") -> str:
    return "-" if math.isnan(value) else format_number(value, number_format)


def _root(root: complex) -> str:
    is_real = not abs(root.imag) > NEGLIGIBLE_ROOT * max(1.0, abs(root.real))
    return _number(root.real, ".5g") + ("" if is_real else f"{root.imag:+.5g}i")
