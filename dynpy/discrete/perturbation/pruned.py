"""Exact moments of the pruned system under normal shocks (Andreasen, Fernández-Villaverde and Rubio-Ramírez 2018).

Pruning splits the states into parts of order 1, 2 and 3. Give each part its order as weight, and each shock weight 1.
The products of parts up to the rule's order in total weight then follow a linear system, whose innovations are
polynomials in the shocks times products of lower weight. So the moments of each weight give those of the next.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from math import comb, prod

import numpy as np
from scipy.sparse import csr_matrix

from dynpy.discrete.perturbation.moments import mean
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.system import Indices
from dynpy.messages.diagnostics import UnsupportedError
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.arrays import check_size
from dynpy.numerics.matrices.covariance import cholesky_factor
from dynpy.numerics.matrices.lyapunov import solve_lyapunov
from dynpy.numerics.matrices.moments import Moments, autocovariances
from dynpy.numerics.matrices.polynomials import taylor_forms
from dynpy.numerics.matrices.tensors import distinct_products, transform
from dynpy.numerics.matrices.unit_roots import StationaryPart

MAX_PRODUCTS = 5000
Monomial = tuple[int, ...]  # rising symbols: first-order states, shocks, then second- and third-order states
_INSTEAD = "simulate the moments with periods=..., or drop pruning at order 2"
_NO_EXPOSURE = 1e-9  # a term below this share of a variable's movements is rounding error, and passes no unit root on


def pruned_moments(rule: DecisionRule, part: StationaryPart, covariance: Array, rows: Indices, lags: int) -> Moments:
    """The mean, and the autocovariances up to `lags`, of the variables `rows` under a pruned rule of order 2 or 3.

    The products p of the states' parts follow p(t) = c + A p(t-1) + e(t), with e white noise, so their variance solves
    V = A V A' + var(e). `covariance` is that of the m shocks, m by m. `Moments` gives the shapes of the result.

    The system is that of Andreasen, Fernández-Villaverde and Rubio-Ramírez (2018), but we keep each distinct product
    once, in place of whole Kronecker powers.
    """
    system = _PrunedSystem(rule, part, cholesky_factor(covariance))
    observed = sum(system.parts(np.eye(len(rule.steady))[rows]), start=np.zeros(1))
    transition, variance, noise = system.stationary_distribution()
    loading, with_noise = (observed @ system.expectation)[:, 1:], noise @ observed.T
    series = autocovariances(transition, loading, variance, observed @ with_noise, system.motion[1:] @ with_noise, lags)
    return Moments(mean(rule, part, covariance)[rows], series).only_for(_stationary(rule, part, covariance)[rows])


def _stationary(rule: DecisionRule, part: StationaryPart, covariance: Array) -> np.ndarray:
    """A unit root may also enter through the nonlinear terms, of a variable or of the states that it follows."""
    affected, count = np.zeros(len(rule.steady), dtype=bool), len(rule.states)
    if not part.trends.size:
        return part.stationary
    trends = part.trends / np.abs(part.trends / part.units[:, None]).max(axis=0)
    units = rule.typical_sizes(covariance)
    noise = _NO_EXPOSURE * (np.abs(rule.g1) @ units)
    for tensor in (rule.g2, rule.g3, rule.risk_slope):
        if tensor is not None:
            others = [units] * (tensor.ndim - 2)
            noise += _NO_EXPOSURE * transform(np.abs(tensor), *others, units)
            exposure = np.abs(tensor[..., :count] @ trends).max(axis=-1)
            affected |= transform(exposure, *others) > noise
    for _ in rule.states:
        affected |= np.abs(rule.ghx) @ (affected[rule.states] * part.units) > noise
    return part.stationary & ~affected


class _PrunedSystem:
    """products(t) = motion @ terms(t), where a term is a product at t-1 times powers of standard shocks at t."""

    def __init__(self, rule: DecisionRule, part: StationaryPart, factor: Array) -> None:
        factor = factor[:, np.any(factor, axis=0)]
        self.rule, self.count = rule, part.basis.shape[1]
        self.linear = self.count + factor.shape[1]
        self.weights = [1] * self.linear + [order for order in range(2, rule.order + 1) for _ in range(self.count)]
        self._check_size()
        self.to_z = np.zeros((rule.g1.shape[1], self.linear))
        self.to_z[: len(rule.states), : self.count], self.to_z[len(rule.states) :, self.count :] = part.basis, factor
        self.terms = sorted(self._monomials((), rule.order), key=self._weight)
        self.column = {term: index for index, term in enumerate(self.terms)}
        self.products = [term for term in self.terms if not self._split(term)[1]]
        self.row = {product: index for index, product in enumerate(self.products)}
        pieces = [self._split(term) for term in self.terms]
        self.past = np.array([self.row[product] for product, _ in pieces])
        self.powers = [shocks for _, shocks in pieces]
        means = [_normal_moment(shocks) for shocks in self.powers]
        self.expectation = csr_matrix((means, (np.arange(len(means)), self.past)))  # of the terms, given the past
        self.motion = self._motion(np.vstack(self.parts(part.coordinates @ np.eye(len(rule.steady))[rule.states])))

    def _check_size(self) -> None:
        if (order := self.rule.order) > 3:
            hint = "simulate the moments with periods=..., or use order=3"
            raise UnsupportedError(f"dynpy has no theoretical moments at order {order}", hint=hint)
        products, terms = (comb(size + order, order) for size in (self.count, self.linear))
        if products > MAX_PRODUCTS:
            message = f"moments with pruning need {products:,} products of states; the limit is {MAX_PRODUCTS:,}"
            raise UnsupportedError(message, hint=_INSTEAD)
        check_size(products * terms, "the pruned system", _INSTEAD)

    def _weight(self, monomial: Monomial) -> int:
        return sum(self.weights[symbol] for symbol in monomial)

    def _monomials(self, start: Monomial, room: int) -> Iterator[Monomial]:
        yield start
        for symbol in range(start[-1] if start else 0, len(self.weights) if room else 0):
            if self.weights[symbol] <= room:
                yield from self._monomials((*start, symbol), room - self.weights[symbol])

    def _split(self, term: Monomial) -> tuple[Monomial, Monomial]:
        shocks = tuple(symbol for symbol in term if self.count <= symbol < self.linear)
        return tuple(symbol for symbol in term if symbol not in shocks), shocks

    def _columns(self, symbols: np.ndarray) -> list[int]:
        return [self.column[tuple(term)] for term in symbols.T.tolist()]

    def parts(self, combinations: Array) -> list[Array]:
        """The parts of each order of `combinations @ y`, as coefficients on the terms."""
        rule, count, linear = self.rule, self.count, self.linear
        parts = [np.zeros((len(combinations), len(self.terms))) for _ in range(rule.order)]
        slopes, singles = combinations @ rule.g1 @ self.to_z, np.arange(len(self.weights))[None]
        first = self._columns(singles[:, :linear])
        parts[0][:, first] = slopes
        for order, tensor in zip(range(2, rule.order + 1), (rule.g2, rule.g3), strict=False):
            assert tensor is not None and rule.risk is not None
            tensor = transform(np.tensordot(combinations, tensor, 1), *[self.to_z] * order)
            own = singles[:, linear + (order - 2) * count :][:, :count]
            parts[order - 1][:, self._columns(own)] = slopes[:, :count]
            parts[order - 1][:, self._columns(distinct_products(linear, order)[0])] = taylor_forms(tensor)
            if order == 2:
                parts[1][:, 0] = combinations @ rule.risk / 2
                if rule.risk_slope is not None:
                    pairs = np.indices((linear, count)).reshape(2, -1) + np.array([[0], [linear]])
                    parts[2][:, self._columns(pairs)] = tensor[:, :, :count].reshape(len(tensor), linear * count)
                    parts[2][:, first] = combinations @ rule.risk_slope @ self.to_z / 2
        return parts

    def _motion(self, states: Array) -> Array:
        """A product of several parts is a first-order state, which is linear, times a lighter product."""
        light = [term for term in self.terms if self._weight(term) < self.rule.order]
        times = [self.column[tuple(sorted((symbol, *term)))] for symbol in range(self.linear) for term in light]
        singles = self._columns(np.arange(self.linear)[None])
        motion = np.zeros((len(self.products), len(self.terms)))
        motion[0, 0] = 1.0
        for row, (first, *rest) in enumerate(self.products[1:], start=1):
            if rest:
                outer = np.outer(states[first, singles], motion[self.row[tuple(rest)], : len(light)])
                motion[row] = np.bincount(times, outer.ravel(), len(self.terms))
            else:
                motion[row] = states[first if first < self.count else first - self.linear + self.count]
        return motion

    def stationary_distribution(self) -> tuple[Array, Array, csr_matrix]:
        """The transition and variance of the products after the constant, and the innovation variance of the terms."""
        step, raw = self.motion @ self.expectation, np.ones((1, 1))
        for weight in range(1, self.rule.order + 1):
            size, terms = (sum(self._weight(m) <= weight for m in listed) for listed in (self.products, self.terms))
            noise, motion, transition = self._noise(terms, raw), self.motion[1:size, :terms], step[1:size, 1:size]
            variance = solve_lyapunov(transition, motion @ (noise @ motion.T))
            means = np.append(1.0, np.linalg.solve(np.eye(size - 1) - transition, step[1:size, 0]))
            raw = np.outer(means, means)
            raw[1:, 1:] += variance
        return transition, variance, noise

    def _noise(self, count: int, raw: Array) -> csr_matrix:
        """cov(a p, b q | past) averages to E[a b] cov(p, q), for products a, b and powers of shocks p, q."""
        groups: dict[Monomial, dict[Monomial, list[int]]] = {}  # only powers with the same odd shocks covary
        for term, powers in enumerate(self.powers[:count]):
            if powers:
                odd = tuple(shock for shock, power in Counter(powers).items() if power % 2)
                groups.setdefault(odd, {}).setdefault(powers, []).append(term)
        entries = [np.zeros((3, 0))]
        for group in groups.values():
            for p, left in group.items():
                for q, right in group.items():
                    if covariance := _normal_moment(p + q) - _normal_moment(p) * _normal_moment(q):
                        i, j = (axis.ravel() for axis in np.meshgrid(left, right))
                        entries.append(np.array([covariance * raw[self.past[i], self.past[j]], i, j]))
        values, *places = np.hstack(entries)
        return csr_matrix((values, tuple(axis.astype(int) for axis in places)), shape=(count, count))


def _normal_moment(shocks: Monomial) -> float:
    """The mean of a product of independent standard normal variables."""
    return float(prod(0 if power % 2 else prod(range(1, power, 2)) for power in Counter(shocks).values()))
