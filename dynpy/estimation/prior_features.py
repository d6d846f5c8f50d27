"""A prior from what `x.prior(...)` can say of it: a mode or median in place of the mean, or an interval."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from dynpy.estimation.priors import Prior, make_prior, support
from dynpy.messages.diagnostics import ModelError

_COVERAGE = 0.9  # of `interval`, with equal tails
_MISFIT = 1e-7  # relative to the prior's width
_IMPOSSIBLE = 1e6


def prior_with(
    shape: str,
    *,
    mean: float = math.nan,
    mode: float = math.nan,
    median: float = math.nan,
    std: float = math.nan,
    interval: Sequence[float] = (),
    third: float = math.nan,
    fourth: float = math.nan,
) -> Prior:
    """Exactly two facts must be given, an interval counting as two; with the mean and `std` this is `make_prior`."""
    if math.isnan(mode) and math.isnan(median) and not len(interval):
        return make_prior(shape, mean, std, third, fourth)
    tails = ((1 - _COVERAGE) / 2, (1 + _COVERAGE) / 2)
    low, high = interval if len(interval) else (math.nan, math.nan)
    facts: list[tuple[float, Callable[[Prior], float]]] = [
        (mean, lambda prior: prior.mean),
        (mode, lambda prior: prior.mode),
        (median, lambda prior: float(prior.quantile(0.5))),
        (low, lambda prior: float(prior.quantile(tails[0]))),
        (high, lambda prior: float(prior.quantile(tails[1]))),
        (std, lambda prior: prior.std),
    ]
    facts = [fact for fact in facts if not math.isnan(fact[0])]
    if len(facts) != 2:
        hint = "give one of mean, mode and median with stdev or variance; or give interval alone"
        raise ModelError(f"two facts fix a prior, and this one has {len(facts)}", hint=hint)
    first, second = (value for value, _ in facts)
    centre, width = (first, std) if not math.isnan(std) else ((first + second) / 2, abs(second - first) / 3)
    ends = (math.nan, math.nan) if shape == "uniform" else support(shape, third, fourth)
    return _fitted(shape, facts, centre, width, ends)


def _fitted(
    shape: str,
    facts: Sequence[tuple[float, Callable[[Prior], float]]],
    centre: float,
    width: float,
    ends: tuple[float, float],
) -> Prior:
    from scipy.optimize import least_squares

    def prior_at(x: np.ndarray) -> Prior:
        return make_prior(shape, centre + width * x[0], width * math.exp(min(x[1], 50)), *ends)

    def misfits(x: np.ndarray) -> np.ndarray:
        try:
            prior = prior_at(x)
        except ModelError:
            return np.full(2, _IMPOSSIBLE)
        return np.nan_to_num([(feature(prior) - value) / width for value, feature in facts], nan=_IMPOSSIBLE)

    for start in ((0.0, 0.0), (0.5, 0.0), (-0.5, 0.0), (0.0, -2.0)) if 0 < width < math.inf else ():
        found = least_squares(misfits, start, xtol=1e-14, ftol=1e-14, gtol=1e-14)
        if np.abs(found.fun).max() < _MISFIT:
            return prior_at(found.x)
    raise ModelError(f"no {shape} prior has these values", hint="give its mean and stdev instead")
