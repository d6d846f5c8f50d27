"""How precisely a sample would give each parameter: the information matrix, and what follows from it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from dynpy.estimation.filtering.likelihood import log_likelihood
from dynpy.estimation.filtering.options import FilterOptions, Start
from dynpy.estimation.filtering.system import observed_system
from dynpy.estimation.identification.criteria import amplitudes
from dynpy.estimation.identification.neighbourhood import Jet
from dynpy.estimation.identification.observed import Observed, adjoint
from dynpy.estimation.identification.ranks import Jacobian, Tolerances, Verdict, compressed
from dynpy.numerics.matrices.arrays import Array, Indices

_MOST_FREQUENCIES = 1000
_AT_ONCE = 64  # frequencies, which bounds the memory
_IMPLIED = 1e-10  # an observable with a smaller share of its variance left follows from the others


@dataclass(frozen=True, eq=False)
class Information:
    root: Array  # R, where R'R is the information matrix
    verdict: Verdict
    used: Indices  # among the observables. The others follow exactly from these, and would leave no likelihood

    @property
    def matrix(self) -> Array:
        return self.root.T @ self.root

    @cached_property
    def spread(self) -> Array:
        """S, where S S' is the least covariance of the estimates, with the surplus of each group held fixed."""
        basis = list(self.verdict.basis)
        lengths, spread = np.linalg.norm(self.root[:, basis], axis=0), np.zeros((self.verdict.count, len(basis)))
        spread[basis] = np.linalg.inv(compressed(self.root[:, basis] / lengths)) / lengths[:, None]
        return spread

    @property
    def standard_errors(self) -> Array:
        return np.where(self.verdict.identified, np.linalg.norm(self.spread, axis=1), np.inf)

    @property
    def precisions_alone(self) -> Array:
        """One over each standard error, if all other parameters were known."""
        idle = [group.members[0] for group in self.verdict.groups if len(group.members) == 1]
        return np.linalg.norm(self.root, axis=0) * ~np.isin(np.arange(self.verdict.count), idle)

    def sensitivities(self, slopes: Array) -> Array:
        """For each parameter, the length of its effect on some features, each in units of its standard error."""
        errors = np.linalg.norm(slopes @ self.spread, axis=1)
        return np.linalg.norm(slopes[errors > 0] / errors[errors > 0, None], axis=0)


def information(observed: Observed, periods: int, floors: Tolerances) -> Information:
    """What a normal sample of this length is expected to hold.

    The spectrum S gives the sum of tr(S⁻¹ dS S⁻¹ dS) / 2 over the sample's frequencies (Whittle 1953). The means'
    part is exact, since S(0) may be singular, or far from what a short sample shows.
    """
    used, count = _not_implied(observed), math.ceil(min(periods, _MOST_FREQUENCIES) / 2)
    blocks = [_of_constants(observed, used, periods)]
    for frequencies in _in_batches((np.arange(count) + 0.5) * math.pi / count):
        density, tangents = (it[..., used[:, None], used] for it in observed.spectrum(frequencies))
        whitening = np.linalg.inv(np.linalg.cholesky(density))
        rows = (whitening @ tangents @ adjoint(whitening)).reshape(len(tangents), density.size).T
        blocks.append(compressed(np.vstack([rows.real, rows.imag])) * math.sqrt(periods / count / 2))
    tangents = np.vstack(blocks).T
    jacobian = Jacobian.of([(Jet(tangents[0], tangents), np.array(math.sqrt(periods)))], observed.around.scales)
    return Information(jacobian.slopes, jacobian.verdict(floors), used)


def spectral_gram(observed: Observed, intervals: int) -> Array:
    """The integral of tr(df df) over [-π, π], for the spectral density f, as a sum over an even grid with both ends."""
    grid = np.linspace(-math.pi, math.pi, intervals + 1)[(intervals + 1) // 2 :]
    if observed.part.trends.size:  # keep off the frequency of a unit root
        grid = grid + 1e-3 * math.pi / intervals
    total = np.zeros((len(observed.around.scales),) * 2)
    for numbers in _in_batches(np.arange(len(grid))):
        weights = np.where((numbers == 0) & (intervals % 2 == 0), 1.0, math.sqrt(2))  # the grid's other half is alike
        slopes = (observed.spectrum(grid[numbers]).slopes * weights[:, None, None]).reshape(len(total), -1)
        total += (slopes @ adjoint(slopes)).real
    return total / (2 * math.pi * (intervals + 1))


def _in_batches(values: np.ndarray) -> Iterator[np.ndarray]:
    return (values[first : first + _AT_ONCE] for first in range(0, len(values), _AT_ONCE))


def _not_implied(observed: Observed) -> Indices:
    density = observed.spectrum(np.ones(1)).value
    sizes, used = amplitudes(observed, density)[0], []
    left = density[0] / np.outer(sizes, sizes)
    for index in range(len(left)):
        if left[index, index].real > _IMPLIED:
            left = left - np.outer(left[:, index], left[index]) / left[index, index]
            used.append(index)
    return np.array(used, dtype=np.intp)


def _of_constants(observed: Observed, used: Indices, periods: int) -> Array:
    """Rows of the root of the information in the means and trends, with a column for each tangent."""
    paths, tangents = [], []
    for jet, shape in ((observed.means, np.ones(periods)), (observed.trends, np.arange(periods) / periods)):
        for column, index in enumerate(used if jet.value.size else ()):
            if jet.slopes[:, index].any():
                paths.append(np.outer(shape, np.arange(len(used)) == column) * observed.units[index])
                tangents.append(jet.tangents[:, index] / observed.units[index] * (1 if shape[0] else periods))
    if not paths:
        return np.zeros((0, len(observed.means.tangents)))
    weights, directions = np.linalg.eigh(_inner_products(observed, used, np.array(paths)))
    return (directions * np.sqrt(weights.clip(0))).T @ np.array(tangents)


def _inner_products(observed: Observed, used: Indices, paths: Array) -> Array:
    """a' V⁻¹ b for each two of `paths`, where V is the covariance of the whole sample.

    The log likelihood is a constant less x' V⁻¹ x / 2, so the filter gives these. A pruned system has no filter, and
    takes the spectrum at the sample's lowest frequency.
    """
    centre, square = observed.around.centre, np.ix_(used, used)
    if centre.rule.order > 1:
        density = observed.spectrum(np.array([math.pi / paths.shape[1]])).value[0][square].real
        return np.einsum("ati,ij,btj->ab", paths, np.linalg.inv(density), paths)
    system = observed_system(centre.rule, observed.rows[used], centre.shock_covariance, centre.error_covariance[square])
    options = FilterOptions(start=Start.DIFFUSE if observed.part.trends.size else Start.STATIONARY)
    constant, sums = log_likelihood(system, 0 * paths[0], options), np.zeros((len(paths),) * 2)
    for i, j in combinations_with_replacement(range(len(paths)), 2):
        sums[i, j] = sums[j, i] = constant - log_likelihood(system, paths[i] + paths[j], options)
    return sums - (sums.diagonal() + sums.diagonal()[:, None]) / 4
