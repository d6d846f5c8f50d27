"""Theoretical moments of a continuous-time rule, for values at an instant and for means over a period."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dynpy.continuous.stochastic.first_order import EDGE
from dynpy.continuous.stochastic.rule import Rule
from dynpy.continuous.stochastic.sampling import Sampled, Sampling, integrate
from dynpy.numerics.matrices import spectra
from dynpy.numerics.matrices.arrays import Array, Mask
from dynpy.numerics.matrices.lyapunov import solve_lyapunov
from dynpy.numerics.matrices.moments import Moments, autocovariances
from dynpy.numerics.matrices.movements import movements
from dynpy.numerics.matrices.unit_roots import StationaryPart, split_unit_roots

_CANCELLED = 1e-14  # a variance below this share of what its terms would give apart is rounding error
_ZERO_ROOT = 1e-12  # a root this near zero is zero, however tight the edge
_BARELY = 1e-3  # a transition that is nearer to 1 than this has lost digits
_NO_TREND = 1e-10  # likewise the part of a second-order term that rests on a zero root


def sampled(rule: Rule, sampling: Sampling) -> Sampled:
    """The exact state space of the rule's linear terms. Its states are those of `rule.balanced`."""
    rule = rule.balanced
    return Sampled.of(rule.drift, rule.loadings @ rule.factor, rule.slopes, sampling)


def theoretical_moments(rule: Rule, sampling: Sampling, lags: int, edge: float = EDGE) -> Moments:
    """Lag k is at a distance of k intervals. A variable that follows a root above `-edge` has NaN moments.

    Second moments come from the linear terms alone, which makes them accurate to second order (Kim, Kim, Schaumburg
    and Sims 2008). The mean includes the second-order terms, if the rule has them.
    """
    part = _stationary_part(rule, edge)
    space = Sampled.of(part.transition, part.impulse @ rule.factor, part.loading, sampling)
    transition, innovations = space.transition, space.state_innovations
    slowest = np.abs(rule.roots.real[: len(transition)]).min(initial=np.inf)
    if slowest * sampling.interval < _BARELY:  # the variance is the same at any interval
        transition, innovations = integrate(part.transition, part.impulse @ rule.factor, 1 / slowest)
    by_shock = solve_lyapunov(transition, innovations)
    variance, innovation, reading = by_shock.sum(axis=0), space.innovations.sum(axis=0), space.reading
    own, shared = reading @ innovation @ reading.T, innovation[: len(variance)] @ reading.T
    series = autocovariances(space.transition, space.loading, variance, own, shared, lags)
    parts = _variances(reading, space.step @ by_shock @ space.step.T + space.innovations)
    moments = Moments(_mean(rule.balanced, part, variance)[sampling.rows], series, parts)
    return moments.without_noise(parts.sum(axis=1) > 0).only_for(part.stationary[sampling.rows])


def filtered_moments(rule: Rule, sampling: Sampling, lags: int, gain: spectra.Gain, grid: int, edge: float) -> Moments:
    """Of the observed series after a filter, whose frequencies count periods."""
    plain, space = theoretical_moments(rule, sampling, 0, edge), sampled(rule, sampling)
    driven = space.state_space(by_shock=True)
    standard = np.eye(driven.impulse.shape[1])
    mean = plain.mean if rule.second else rule.steady[sampling.rows]
    found = spectra.filtered_moments(driven, mean, lags, gain, (standard, standard), grid)
    assert found.by_shock is not None
    shape = (len(mean), len(space.innovations), len(space.step))
    varies = np.diag(plain.covariance) != 0
    by_shock = found.by_shock[:, : shape[1] * shape[2]].reshape(shape).sum(axis=2) * varies[:, None]
    return replace(found, by_shock=by_shock).without_noise(varies)


def spectral_density(
    rule: Rule, sampling: Sampling, gain: spectra.Gain | None, grid: int, edge: float
) -> tuple[Array, Array]:
    """Of the observed series, as frequencies for each period and [variable, frequency]."""
    space = sampled(rule, sampling).state_space()
    frequencies, density = spectra.spectral_density(space, np.eye(space.impulse.shape[1]), gain, grid)
    if gain is None:
        density[~_stationary_part(rule, edge).stationary[sampling.rows]] = np.nan
    return frequencies, density


def conditional_variances(rule: Rule, sampling: Sampling, horizons: Sequence[int]) -> Array:
    """The variance of first-order forecast errors that many periods ahead, as [variable, horizon, shock]."""
    space, wanted = sampled(rule, sampling), np.asarray(horizons)
    result = np.zeros((len(sampling.rows), len(wanted), len(space.innovations)))
    covariances = space.innovations
    for horizon in range(1, wanted.max(initial=0) + 1):
        if (here := wanted == horizon).any():
            result[:, here] = _variances(space.reading, covariances)[:, None]
        states = covariances[:, : space.step.shape[1], : space.step.shape[1]]
        covariances = space.step @ states @ space.step.T + space.innovations
    return result


def typical_movements(rule: Rule) -> tuple[Array, Array]:
    """How far each variable moves in some periods from rest, or 0 for a constant; and the states' typical sizes."""
    space = sampled(rule, Sampling.instants(np.arange(len(rule.steady)))).state_space()
    found = movements(space, np.eye(space.impulse.shape[1]))
    return found.deviations, found.units[: len(rule.states)] * rule.balanced_units


def _stationary_part(rule: Rule, edge: float) -> StationaryPart:
    rule, edge = rule.balanced, max(abs(edge), _ZERO_ROOT)
    if (rule.roots.real[: len(rule.drift)] <= -edge).all():  # which spares a Schur form
        same, every = np.eye(len(rule.drift)), np.ones(len(rule.slopes), dtype=bool)
        return StationaryPart(same, same, same[:, :0], rule.drift, rule.loadings, rule.slopes, every, np.diag(same))
    return split_unit_roots(rule.drift, rule.loadings, rule.slopes, -edge, continuous=True)


def _variances(reading: Array, covariances: Array) -> Array:
    """[variable, shock], from the covariances of the states by shock."""
    variances = ((reading @ covariances) * reading).sum(axis=2).T
    apart = (np.abs(reading) @ np.sqrt(np.abs(np.diagonal(covariances, 0, 1, 2))).T) ** 2
    return np.where(variances > _CANCELLED * apart, variances, 0.0)


def _mean(rule: Rule, part: StationaryPart, variance: Array) -> Array:
    """At second order the states' drift has a mean, which moves them until their linear drift offsets it."""
    if not (second := rule.second):
        return rule.steady
    lasting = -part.loading @ np.linalg.solve(part.transition, part.coordinates)
    curvature = second.gxx + np.tensordot(lasting, second.fxx, 1)
    shift = np.tensordot(curvature, part.basis @ variance @ part.basis.T, 2) + second.gss + lasting @ second.fss
    return np.where(_rests_on(curvature, part.trends), np.nan, rule.steady + shift / 2)


def _rests_on(curvature: Array, trends: Array) -> Mask:
    largest = np.abs(curvature).max(axis=(1, 2), initial=0.0)
    return np.abs(curvature @ trends).max(axis=(1, 2), initial=0.0) > _NO_TREND * largest
