"""What data can reveal of a model: the means, autocovariances and spectrum of its observables, with their slopes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import null_space, orth

from dynpy.discrete.perturbation.moments import mean, theoretical_moments
from dynpy.discrete.perturbation.stationary import stationary_part
from dynpy.estimation.identification.neighbourhood import Jet, Neighbourhood, trend_slopes
from dynpy.estimation.solution import Solution
from dynpy.numerics.matrices.arrays import Array, Indices
from dynpy.numerics.matrices.unit_roots import StationaryPart

_DIED_OUT = 1e-10
_LONGEST_MEMORY = 5000  # lags
_AT_ONE = 1e-6  # a unit root this near to 1 moves a level, and no cycle


def stationary(solution: Solution) -> StationaryPart:
    return stationary_part(solution.rule, covariance=solution.shock_covariance)


def autocovariances(solution: Solution, rows: Indices, lags: int) -> Array:
    """[lag, observable, observable], with measurement errors; NaN under a unit root. Above first order it is pruned."""
    arguments = solution.rule, stationary(solution), solution.shock_covariance, rows, lags
    if solution.rule.order == 1:
        series = theoretical_moments(*arguments).autocovariances
    else:
        from dynpy.discrete.perturbation.pruned import pruned_moments

        series = pruned_moments(*arguments).autocovariances
    series[0] += solution.error_covariance
    return series


def means(solution: Solution) -> Array:
    rule = solution.rule
    return rule.steady if rule.order == 1 else mean(rule, stationary(solution), solution.shock_covariance)


def adjoint(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)


@dataclass(frozen=True, eq=False)
class Observed:
    """The variables `rows` of the rule, as data show them. Data that are `demeaned` say nothing of the means."""

    around: Neighbourhood
    rows: Indices
    demeaned: bool = False

    @cached_property
    def part(self) -> StationaryPart:
        return stationary(self.around.centre)

    @cached_property
    def units(self) -> Array:
        return np.hypot(self.around.units.moves[self.rows], np.sqrt(self.around.centre.error_covariance.diagonal()))

    @cached_property
    def means(self) -> Jet:
        """The slopes leave out each change of level that the start of a random walk would explain as well."""
        value, tangents = self.around.jet(lambda solution: means(solution)[self.rows])
        free = self._free_levels()
        kept = tangents - (tangents / self.units) @ free @ free.T * self.units
        return Jet(value, kept * (not self.demeaned))

    @cached_property
    def trends(self) -> Jet:
        return self.around.jet(trend_slopes)

    @cached_property
    def errors(self) -> Jet:
        return self.around.jet(lambda solution: solution.error_covariance)

    @cached_property
    def shocks(self) -> Jet:
        return self.around.jet(lambda solution: solution.shock_covariance)

    @property
    def constants(self) -> list[tuple[Jet, Array]]:
        """The means and the slopes of any trends, with their units."""
        trends = np.maximum(np.abs(self.trends.value), self.units[: len(self.trends.value)])
        return [(self.means, np.maximum(self.around.units.levels[self.rows], self.units)), (self.trends, trends)]

    def transfer(self, frequencies: Array) -> Jet:
        """H = D + C (z - A)⁻¹ B at z = exp(i frequency), as [frequency, observable, shock], from the linear terms."""
        count = len(self.around.centre.rule.states)
        (a, b, c, d), (da, db, dc, dd) = (
            (it[..., :count, :count], it[..., :count, count:], it[..., count:, :count], it[..., count:, count:])
            for it in (self._system.value, self._system.tangents[:, None])
        )
        inverse = np.linalg.inv(np.exp(1j * frequencies)[:, None, None] * np.eye(count) - a)
        left, right = c @ inverse, inverse @ b
        return Jet(d + c @ right, dd + (dc + left @ da) @ right + left @ db)

    def cross_spectrum(self, first: Jet, second: Jet) -> Jet:
        """H₁ Σ H₂*, for two results of `transfer`."""
        left, right = first.value @ self.shocks.value, adjoint(second.value)
        slopes = first.tangents @ self.shocks.value + first.value @ self.shocks.tangents[:, None]
        return Jet(left @ right, slopes @ right + left @ adjoint(second.tangents))

    def spectrum(self, frequencies: Array) -> Jet:
        """2π times the spectral density, as [frequency, observable, observable]. A unit root makes it infinite at 0."""
        if self.around.centre.rule.order > 1:
            return Jet(*(_fourier_sum(series, frequencies) for series in self._whole_memory))
        transfer = self.transfer(frequencies)
        value, tangents = self.cross_spectrum(transfer, transfer)
        return Jet(value + self.errors.value, tangents + self.errors.tangents[:, None])

    @cached_property
    def _system(self) -> Jet:
        """[[A, B], [C, D]]"""
        rows = np.concatenate([self.around.centre.rule.states, self.rows])
        return self.around.jet(lambda solution: solution.rule.g1[rows])

    @cached_property
    def _whole_memory(self) -> Jet:
        root = np.abs(np.linalg.eigvals(self.part.transition)).max(initial=_DIED_OUT)
        lags = min(len(self.part.transition) + math.ceil(math.log(_DIED_OUT, root)), _LONGEST_MEMORY)
        return self.around.jet(lambda solution: autocovariances(solution, self.rows, lags))

    def _free_levels(self) -> Array:
        """Orthonormal columns, in `units`: the shifts of the observables that would last for ever."""
        rule, part = self.around.centre.rule, self.part
        if part.stationary[self.rows].all():
            return np.zeros((len(self.rows), 0))
        trends = orth(part.trends / part.units[:, None]) * part.units[:, None]
        drift = (rule.ghx[rule.states] @ trends - trends) / part.units[:, None]
        lasting = trends @ null_space(np.where(np.abs(drift) > _AT_ONE, drift, 0.0), _AT_ONE)
        shifts = rule.ghx[self.rows] @ lasting / self.units[:, None] * ~part.stationary[self.rows, None]
        return orth(shifts, _AT_ONE) if shifts.size else shifts


def _fourier_sum(series: Array, frequencies: Array) -> Array:
    """From autocovariances as [..., lag, i, j], to the spectrum as [..., frequency, i, j]."""
    waves = np.exp(-1j * np.outer(frequencies, np.arange(series.shape[-3])))
    waves[:, 0] /= 2
    half = np.moveaxis(np.tensordot(waves, series, (1, -3)), 0, -3)
    return half + adjoint(half)
