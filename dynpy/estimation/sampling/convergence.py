"""Whether chains have forgotten their starts, and how much their draws are worth. Each function takes one parameter."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, special

GEWEKE_BATCHES = 100
_PARZEN_LAGS = 1000
_INTERVAL = 0.8  # of Brooks and Gelman's first measure
_BURN_IN_ERROR = 0.001  # Raftery and Lewis's epsilon


def autocovariances(draws: np.ndarray) -> np.ndarray:
    """At every lag, along the last axis."""
    count = draws.shape[-1]
    padded = fft.next_fast_len(2 * count, real=True)
    spectrum = fft.rfft(draws - draws.mean(axis=-1, keepdims=True), padded)
    return fft.irfft(np.abs(spectrum) ** 2, padded)[..., :count] / count


def rhat_and_sizes(draws: np.ndarray) -> tuple[float, float, float]:
    """R-hat, and the effective sample sizes of the bulk and the tails, from [chain, draw].

    They are those of Vehtari, Gelman, Simpson, Carpenter and Buerkner (2021): on ranks, with each chain split in two.
    """
    half = draws.shape[1] // 2
    if half < 4 or not np.ptp(draws):
        return math.nan, math.nan, math.nan
    halves = np.concatenate([draws[:, :half], draws[:, -half:]])
    bulk, folded = _normal_scores(halves), _normal_scores(np.abs(halves - np.median(halves)))
    tails = [_effective_size((halves <= edge).astype(float)) for edge in np.quantile(draws, (0.05, 0.95))]
    return float(np.fmax(_rhat(bulk), _rhat(folded))), _effective_size(bulk), min(tails)


def _normal_scores(draws: np.ndarray) -> np.ndarray:
    _, which, repeats = np.unique(draws, return_inverse=True, return_counts=True)
    ranks = np.cumsum(repeats) - (repeats - 1) / 2
    return special.ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))[which].reshape(draws.shape)


def _variances(draws: np.ndarray) -> tuple[float, float]:
    """Within the chains, and overall."""
    within = draws.var(axis=1, ddof=1).mean()
    return within, within * (1 - 1 / draws.shape[1]) + draws.mean(axis=1).var(ddof=1)


@np.errstate(all="ignore")
def _rhat(draws: np.ndarray) -> float:
    within, overall = _variances(draws)
    return float(np.sqrt(overall / within))


def _effective_size(draws: np.ndarray) -> float:
    """Pairs of autocorrelations are summed while they stay positive, and made to fall (Geyer 1992)."""
    within, overall = _variances(draws)
    if not overall:
        return 1.0
    correlations = 1 - (within - autocovariances(draws).mean(axis=0)) / overall
    correlations[0] = 1
    pairs = correlations[: len(correlations) // 2 * 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.maximum(np.minimum.accumulate(pairs), 0).sum() - 1
    return draws.size / max(time, 1 / math.log10(draws.size))


@np.errstate(all="ignore")
def inefficiency(draws: np.ndarray) -> float:
    """How many draws of one chain are worth an independent one, by a Parzen window (Andrews 1991)."""
    lags = min(_PARZEN_LAGS, len(draws) - 1)
    covariances, share = autocovariances(draws), np.arange(1, lags + 1) / max(lags, 1)
    window = np.where(share <= 0.5, 1 - 6 * share**2 + 6 * share**3, 2 * (1 - share) ** 3)
    return float(1 + 2 * window @ covariances[1 : lags + 1] / covariances[0])


@dataclass(frozen=True, eq=False)
class MeanError:
    mean: float
    deviation: float
    errors: np.ndarray  # of the mean: were the draws independent, then for each taper


def mean_error(draws: np.ndarray, tapers: Sequence[float]) -> MeanError:
    """Geweke (1999): from the means of 100 batches, whose autocovariances a taper of that many batches weights."""
    draws = draws[: len(draws) // GEWEKE_BATCHES * GEWEKE_BATCHES]
    covariances = autocovariances(draws.reshape(GEWEKE_BATCHES, -1).mean(axis=1))
    lags = np.arange(GEWEKE_BATCHES)
    tapered = [2 * np.maximum(1 - lags / taper, 0) @ covariances - covariances[0] for taper in tapers]
    variances = np.array([draws.var() / len(draws), *np.divide(tapered, GEWEKE_BATCHES)])
    return MeanError(float(draws.mean()), float(draws.std()), np.sqrt(np.maximum(variances, 0)))


@np.errstate(all="ignore")
def equal_means(early: MeanError, late: MeanError) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each taper: the pooled mean, its error, and the p-value of Geweke's test that the two means are equal."""
    first, second = early.errors**2, late.errors**2
    pooled = (early.mean * second + late.mean * first) / (first + second)
    statistic = (early.mean - late.mean) ** 2 / (first + second)
    return pooled, np.sqrt(first * second / (first + second)), special.chdtrc(1, statistic)


