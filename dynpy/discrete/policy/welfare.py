"""Welfare: W(t) = U(y(t)) + β E W(t+1)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dynpy.discrete.perturbation.moments import theoretical_moments
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.sylvester import KroneckerSylvester
from dynpy.numerics.matrices.tensors import transform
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
        """E U / (1 - β). With symmetric shocks the third order adds nothing. NaN if U holds a unit root."""
        flow = float(self.derivatives[0])
        if len(self.derivatives) > 2:
            moments = theoretical_moments(self.rule.truncated(2), part, self.covariance, self.held, 0)
            flow += self.derivatives[1] @ (moments.mean - self.rule.steady[self.held])
            flow += np.sum(self.derivatives[2] * moments.covariance) / 2
        return perpetuity(flow, self.discount)

    def conditional(self, points: Sequence[Array]) -> list[float]:
        """W at each of `points`, or NaN if β is not below 1.

        A point is a vector z: yesterday's states less their steady values, then today's shocks.
        """
        if self.discount >= 1:
            return [np.nan] * len(points)
        constant, terms = self._expansion()
        return [constant + sum(transform(term, *[z] * term.ndim).item() for term in terms) for z in points]

    def _expansion(self) -> tuple[float, list[Array]]:
        """The constant of W's Taylor series in z, and its coefficients of each degree, risk included."""
        rule, u, beta = self.rule, self.derivatives, self.discount
        count, width = len(rule.states), rule.g1.shape[1]
        x, e = slice(0, count), slice(count, None)
        sylvester = KroneckerSylvester(np.array([[-beta]]), rule.ghx[rule.states])

        def split(term: Array | None, degree: int) -> tuple[Array, Array]:
            """The rows of the objective's variables, and of the states."""
            term = np.broadcast_to(0.0, (len(rule.steady), *[width] * degree)) if term is None else term
            return term[self.held], term[rule.states]

        def discounted(known: Array) -> Array:
            """The w with w = known + β w[x, ...] (h ⊗ ...)."""
            on_states = sylvester.solve(known[(None, *[x] * known.ndim)])[0]
            return known + beta * transform(on_states, *[h1] * known.ndim)

        g1, h1 = split(rule.g1, 1)
        w1 = discounted(u[1] @ g1)
        if len(u) == 2:
            return perpetuity(float(u[0]), beta), [w1]

        def through_levels(term: Array | None, degree: int) -> Array:
            """What a term of the rule adds by moving today's objective and tomorrow's states."""
            g, h = split(term, degree)
            return np.tensordot(u[1], g, 1) + beta * np.tensordot(w1[x], h, 1)

        def with_slopes(term: Array | None, degree: int) -> Array:
            """What it adds together with the linear terms, which get the first axis."""
            g, h = split(term, degree)
            return np.tensordot(g1.T @ u[2], g, 1) + beta * np.tensordot(h1.T @ w2[x, x], h, 1)

        w2 = discounted(transform(u[2], g1, g1) + through_levels(rule.g2, 2))
        risk = float(through_levels(rule.risk, 0) + beta * np.sum(w2[e, e] * self.covariance))
        constant = perpetuity(float(u[0]) + risk / 2, beta)
        if len(u) == 3:
            return constant, [w1, w2 / 2]
        pairs = with_slopes(rule.g2, 2)
        known = transform(u[3], g1, g1, g1) + through_levels(rule.g3, 3)
        w3 = discounted(known + sum(np.moveaxis(pairs, 0, axis) for axis in range(3)))
        spread = beta * np.tensordot(w3[x, e, e], self.covariance, 2) @ h1
        risk_slope = discounted(with_slopes(rule.risk, 0) + through_levels(rule.risk_slope, 1) + spread)
        return constant, [w1 + risk_slope / 2, w2 / 2, w3 / 6]
