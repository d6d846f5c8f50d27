"""Random paths of a continuous-time rule. The linear terms are drawn exactly, at any interval."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.linalg import block_diag

from dynpy.continuous.stochastic.rule import Rule, SecondOrder
from dynpy.continuous.stochastic.sampling import Sampling, integrate, symmetric_factor
from dynpy.numerics.matrices.arrays import Array, check_size

# At second order a period is cut into steps, over each of which the fastest state moves about this share of its way.
_STRIDE, _FEWEST_STEPS, _MOST_STEPS = 0.05, 4, 64
_BATCH = 2_000_000  # numbers held at once


class Simulator:
    """The second-order terms are pruned: the linear part of the states drives them, so no path explodes.

    Their drift is integrated by the trapezoidal rule, which keeps their mean exact, and their noise in Itô's sense.
    """

    def __init__(self, rule: Rule, sampling: Sampling) -> None:
        self._units, self._rule, self._sampling = rule.balanced_units, rule.balanced, sampling
        rule, (count, shocks) = self._rule, rule.loadings.shape
        speed = np.abs(np.linalg.eigvals(rule.drift)).max(initial=0.0) * sampling.interval
        self._steps = min(max(round(speed / _STRIDE), _FEWEST_STEPS), _MOST_STEPS) if rule.second else 1
        self._length = sampling.interval / self._steps
        # Over one step: the states, their mean, and the increment of each standard Brownian motion.
        drift = Sampling(sampling.rows, np.ones(1, dtype=bool), self._length).with_means(rule.drift)
        impulses = np.vstack([rule.loadings @ rule.factor, np.zeros((count, shocks)), np.eye(shocks)])
        transition, covariances = integrate(block_diag(drift, np.zeros((shocks, shocks))), impulses, self._length)
        self._transition, self._mean = transition[:count, :count], transition[count : 2 * count, :count]
        own = ([*range(2 * count), 2 * count + shock] for shock in range(shocks))
        self._factors = [symmetric_factor(part)[:, columns] for part, columns in zip(covariances, own, strict=True)]

    def run(
        self, states: Array, periods: int, seeds: Sequence[int], shocks: Iterable[int] | None = None
    ) -> tuple[Array, Array]:
        """The variables as [period, variable], and the mean of each white noise as [period, shock].

        `states` are the values at the start. Each orthogonal shock has a seed, so that its draws are the same when only
        some `shocks` strike. A value is that at the end of its period.
        """
        rule, sampling, (count, total) = self._rule, self._sampling, self._rule.loadings.shape
        check_size(periods * (len(sampling.rows) + total), "the simulation", "use fewer periods")
        striking = np.flatnonzero(np.diag(rule.factor)).tolist() if shocks is None else shocks
        sources = [(np.random.default_rng(seeds[shock]), self._factors[shock]) for shock in striking]
        linear, second = (states - rule.steady[rule.states]) / self._units, np.zeros(count)
        width = len(sampling.rows) + 2 * count + total + (count * max(count, total) if rule.second else 0)
        batch, paths, noises = max(1, _BATCH // (width * self._steps)), [], []
        for first in range(0, periods, batch):
            steps = min(batch, periods - first) * self._steps
            drawn = np.zeros((steps, 2 * count + total))
            for random, factor in sources:
                drawn += random.standard_normal((steps, factor.shape[1])) @ factor.T
            path, increments = (
                _recursion(self._transition, linear, drawn[:, :count]),
                drawn[:, 2 * count :] @ rule.factor.T,
            )
            slopes, linear = rule.slopes[sampling.rows].T, path[-1]
            ends, means = path[1:] @ slopes, (path[:-1] @ self._mean.T + drawn[:, count : 2 * count]) @ slopes
            if rule.second:
                added, second = self._second_order(rule.second, path, second, increments)
                ends, means = ends + added[1:], means + (added[1:] + added[:-1]) / 2
            paths.append(np.where(sampling.flows, self._by_period(means), ends[self._steps - 1 :: self._steps]))
            noises.append(self._by_period(increments) / self._length)
        return rule.steady[sampling.rows] + np.concatenate(paths), np.concatenate(noises)

    def _second_order(self, terms: SecondOrder, path: Array, start: Array, increments: Array) -> tuple[Array, Array]:
        """What these terms add to the variables at each time of `path`, and to the states at its end."""
        rows, squares = self._sampling.rows, _products(path, path)
        drifts = (squares @ _flat(terms.fxx) + terms.fss) / 2
        pushes = (drifts[1:] + drifts[:-1]) * self._length / 2 + _products(path[:-1], increments) @ _flat(terms.sx)
        states = _recursion(self._transition, start, pushes @ self._mean.T)
        return states @ self._rule.slopes[rows].T + (squares @ _flat(terms.gxx[rows]) + terms.gss[rows]) / 2, states[-1]

    def _by_period(self, values: Array) -> Array:
        return values.reshape(len(values) // self._steps, self._steps, values.shape[1]).mean(axis=1)


def _products(left: Array, right: Array) -> Array:
    return (left[:, :, None] * right[:, None, :]).reshape(len(left), left.shape[1] * right.shape[1])


def _flat(forms: Array) -> Array:
    return forms.reshape(len(forms), forms.shape[1] * forms.shape[2]).T


def _recursion(transition: Array, start: Array, pushes: Array) -> Array:
    """x(0) = start, then x(n) = transition x(n-1) + pushes(n). Each pass doubles the number of pushes that x holds."""
    path, reach, power = np.vstack([start, pushes]), 1, transition
    while reach < len(path) and power.any():
        path[reach:] += path[:-reach] @ power.T
        reach, power = 2 * reach, power @ power
    return path
