"""The terms of a decision rule above the first order, by one recursion (Jin and Judd 2002; Kamenik 2005).

Write y(t) = g(z, σ), where σ scales the shocks still to come, and h for the rows of g that are states. The equations f
take v = (y(t-1), y(t), y(t+1), x), with y(t+1) = g(h(z, σ), e, σ) for tomorrow's shocks e. In E f(v) = 0 the terms of
degree k in z and j in σ must vanish, which gives

    impact g_kj(z) + lead g_kj(h_z z) = -(terms of lower order, and those of the same order with less σ).

Normal shocks have no odd moments, so j is even.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from dynpy.discrete.perturbation.accuracy import Misfit, checked_coefficients
from dynpy.discrete.perturbation.coefficients import CoefficientEquation
from dynpy.discrete.perturbation.diagnosis import SUSPECT_RCOND, inaccurate
from dynpy.discrete.perturbation.first_order import FirstOrder
from dynpy.discrete.perturbation.next_period import NextPeriod
from dynpy.discrete.perturbation.rule import DecisionRule, powers_up_to
from dynpy.model.failures import Info, PerturbationError
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.composition import SparseComposition, SparsePolynomials, grade_count
from dynpy.numerics.matrices.factorisation import BlockFactorisation
from dynpy.numerics.matrices.polynomials import Grade


def with_higher_terms(
    first: FirstOrder, rule: DecisionRule, equations: SparsePolynomials, covariance: Array, order: int
) -> DecisionRule:
    """Extend a first-order rule. `equations` holds the nonlinear terms of f, and `covariance` is that of the shocks."""
    recursion = _Recursion(first, rule, covariance)
    nonlinear = SparseComposition(recursion.future.sizes, recursion.arguments, equations)
    with np.errstate(over="ignore", invalid="ignore"):  # the check of each term reports an overflow
        for powers in powers_up_to(order)[1:]:
            recursion.add_term(powers, nonlinear.terms(powers))
    return replace(rule, higher={powers: term for powers, term in recursion.terms.items() if sum(powers) > 1})


class _Recursion:
    """The terms found so far, and the arguments v that follow from them."""

    def __init__(self, first: FirstOrder, rule: DecisionRule, covariance: Array) -> None:
        self.terms = dict(rule.terms)
        self.future = NextPeriod(self.terms, rule.states, covariance)
        self._first, self._states, self._jumpers = first, rule.states, rule.variables.jumpers
        self._equation = CoefficientEquation(first.system, rule.g1, first.factors)
        self._units = rule.typical_sizes(covariance)
        self._arguments: dict[Grade, Array] = {}

    def add_term(self, powers: Grade, nonlinear: Array | None) -> None:
        """`nonlinear` is what the curvature of the equations adds to them at this grade."""
        degree, tomorrow = powers[0], self.future.of(self.terms, self._jumpers, powers)
        known = self._equation.lead @ self.future.mean(tomorrow, powers)
        if nonlinear is not None:
            known += self.future.mean(nonlinear, powers)
        term = checked_coefficients(self._equation, known, self._units, degree) if degree else self._constant(known)
        if isinstance(term, Misfit):
            raise inaccurate(self._first.system, term, sum(powers)).error()
        self.terms[powers] = term

    def arguments(self, grade: Grade) -> Array:
        """The terms of v of a grade whose order is complete, and a last row of zeros."""
        if grade not in self._arguments:
            size, exogenous = self._first.ghu.shape
            v = self._arguments[grade] = np.zeros((3 * size + exogenous + 1, grade_count(self.future.sizes, grade)))
            v[2 * size + self._jumpers] = self.future.of(self.terms, self._jumpers, grade)
            if (today := self.future.today(slice(None), grade)) is not None:
                v[size : 2 * size] = today
            if grade == (1, 0):
                z = np.concatenate([self._states, 3 * size + np.arange(v.shape[1] - len(self._states))])
                v[z, np.arange(len(z))] = 1.0
        return self._arguments[grade]

    def _constant(self, push: Array) -> Array:
        """A correction for risk lasts, so it solves (impact + lead) g = -push."""
        if self._lasting.rcond >= SUSPECT_RCOND:
            return 0.0 - self._lasting.solve(push)
        if not push.any():
            return np.zeros(push.shape)
        message = "the correction for risk has no finite value, since a root at 1 counts as explosive"
        hint = "discount the future in the equation with that root, or use order=1"
        raise PerturbationError(message, hint=hint, info=Info.SINGULAR)

    @cached_property
    def _lasting(self) -> BlockFactorisation:
        return BlockFactorisation(self._first.factors.matrix + self._first.system.lead)
