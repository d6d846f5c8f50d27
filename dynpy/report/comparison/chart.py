"""A comparison as a Matplotlib figure."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dynpy.report.comparison.findings import Case, Comparison
from dynpy.report.figures import Chart, Panel

_MOST_PANELS = 16


def stairs(values: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """The corners of a line that holds each value for its period, from t = 0."""
    return np.repeat(np.arange(len(values) + 1) * step, 2)[1:-1], np.repeat(values, 2)


def lines(found: Comparison, case: Case, name: str) -> list[tuple[np.ndarray, np.ndarray]]:
    """The two sides. A path is drawn in levels, and a first-order response from the steady state."""
    series, step = case.series[name], found.trials[0].step
    own = stairs(series.values, step) if step else (series.times, series.values)
    other = stairs(series.reference, step) if step and found.reference.step else case.curves[name]
    return [(t, y + rest * (not found.linear)) for (t, y), rest in zip((own, other), series.rests, strict=True)]


def comparison_chart(found: Comparison, case: Case, names: Sequence[str]) -> Chart:
    panels = []
    for name in names:
        both = lines(found, case, name)
        # A panel's lines share their times, so each corner needs a time of its own.
        times = np.unique(np.concatenate([np.outer(t, [1 - 1e-9, 1]).ravel() for t, _ in both]))
        drawn = {label: np.interp(times, *line) for label, line in zip(found.labels, both, strict=True)}
        panels.append(Panel(name, times, drawn, 0.0 if found.linear else None))
    return Chart(panels, f"Responses to {case.shock}" if case.shock else "", "t")


def leading_case(found: Comparison) -> Case:
    """That of the shock behind the largest gap."""
    return found.differences[0].case if found.differences else found.cases[0]


def moving_variables(found: Comparison, case: Case) -> Sequence[str]:
    """The listed variables that the case moves, the largest gap first, and no more than fit in a figure."""
    return ([one.name for one in found.differences if case.series[one.name].moves] or found.listed)[:_MOST_PANELS]


def leading_chart(found: Comparison) -> Chart:
    return comparison_chart(found, case := leading_case(found), moving_variables(found, case))
