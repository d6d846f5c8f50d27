"""A linear Gaussian process of which some variables are observed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.numerics.matrices.arrays import Array, Indices


class Motion(NamedTuple):
    """x(t) = transition x(t-1)[states] + w(t), where x(t)[observed] is seen exactly. The arrays are contiguous."""

    transition: Array
    states: Indices
    noise: Array  # the variance of w, as [period, variable, variable]; the last holds from then on
    observed: Indices


@dataclass(frozen=True, eq=False)
class ObservedSystem:
    """x(t) = transition x(t-1)[states] + impulse u(t), and the data are x(t)[observed] + e(t).

    There are n variables, k states, m shocks and p observables. All are deviations from their means and trends.
    """

    transition: Array  # n by k
    states: Indices
    impulse: Array  # n by m
    covariance: Array  # of u: m by m, or one such matrix for each period, and a last for all before and after
    observed: Indices
    errors: Array | None = None  # the p by p covariance of the measurement errors e
    initial: Array | None = None  # the expected states in the period before the first; zero by default

    @property
    def size(self) -> int:
        return len(self.transition)

    @property
    def covariances(self) -> Array:
        """Of the shocks, as [period, shock, shock]. The last holds from then on."""
        return self.covariance if self.covariance.ndim == 3 else self.covariance[None]

    def covariances_in(self, periods: Indices) -> Array:
        return self.covariances[np.minimum(periods, len(self.covariances) - 1)]

    @cached_property
    def has_errors(self) -> bool:
        return self.errors is not None and bool(self.errors.any())

    @cached_property
    def motion(self) -> Motion:
        """Data with errors become p more variables, so that the filter needs no case for errors, correlated or not."""
        noise = self.with_errors(self.impulse @ self.covariances @ self.impulse.T)
        observed = self.size + np.arange(len(self.observed)) if self.has_errors else self.observed
        states, observed = (np.ascontiguousarray(places, dtype=np.intp) for places in (self.states, observed))
        return Motion(self.extended(self.transition), states, noise, observed)

    def extended(self, rows: Array) -> Array:
        """From a row for each variable to a row for each variable of `motion`."""
        return np.ascontiguousarray(np.concatenate([rows, rows[self.observed]]) if self.has_errors else rows, float)

    def with_errors(self, variance: Array) -> Array:
        """From the variance of the variables, or a stack of them, to that of the variables of `motion`."""
        if self.errors is not None and self.has_errors:
            rows = np.concatenate([np.arange(self.size), self.observed])
            variance = variance.take(rows, -1).take(rows, -2)
            variance[..., self.size :, self.size :] += self.errors
        return np.ascontiguousarray(variance, float)


def observed_system(
    rule: DecisionRule,
    observed: Indices,
    covariance: Array,
    errors: Array | None = None,
    initial: Array | None = None,
    *,
    every_variable: bool = False,
) -> ObservedSystem:
    """The system of a first-order rule. `observed` holds rows of the rule, and `initial` follows `rule.states`.

    The likelihood needs only the states and the observables. With `every_variable`, x is the rule's own vector.
    """
    if every_variable:
        return ObservedSystem(rule.ghx, rule.states, rule.ghu, covariance, observed, errors, initial)
    rows, states, places = restricted(rule, observed)
    return ObservedSystem(rule.ghx[rows], states, rule.ghu[rows], covariance, places, errors, initial)


def restricted(rule: DecisionRule, observed: Indices) -> tuple[Indices, Indices, Indices]:
    """The rows that a likelihood needs, and the places of the states and of the observables among them."""
    return _restricted(tuple(rule.states.tolist()), tuple(observed.tolist()))


@lru_cache(maxsize=8)
def _restricted(states: tuple[int, ...], observed: tuple[int, ...]) -> tuple[Indices, Indices, Indices]:
    rows = list(dict.fromkeys(states + observed))
    places = [rows.index(row) for row in observed]
    return np.array(rows, dtype=np.intp), np.arange(len(states)), np.array(places, dtype=np.intp)
