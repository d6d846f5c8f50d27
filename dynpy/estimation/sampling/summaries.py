"""What a sample says of a distribution: moments, shortest intervals, a density, and the integral of the posterior."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

GRID_POINTS = 512
_REACH = 5  # bandwidths, beyond which the kernel counts as zero
_COVERAGES = np.arange(1, 10) / 10


@dataclass(frozen=True, eq=False)
class Summary:
    """Each has the shape of one draw. The deciles have a first axis of 9 more."""

    mean: np.ndarray
    median: np.ndarray
    variance: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    deciles: np.ndarray


def summarise(draws: np.ndarray, coverage: float) -> Summary:
    """The first axis runs over draws. `lower` and `upper` end the shortest interval that holds that share of them."""
    ordered, count = np.sort(draws, axis=0), len(draws)
    inside = max(count - round((1 - coverage) * count) - 1, 0)  # steps from an interval's first draw to its last
    first = np.argmin(ordered[inside:] - ordered[: count - inside], axis=0)[None]
    lower, upper = (np.take_along_axis(ordered, first + offset, axis=0)[0] for offset in (0, inside))
    median = (ordered[(count - 1) // 2] + ordered[count // 2]) / 2
    deciles = ordered[np.maximum(np.floor(_COVERAGES * count + 0.5).astype(int) - 1, 0)]
    variance = draws.var(axis=0, ddof=min(1, count - 1))
    return Summary(draws.mean(axis=0), median, variance, lower, upper, deciles)


def best_bandwidth(draws: np.ndarray) -> float:
    """Silverman's, widened for the repeats of a Metropolis chain (Skoeld and Roberts 2003)."""
    runs = np.diff(np.flatnonzero(np.diff(draws, prepend=np.nan, append=np.nan)))
    return float(draws.std()) * (4 / 3 * float(runs @ runs) / len(draws) ** 2) ** 0.2


def kernel_density(draws: np.ndarray, bandwidth: float | None = None, points: int = GRID_POINTS) -> np.ndarray:
    """Rows of (value, density) from a Gaussian kernel; NaN if the draws do not vary.

    As in Dynare, the grid passes the draws by a third of their range at each end.
    """
    low, high = draws.min(), draws.max()
    if not high - low > 1e-12 * max(abs(low), abs(high), 1e-3):
        return np.full((points, 2), np.nan)
    grid, step = np.linspace(low - (high - low) / 3, high + (high - low) / 3, points, retstep=True)
    share_above, below = np.modf((draws - grid[0]) / step)
    cells, width = below.astype(int), (bandwidth or best_bandwidth(draws)) / step
    mass = np.bincount(cells, 1 - share_above, points) + np.bincount(cells + 1, share_above, points)
    reach = min(int(_REACH * width), points)
    kernel = np.exp(-((np.arange(-reach, reach + 1) / width) ** 2) / 2)
    smooth = np.convolve(mass, kernel / kernel.sum())[reach : reach + points]
    return np.column_stack([grid, smooth / (len(draws) * step)])


def mean_and_covariance(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of [chain, draw, parameter], pooled."""
    mean = draws.mean(axis=(0, 1))
    products = sum((chain - mean).T @ (chain - mean) for chain in draws)
    return mean, products / (draws.shape[0] * draws.shape[1])


def harmonic_means(draws: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The log of the density's integral by Geweke's (1999) modified harmonic mean, for each coverage from 0.1 to 0.9.

    NaN where the draws do not fill the space, or none lies in the ellipsoid.
    """
    mean, covariance = mean_and_covariance(draws)
    try:
        root = np.linalg.cholesky(covariance)
    except np.linalg.LinAlgError:
        return np.full(len(_COVERAGES), np.nan)
    whitening, size = np.linalg.inv(root).T, len(mean)
    squares = np.concatenate([np.sum(((chain - mean) @ whitening) ** 2, axis=1) for chain in draws])
    ratios = -(size * math.log(2 * math.pi) + squares) / 2 - np.log(root.diagonal()).sum() - values.ravel()
    insides = [ratios[squares < special.chdtri(size, 1 - coverage)] for coverage in _COVERAGES]
    totals = np.array([special.logsumexp(inside) if inside.size else np.nan for inside in insides])
    return np.log(_COVERAGES * len(ratios)) - totals
