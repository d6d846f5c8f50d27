"""A comparison as a Matplotlib figure."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dynpy.report.comparison.findings import Case, Comparison
from dynpy.report.figures import Chart, Panel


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
