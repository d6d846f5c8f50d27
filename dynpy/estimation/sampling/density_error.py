"""How far the modified harmonic mean may be from the marginal density."""

from __future__ import annotations

import math

import numpy as np

from dynpy.estimation.sampling.summaries import harmonic_means

_LEAST_PIECES = 8


def harmonic_mean_error(draws: np.ndarray, values: np.ndarray) -> float:
    """A root mean square error, from the estimates of pieces of the chains [chain, draw, parameter].

    Their spread gives the noise. The weighting function is fitted to the same draws, which brings a bias that falls
    with their number, so the distance of the pieces from the whole gives that.
    """
    cuts = np.array_split(np.arange(values.shape[1]), math.ceil(_LEAST_PIECES / len(values)))
    pieces = np.array([_estimate(draws[[k]][:, cut], values[[k]][:, cut]) for k in range(len(values)) for cut in cuts])
    bias = (pieces.mean() - _estimate(draws, values)) / (len(pieces) - 1)
    return math.hypot(pieces.std(ddof=1) / math.sqrt(len(pieces)), bias)


def _estimate(draws: np.ndarray, values: np.ndarray) -> float:
    estimates = harmonic_means(draws, values) if values.size > draws.shape[-1] else np.zeros(0)
    known = estimates[np.isfinite(estimates)]
    return float(known.mean()) if known.size else math.nan
