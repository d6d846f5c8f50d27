"""Welfare: W(t) = U(y(t)) + β E W(t+1)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from math import factorial

import numpy as np

from dynpy.discrete.perturbation.moments import theoretical_moments
from dynpy.discrete.perturbation.next_period import NextPeriod
from dynpy.discrete.perturbation.rule import DecisionRule, Terms, powers_up_to
from dynpy.discrete.perturbation.simulation import Form, simulate
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.composition import DenseComposition
from dynpy.numerics.matrices.form_sylvester import FormSylvester
from dynpy.numerics.matrices.polynomials import Grade, leading_products, substitute
from dynpy.numerics.matrices.tensors import fold
from dynpy.numerics.matrices.unit_roots import StationaryPart


def perpetuity(flow: float, discount: float) -> float:
    """The value of the same flow for ever: infinite, or NaN for no flow, unless the discount factor is below 1."""
    with np.errstate(all="ignore"):
        return float(np.divide(flow, max(1 - discount, 0.0)))


def path_welfare(flows: Array, discount: float) -> tuple[float, float]:
    """Welfare along a path, from the vector of U(1) to U(T) in `flows`.

    Returns the tail U(T) / (1 - β), and then W(1), which is the sum of β^(t-1) U(t) plus β^T times that tail.
    """
    tail = perpetuity(flows[-1], discount)
    return tail, float(discount ** np.arange(len(flows)) @ flows + discount ** len(flows) * tail)


@dataclass(frozen=True, eq=False)
class Welfare:
    """The Taylor expansion of W(t) = U(y(t)) + β E W(t+1) under a decision rule, where β is `discount`.

    `held` lists the variables that U depends on. `derivatives[k]` is U's k-th derivative by them at the steady state,
    with k axes of that length. The last one sets the order of the expansion, and the rule's order may be lower.
    `covariance` is that of the shocks. W's coefficients are matched degree by degree, as the rule's own are, and each
    degree is one Sylvester equation.
    """

    rule: DecisionRule
    held: np.ndarray
    derivatives: Sequence[Array]
    covariance: Array
    discount: float

    def unconditional(self, part: StationaryPart) -> float:
        """E U / (1 - β), up to order 3, which adds nothing with symmetric shocks. NaN if U holds a unit root."""
        flow = float(self.derivatives[0])
        if len(self.derivatives) > 2:
            moments = theoretical_moments(self.rule.truncated(2), part, self.covariance, self.held, 0)
            flow += self.derivatives[1] @ (moments.mean - self.rule.steady[self.held])
            flow += np.sum(self.derivatives[2] * moments.covariance) / 2
        return perpetuity(flow, self.discount)

    def simulated(self, shocks: Array, burn_in: int, pruning: bool) -> float:
        """The mean of W after `burn_in` periods of a path from the steady state. `shocks` is [period, shock]."""
        rule = self.rule
        lagged = np.vstack([rule.steady, simulate(rule, shocks[:-1], pruning=pruning)]) - rule.steady
        return float(np.mean(self.conditional(np.hstack([lagged[:, rule.states], shocks])[burn_in:])))

    def conditional(self, points: Sequence[Array] | Array) -> list[float]:
        """W at each of `points`, or NaN if β is not below 1.

        A point is a vector z: yesterday's states less their steady values, then today's shocks.
        """
        if self.discount >= 1:
            return [np.nan] * len(points)
        z, values = np.asarray(points), np.full(len(points), perpetuity(float(self.derivatives[0]), self.discount))
        for (degree, _), term in self._terms.items():
            values += Form(term, z.shape[1], degree)(z)[:, 0] if degree else term[0, 0]
        return list(values.tolist())

    @cached_property
    def _terms(self) -> Terms:
        """Of W's Taylor series in z and σ. Each solves w(z) = known(z) + β w(h z)."""
        rule, beta, only_row = self.rule, self.discount, np.zeros(1, dtype=np.intp)
        future, h = NextPeriod(rule.terms, rule.states, self.covariance), rule.g1[rule.states]
        entries: dict[tuple[int, Grade], Array] = {
            (k, (0, 0)): fold(u[None]).T[None] / factorial(k) for k, u in enumerate(self.derivatives) if k
        }
        objective = DenseComposition(future.sizes, partial(future.today, self.held), entries)
        sylvester = FormSylvester(np.array([[-beta]]), rule.ghx[rule.states])
        terms: dict[Grade, Array] = {}
        for powers in powers_up_to(len(self.derivatives) - 1):
            degree, today, later = powers[0], objective.terms(powers), beta * future.of(terms, only_row, powers)
            known = future.mean(later if today is None else today + later, powers)
            if degree:
                on_states = sylvester.solve_forms(known[:, leading_products(h.shape[1], len(h), degree)], degree)
                terms[powers] = known + beta * substitute(on_states, h, degree)
            else:
                terms[powers] = known / (1 - beta)
        return terms
