"""The variance of the errors of smoothed variables (Durbin and Koopman 2012, sections 4.4, 5.3 and 6.4)."""

from __future__ import annotations

import numpy as np

from dynpy.estimation.filtering.diffuse import DiffuseSteps
from dynpy.estimation.filtering.recursion import Pass
from dynpy.estimation.filtering.system import Motion
from dynpy.numerics.matrices.arrays import Array


def smoothed_variances(motion: Motion, found: Pass, diffuse: DiffuseSteps) -> Array:
    """P - P N P, as [period, variable, variable]. A unit root that the data never reveal adds nothing.

    In the diffuse periods P is κ P∞ + P* and N is a series in 1/κ. Its first three terms are kept, and the result is
    the term of P - P N P that has no κ.
    """
    transition, states, _, observed = motion
    size = len(transition)
    variances, series = np.empty((len(found.used), size, size)), [np.zeros((size, size))]
    for t in reversed(range(len(variances))):
        if t == len(diffuse.gains) - 1:
            series += [np.zeros((size, size)), np.zeros((size, size))]
        for i in np.flatnonzero(found.used[t])[::-1]:
            covariance, finite = found.covariances[t, i], found.variances[t, i]
            if t < len(diffuse.gains) and (infinite := diffuse.variances[t, i]):
                gain = diffuse.gains[t, i]
                gains = [gain, (covariance - finite * gain) / infinite]
                _step_back(series, observed[i], gains, [0.0, 1 / infinite, -finite / infinite**2])
            else:
                _step_back(series, observed[i], [covariance / finite], [1 / finite, 0.0, 0.0])
        finite = found.predicted_variances[t]
        variances[t] = finite - finite @ series[0] @ finite
        if t < len(diffuse.gains):
            infinite = diffuse.spreads[t] @ diffuse.spreads[t].T
            cross = infinite @ series[1] @ finite
            variances[t] -= cross + cross.T + infinite @ series[2] @ infinite
        for term in series:
            earlier = transition.T @ term @ transition
            term[:] = 0.0
            term[np.ix_(states, states)] = earlier
    return variances


def _step_back(series: list[Array], row: int, gains: list[Array], precisions: list[float]) -> None:
    """N becomes z z' / F + (I - K z')' N (I - K z') in place, where z picks `row`. N, K and 1 / F are series."""
    for order in reversed(range(len(series))):
        pulled, corner = np.zeros(len(gains[0])), precisions[order]
        for a, right in enumerate(gains[: order + 1]):
            pulled += series[order - a] @ right
            for b, left in enumerate(gains[: order - a + 1]):
                corner += float(left @ series[order - a - b] @ right)
        series[order][row] -= pulled
        series[order][:, row] -= pulled
        series[order][row, row] += corner
