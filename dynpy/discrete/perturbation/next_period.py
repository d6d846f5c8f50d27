"""What a polynomial in z and σ becomes one period later, seen from today."""

from __future__ import annotations

from functools import lru_cache, partial

import numpy as np

from dynpy.discrete.perturbation.rule import Terms
from dynpy.numerics.matrices.arrays import Array, Indices
from dynpy.numerics.matrices.composition import DenseComposition, grade_count
from dynpy.numerics.matrices.polynomials import Grade, batches, normal_moments
from dynpy.numerics.matrices.tensors import KEPT_TABLES, distinct_products, product_count, product_places


class NextPeriod:
    """Works on polynomials in two groups of variables: today's z, and (e, σ), where e is tomorrow's shocks.

    A grade is the degree in each group. `rule` holds the terms of a decision rule, and may still be growing. Its rows
    `states` move the states. `covariance` is that of e when σ is 1.
    """

    def __init__(self, rule: Terms, states: Indices, covariance: Array) -> None:
        self.sizes = len(states) + len(covariance), len(covariance) + 1
        self._rule, self._states = rule, states
        self._covariance = np.zeros((self.sizes[1],) * 2)
        self._covariance[:-1, :-1] = covariance
        self._moments: dict[int, Array] = {}

    def today(self, rows: Indices | slice, grade: Grade) -> Array | None:
        """Some rows of the rule itself, as [row, product]; None if it has no term of that grade."""
        if grade not in self._rule:
            return None
        term, count = self._rule[grade][rows], product_count(self.sizes[1], grade[1])
        if count == 1:
            return term
        spread = np.zeros((len(term), term.shape[1] * count))
        spread[:, count - 1 :: count] = term  # the power of σ is the last product of (e, σ)
        return spread

    def of(self, terms: Terms, rows: Indices, grade: Grade) -> Array:
        """One grade of p(h(z, σ), e, σ) as [row, product], where p is those rows of `terms`."""
        result = np.zeros((len(rows), grade_count(self.sizes, grade)))
        for batch in batches(len(rows), result.shape[1] * 2 ** sum(grade)):
            entries = self._by_states(terms, rows[batch], grade)
            found = DenseComposition(self.sizes, partial(self.today, self._states), entries).terms(grade)
            if found is not None:
                result[batch] = found
        return result

    def mean(self, terms: Array, grade: Grade) -> Array:
        """The mean over e of terms of one grade. It is a form in z, times a power of σ."""
        degree, risk = grade
        if not risk:
            return terms
        if risk not in self._moments:
            self._moments[risk] = normal_moments(np.eye(self.sizes[1])[-1], self._covariance, risk)
        moments = self._moments[risk]
        return terms.reshape(len(terms), product_count(self.sizes[0], degree), len(moments)) @ moments

    def _by_states(self, terms: Terms, rows: Indices, grade: Grade) -> dict[tuple[int, Grade], Array]:
        """p as tensors in the states, whose entries are forms in (e, σ). Only what can reach `grade` is kept."""
        count, shocks, entries = len(self._states), self.sizes[1] - 1, dict[tuple[int, Grade], Array]()
        for (degree, risk), term in terms.items():
            for in_shocks in range(min(degree, grade[1] - risk) + 1):
                in_states, outer = degree - in_shocks, in_shocks + risk
                if in_states > grade[0] + (grade[1] - outer) // 2:  # h has no term in σ below σ²
                    continue
                sources, targets, orderings = _regrouping(count, shocks, in_states, in_shocks, risk)
                if (key := (in_states, (0, outer))) not in entries:
                    entries[key] = np.zeros((product_count(shocks + 1, outer), len(orderings), len(rows)))
                entries[key][targets] = term[rows].T[sources] / orderings
        return entries


@lru_cache(maxsize=KEPT_TABLES)
def _regrouping(states: int, shocks: int, in_states: int, in_shocks: int, risk: int) -> tuple[Indices, Indices, Array]:
    """For the terms with these degrees in the states, the shocks and σ.

    Returns their places among the products of z as [product of shocks, product of states], the place of each row among
    the products of (e, σ), and a column with the orderings of each product of states.
    """
    (x, orderings), u = distinct_products(states, in_states), distinct_products(shocks, in_shocks)[0]
    tuples = np.empty((in_states + in_shocks, u.shape[1], x.shape[1]), dtype=np.intp)
    tuples[:in_states], tuples[in_states:] = x[:, None, :], states + u[:, :, None]
    with_risk = np.vstack([u, np.full((risk, u.shape[1]), shocks)])
    return product_places(states + shocks, tuples), product_places(shocks + 1, with_risk), orderings[:, None]
