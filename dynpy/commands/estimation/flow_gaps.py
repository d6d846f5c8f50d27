"""Signs that a flow's values are means over more periods than `varobs` says, as a quarterly one in monthly data is."""

from __future__ import annotations

import numpy as np

from dynpy.commands.estimation.dataset import Dataset
from dynpy.messages.diagnostics import ModelError, Warn
from dynpy.model.continuous.observables import SampledLayout
from dynpy.syntax.statements import Option

_PATTERN = 3  # so many equal gaps in a row are no accident


def check_flows(layout: SampledLayout, dataset: Dataset, warn: Warn) -> None:
    for name, series in zip(dataset.names, dataset.values.T, strict=True):
        if flow := layout.flows.get(name):
            rows, span = np.flatnonzero(~np.isnan(series)), layout.spans[name]
            if flow.value is None:
                _check_span(name, rows, flow)
            _check_repeats(name, series, rows, flow)
            if span > 1 and len(rows) > 1 and not (np.diff(rows) % span).any():
                _check_dating(name, rows[0], span, dataset, flow, warn)


def _steady_gap(rows: np.ndarray) -> int:
    """A gap above 1 that these rows keep for a while, or else 0."""
    if len(gaps := np.diff(rows)) < 2:
        return 0
    runs = np.lib.stride_tricks.sliding_window_view(gaps, min(len(gaps), _PATTERN))
    steady = runs[(np.ptp(runs, axis=1) == 0) & (runs[:, 0] > 1), 0]
    # A sample with many values missing at random has such runs too, but few.
    return int(np.bincount(steady).argmax()) if len(steady) * 10 > len(runs) else 0


def _check_span(name: str, rows: np.ndarray, flow: Option) -> None:
    if gap := _steady_gap(rows):
        message = f"the flow '{name}' has a value only every {gap} rows, so is each a mean over {gap} periods, or one?"
        hint = (
            f"write varobs(flow={gap}) for a mean over {gap} periods, with each value in the last of its rows; or"
            " varobs(flow=1) for a mean over that row's period alone"
        )
        raise ModelError(message, flow.at, hint)


def _check_repeats(name: str, series: np.ndarray, rows: np.ndarray, flow: Option) -> None:
    changes = rows[1:][np.diff(series[rows]) != 0]
    gaps = np.diff(changes)
    if len(gaps) >= _PATTERN and (gap := np.gcd.reduce(gaps)) > np.gcd.reduce(np.diff(rows)):
        message = f"the flow '{name}' repeats each of its values for {gap} rows"
        hint = f"keep each in the last of its rows, leave the others empty, and write varobs(flow={gap})"
        raise ModelError(message, flow.at, hint)


def _check_dating(name: str, first: int, span: int, dataset: Dataset, flow: Option, warn: Warn) -> None:
    """Many sources date a quarter by its first month."""
    date = dataset.first_date
    is_dated = date.frequency > 1 and not date.frequency % span
    if (first + 1 + (date.count if is_dated else dataset.first_obs - 1)) % span == 1:
        message = (
            f"'{name}' is read as the mean over the {span} periods that end with its row, but its values stand in the"
            f" first of each {span} {'periods of the year' if is_dated else 'rows'}"
        )
        warn(message, flow.at, f"if each is dated by its first period, move the series down by {span - 1} row(s)")