def brooks_gelman(draws: np.ndarray, lengths: Sequence[int]) -> np.ndarray:
    """[measure, pooled or within, length] from [chain, draw], on the second half of the chains cut at each length.

    The measures are the width of an 80% interval, and the second and third absolute moments (Brooks and Gelman 1998).
    """

    def measures(rows: np.ndarray) -> list[float]:
        low, high = np.quantile(rows, ((1 - _INTERVAL) / 2, (1 + _INTERVAL) / 2), axis=1)
        gaps = np.abs(rows - rows.mean(axis=1, keepdims=True))
        return [np.mean(high - low), np.mean(squares := gaps * gaps), np.mean(squares * gaps)]

    parts = (draws[:, length // 2 : length] for length in lengths)
    return np.array([[measures(part.reshape(1, -1)), measures(part)] for part in parts]).T


@dataclass(frozen=True)
class RunLength:
    burn_in: float
    draws: float
    thinning: float  # that makes the chain of first order
    independence: float  # the thinning that makes its draws independent


def independent_draws_needed(quantile: float, precision: float, probability: float) -> int:
    return math.ceil(quantile * (1 - quantile) * (special.ndtri((1 + probability) / 2) / precision) ** 2)


@np.errstate(all="ignore")
def raftery_lewis(draws: np.ndarray, quantile: float, precision: float, probability: float) -> RunLength:
    """The draws needed to find a quantile to that precision with that probability (Raftery and Lewis 1992)."""
    below = (draws <= np.quantile(draws, quantile)).astype(int)
    steps = range(1, len(below) // 3)
    thinning = next((k for k in steps if _is_of_order(below[::k], 1)), math.nan)
    if math.isnan(thinning):
        return RunLength(*[math.nan] * 4)
    moves = _transitions(below[:: int(thinning)], 2)
    up, down = moves[0, 1] / moves[0].sum(), moves[1, 0] / moves[1].sum()
    burn_in = np.log(_BURN_IN_ERROR * (up + down) / max(up, down)) / np.log(abs(1 - up - down))
    needed = (2 - up - down) * up * down / (up + down) ** 3 * (special.ndtri((1 + probability) / 2) / precision) ** 2
    independence = next((k for k in steps[int(thinning) - 1 :] if _is_of_order(below[::k], 0)), math.nan)
    return RunLength(np.ceil(burn_in) * thinning, np.ceil(needed) * thinning, thinning, independence)


def _transitions(states: np.ndarray, span: int) -> np.ndarray:
    codes = np.lib.stride_tricks.sliding_window_view(states, span) @ 2 ** np.arange(span)[::-1]
    return np.bincount(codes, minlength=2**span).reshape((2,) * span).astype(float)


def _is_of_order(states: np.ndarray, order: int) -> bool:
    """Whether the Bayesian information criterion prefers this order to the next, for a chain of zeros and ones."""
    counts = _transitions(states, order + 2)
    starts, ends = counts.sum(axis=-1, keepdims=True), counts.sum(axis=0, keepdims=True)
    fitted = starts * ends / starts.sum(axis=0, keepdims=True)
    seen = counts > 0
    return bool(2 * counts[seen] @ np.log(counts[seen] / fitted[seen]) < 2**order * math.log(counts.sum()))
