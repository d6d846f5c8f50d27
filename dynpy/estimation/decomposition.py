"""Smoothed history, split into the effects of each shock and of where the economy began.

Each array is [variable, source, period]. Its last source is the whole, and the one before is what the others leave.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field

import numpy as np

from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.estimation.filtering.smoother import Smoothed
from dynpy.numerics.matrices.arrays import Array, check_size


def by_shock(rule: DecisionRule, variables: Array, shocks: Array, *, from_second: bool = False) -> Array:
    """`variables` and `shocks` have a row for each period. With `from_second`, the first is all initial state.

    Each shock of the rule is a source, unless `shocks` has a third axis, which splits it by source.
    """
    check_size(variables.size * (shocks.shape[-1] + 2), "the shock decomposition", "shorten the sample")
    effects = np.zeros((variables.shape[1], shocks.shape[-1], len(variables)))
    for t in range(from_second, len(variables)):
        impact = rule.ghu @ shocks[t] if shocks.ndim == 3 else rule.ghu * shocks[t]
        effects[..., t] = impact + (rule.ghx @ effects[rule.states, :, t - 1] if t else 0.0)
    return with_totals(effects, variables.T)


def by_initial_value(rule: DecisionRule, first: Array, periods: int) -> Array:
    """[variable, variable, period]: the lasting effect of each entry of `first`, the values in the first period."""
    check_size(len(first) ** 2 * periods, "the decomposition of initial conditions", "shorten the sample")
    return _carried_on(rule, np.diag(first)[..., None], periods - 1)


def with_totals(effects: Array, whole: Array) -> Array:
    return np.concatenate([effects, (whole - effects.sum(axis=1))[:, None], whole[:, None]], axis=1)


def _carried_on(rule: DecisionRule, parts: Array, periods: int) -> Array:
    """With so many more periods, in which no shock strikes."""
    longer = np.concatenate([parts, np.zeros((*parts.shape[:2], periods))], axis=2)
    for t in range(parts.shape[2], longer.shape[2]):
        longer[..., t] = rule.ghx @ longer[rule.states, :, t - 1]
    return longer


@dataclass
class Realtime:
    """Each has `pool`, in which every period is as it was first seen, and `time_T` for each saved vintage T."""

    history: dict[str, Array] = field(default_factory=dict)
    forecast: dict[str, Array] = field(default_factory=dict)  # made in the period before, or at the vintage
    conditional: dict[str, Array] = field(default_factory=dict)  # the shocks since then, and all else as initial state
    revision: dict[str, Array] = field(default_factory=dict)  # the pooled history, less the vintage's forecast


def in_real_time(
    rule: DecisionRule, smooth: Callable[[int], Smoothed], ends: Iterable[int], horizon: int, saved: Collection[int]
) -> Realtime:
    """`smooth(T)` uses the first T periods. A period is seen through the first of the rising `ends` that holds it."""
    result, (*_, last) = Realtime(), (ends := list(ends))
    shape = (len(rule.steady), smooth(ends[0]).shocks.shape[-1] + 2)
    pool, ahead, news = (np.zeros((*shape, length)) for length in (last + horizon, last + 1, last))
    for before, end in zip([1, *ends], ends, strict=False):
        seen = smooth(end)
        whole = by_shock(rule, seen.variables, seen.shocks, from_second=True)
        for time in range(before + 1, end + 1):
            vintage, t = _carried_on(rule, whole[..., :time], max(horizon, 1)), time - 1
            first = t if t > 1 else 0
            pool[..., first : time + horizon], ahead[..., time] = (
                vintage[..., first : time + horizon],
                vintage[..., time],
            )
            news[..., t:time] = by_shock(rule, seen.variables[t:time], seen.shocks[t:time])
            if time in saved:
                result.history[f"time_{time}"] = vintage[..., : time + horizon]
            if horizon and time in saved:
                result.forecast[f"time_{time}"] = vintage[..., t:]
            if horizon and time - horizon in saved:
                window = slice(t - horizon, time)
                since = by_shock(rule, seen.variables[window], seen.shocks[window], from_second=True)
                result.conditional[f"time_{time - horizon}"] = since
    for name in result.conditional.keys() & result.forecast.keys():
        later = pool[..., int(name.removeprefix("time_")) - 1 :][..., : horizon + 1]
        result.revision[name] = with_totals((later - result.forecast[name])[:, :-2], later[:, -1])
    result.history["pool"], result.conditional["pool"] = pool, news
    if horizon:
        result.forecast["pool"] = ahead
    return result
