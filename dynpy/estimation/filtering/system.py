"""A linear Gaussian process of which some variables are observed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.numerics.matrices.arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class ObservedSystem:
    """x(t) = transition x(t-1)[states] + impulse u(t), and the data are x(t)[observed] + e(t).

    There are n variables, k states, m shocks and p observables. All are deviations from their means and trends.
    """

    transition: Array  # n by k
    states: Indices
    impulse: Array  # n by m
    covariance: Array  # of u: m by m, or one such matrix for each period, of which the last holds from then on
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

    @property
    def noise(self) -> Array:
        """The variance of x(t) given x(t-1), for each of `covariances`."""
        return self.impulse @ self.covariances @ self.impulse.T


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
    rows, states, places = _restricted(tuple(rule.states.tolist()), tuple(observed.tolist()))
    return ObservedSystem(rule.ghx[rows], states, rule.ghu[rows], covariance, places, errors, initial)


@lru_cache(maxsize=8)
def _restricted(states: tuple[int, ...], observed: tuple[int, ...]) -> tuple[Indices, Indices, Indices]:
    """The rows to keep, and the places of the states and of the observables among them."""
    rows = list(dict.fromkeys(states + observed))
    places = [rows.index(row) for row in observed]
    return np.array(rows, dtype=np.intp), np.arange(len(states)), np.array(places, dtype=np.intp)
