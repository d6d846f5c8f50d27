"""The options of a continuous-time `stoch_simul`, for a discrete model with another length of period."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from dynpy.syntax.expressions import Expr, Listing, Matrix, Name, Number
from dynpy.syntax.statements import Option
from dynpy.translate.shared.result import Notes, Topic
from dynpy.translate.shared.trees import rounded

IRF, _AR, _DROP, _BAND, _GRID = 40, 5, 100, (6, 32), 512  # Dynare's defaults


def period_options(
    written: Sequence[Option], values: Mapping[str, Any], step: float, shocks: Mapping[str, str], notes: Notes
) -> Iterator[Option]:
    """What counts periods spans the same time, and a filter keeps the same cycles (Ravn and Uhlig 2002).

    `values` are the `written` options, read. `shocks` has the new names of those shocks that get one.
    """
    ratio, irf = values.get("interval", 1.0) / step, values.get("irf", IRF)
    counts = {"ar": values.get("ar", _AR)}
    if values.get("periods"):
        counts |= {"periods": values["periods"], "drop": values.get("drop", _DROP)}
    scaled: dict[str, Expr] = {"irf": Number(irf and round((irf - 1) * ratio) + 1)}
    scaled |= {name: Number(round(count * ratio)) for name, count in counts.items()}
    smoothing = {name: values[name] for name in ("hp_filter", "one_sided_hp_filter") if values.get(name)}
    scaled |= {name: rounded(value * ratio**4) for name, value in smoothing.items()}
    if "bandpass_filter" in values:
        band = _BAND if values["bandpass_filter"] is None else values["bandpass_filter"]
        scaled["bandpass_filter"] = Matrix((tuple(rounded(length * ratio) for length in band),))
    if (smoothing or "bandpass_filter" in values) and ratio > 1:
        grid = values.get(name := "filtered_theoretical_moments_grid", values.get("hp_ngrid", _GRID))
        scaled[name] = Number(round(grid * ratio))
    if (name := "conditional_variance_decomposition") in values:
        scaled[name] = Matrix((tuple(Number(max(1, round(horizon * ratio))) for horizon in values[name].ravel()),))
    if "irf_shocks" in values:
        scaled["irf_shocks"] = Listing(tuple(Name(shocks.get(name, name)) for name in values["irf_shocks"]))
    if values.get("flow"):
        notes.add(
            "flow is not carried over: Dynare's moments are those of the values at the end of each period",
            topic=Topic.TEXT,
        )
    yield from (option for option in written if option.name not in (*scaled, "interval", "flow", "hp_ngrid"))
    yield from (Option(name, value) for name, value in scaled.items())
    if values.get("order", 2) > 1 and values.get("periods") and "pruning" not in values:
        yield Option("pruning")
