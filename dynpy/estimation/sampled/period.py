"""The exact law of one period (Bergstrom 1984), and what each Brownian motion has to do with it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dynpy.continuous.stochastic.rule import Rule
from dynpy.continuous.stochastic.sampling import by_drift_and_noise, joint_covariances, symmetric_factor
from dynpy.discrete.perturbation.moments import conditional_variances, theoretical_moments
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.system import VariableOrder
from dynpy.estimation.solution import Solution
from dynpy.numerics.matrices.arrays import Array, Indices, check_size
from dynpy.numerics.matrices.unit_roots import StationaryPart

_NO_VARIANCE = 1e-13  # of a root of a correlation matrix


@dataclass(frozen=True, eq=False)
class Period:
    """The vector s = (w, x, m) of `Readings` is `step` times the last period's x, plus a normal surprise."""

    rule: Rule
    length: float
    has_means: bool

    @cached_property
    def states(self) -> slice:
        return slice(len(self.rule.covariance), len(self.rule.covariance) + len(self.rule.drift))

    @cached_property
    def _motion(self) -> tuple[Array, Array]:
        """Within the period ds = drift s dt + loadings dW, and w and m start at 0."""
        x, (count, shocks) = self.states, self.rule.loadings.shape
        size = x.stop + count * self.has_means
        drift, loadings = np.zeros((size, size)), np.eye(size, shocks) / self.length
        drift[x, x], loadings[x] = self.rule.drift, self.rule.loadings
        drift[x.stop :, x] = np.eye(size - x.stop, count) / self.length
        return drift, loadings

    @cached_property
    def law(self) -> tuple[Array, Array]:
        """`step`, and the covariance of the surprise."""
        drift, loadings = self._motion
        weighted = loadings @ self.rule.covariance
        transition, (covariance,) = joint_covariances(drift, loadings[None], weighted[None], self.length)
        return transition[:, self.states], (covariance + covariance.T) / 2

    def backwards(self, by_step: Array, by_covariance: Array) -> tuple[Array, Array, Array]:
        """From the derivatives of some number by `law` to those by the rule's drift, loadings and covariance."""
        (drift, loadings), x, covariance = self._motion, self.states, self.rule.covariance
        by_transition, symmetric = np.zeros(drift.shape), (by_covariance + by_covariance.T) / 2
        by_transition[:, x], noise = by_step, loadings @ covariance @ loadings.T
        by_drift, by_noise = by_drift_and_noise(drift, noise, self.length, by_transition, symmetric)
        return by_drift[x, x], 2 * by_noise[x] @ loadings @ covariance, loadings.T @ by_noise @ loadings

    def covariances_by_shock(self) -> Array:
        """[shock, s, s]: of the part of the surprise that is due to each shock, after Cholesky."""
        drift, loadings = self._motion
        impulses = (loadings @ self.rule.factor).T[:, :, None]
        return joint_covariances(drift, impulses, impulses, self.length)[1]

    def split(self, surprises: Array) -> Array:
        """[period, s, shock]: each Brownian motion's expected part of the surprises [period, s]."""
        drift, loadings = self._motion
        own, weighted = loadings.T[:, :, None], (loadings @ self.rule.covariance).T[:, :, None]
        with_whole, whole = joint_covariances(drift, own, weighted, self.length)[1], self.law[1]
        sizes = np.sqrt(np.where(whole.diagonal() > 0, whole.diagonal(), 1.0))
        inverse = np.linalg.pinv(whole / np.outer(sizes, sizes), _NO_VARIANCE, hermitian=True)
        return np.einsum("jab,tb->taj", with_whole, surprises / sizes @ inverse / sizes)


@dataclass(frozen=True, eq=False, kw_only=True)
class SampledSolution(Solution):
    """The shocks of `rule` are the surprises in s. The first are the means of the white noises over the period."""

    period: Period

    @property
    def factor(self) -> Array:
        """Of `shock_covariance`, which is often singular."""
        return symmetric_factor(self.shock_covariance)

    def variances_by_shock(self, part: StationaryPart, rows: Indices, horizons: Sequence[int]) -> tuple[Array, Array]:
        """Of the series, as [row, shock], and of the errors of their forecasts, as [row, horizon, shock]."""
        rule, covariances = self.rule, self.period.covariances_by_shock()
        whole = [theoretical_moments(rule, part, own, rows, 0).covariance.diagonal() for own in covariances]
        ahead = [conditional_variances(rule, symmetric_factor(own), rows, horizons).sum(axis=2) for own in covariances]
        return np.stack(whole, axis=-1), np.stack(ahead, axis=-1)

    def responses(self, impulses: Array, rows: Indices, periods: int) -> Array:
        """[impulse, row, period], after W jumps at t = 0. As in `stoch_simul`, values are at the start of a period."""
        check_size(impulses.shape[1] * len(rows) * periods, "the impulse responses", "lower irf, or list fewer names")
        period, rule, x = self.period, self.rule, self.period.rule.loadings @ impulses
        memories = len(rule.states) - len(x)
        found, series = [], np.zeros((len(rule.steady), impulses.shape[1]))
        for t in range(periods):
            s = period.law[0] @ x
            s[: len(impulses)] = 0.0 if t else impulses / period.length
            s[period.states], x = x, s[period.states].copy()
            series = rule.ghu @ s + rule.ghx[:, :memories] @ series[rule.states[:memories]]
            found.append(series[rows])
        return np.array(found).T


def sampled_rule(period: Period, steady: Array, slopes: Array, recall: Array, order: VariableOrder) -> DecisionRule:
    """The arguments after `period` come from `Readings`."""
    step = period.law[0]
    on_surprise = np.vstack([slopes, np.eye(len(step))[period.states]])
    on_memory = np.vstack([recall, np.zeros((step.shape[1], recall.shape[1]))])
    levels = np.concatenate([steady, np.zeros(len(on_surprise) - len(steady))])
    return DecisionRule(order, levels, np.hstack([on_memory, on_surprise @ step, on_surprise]))
