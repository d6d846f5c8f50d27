"""Second- and third-order terms of a decision rule (Schmitt-Grohé and Uribe 2004; Andreasen 2012).

Write y(t) = g(z, σ), h for the rows of g that are states, and v = (y(t-1), y(t), y(t+1), x) for the arguments of the
equations f. Differentiating E f(v) = 0 k times in z gives

    impact g_k + lead g_k[states, ...] (h_z ⊗ ... ⊗ h_z) = -(terms of lower order).
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dynpy.discrete.perturbation.accuracy import Misfit, checked_coefficients
from dynpy.discrete.perturbation.coefficients import CoefficientEquation
from dynpy.discrete.perturbation.diagnosis import SUSPECT_RCOND, inaccurate
from dynpy.discrete.perturbation.first_order import FirstOrder
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.model.failures import Info, PerturbationError
from dynpy.model.kernel import Array
from dynpy.model.sparse_derivatives import SparseDerivative
from dynpy.numerics.matrices.factorisation import BlockFactorisation
from dynpy.numerics.matrices.tensors import transform


class Expansion:
    """Extends a first-order rule, one order at a time, by solving the equation above for g_k.

    There are n variables and m shocks, and z has w entries: the states, then the shocks. `hessian` is the second
    derivative of f by v, and `covariance` is that of the shocks, m by m.
    """

    def __init__(self, first: FirstOrder, rule: DecisionRule, hessian: SparseDerivative, covariance: Array) -> None:
        self.first, self.hessian, self.covariance = first, hessian, covariance
        self.states, self.jumpers = rule.states, rule.variables.jumpers
        self.x, self.u = slice(0, len(self.states)), slice(len(self.states), None)
        self._equation = CoefficientEquation(first.system, rule.g1, first.factors)
        self.lead, self.h_z, self._units = self._equation.lead, self._equation.h, rule.typical_sizes(covariance)
        unit = np.eye(rule.g1.shape[1])
        self.v_z = self.arguments(rule.g1, first.ghx[self.jumpers] @ self.h_z, unit[self.x], unit[self.u])
        self.v_news = self.arguments(None, rule.ghu[self.jumpers])  # by tomorrow's shocks

    def arguments(self, now: Array | None, lead: Array, lag: Array | None = None, x: Array | None = None) -> Array:
        """Directions of v, from those of all variables today, jumpers tomorrow, states yesterday and x."""
        size, exogenous = self.first.ghu.shape
        columns = int(np.prod(lead.shape[1:]))
        directions = np.zeros((3 * size + exogenous, columns))
        directions[2 * size + self.jumpers] = lead.reshape(len(lead), columns)
        if now is not None:
            directions[size : 2 * size] = now.reshape(size, columns)
        if lag is not None:
            directions[self.states] = lag
        if x is not None:
            directions[3 * size : 3 * size + len(x)] = x
        return directions

    def second(self, rule: DecisionRule) -> DecisionRule:
        """Add `g2`, of shape (n, w, w), and `risk`, of length n, to a first-order rule.

        `risk` is the second derivative by σ. With Σ the covariance, and v_u the response of v to tomorrow's shocks u,
        it solves (impact + lead) risk = -(f_vv [v_u, v_u] + lead g_uu) [Σ].
        """
        g2 = self._solve(self.hessian.apply(self.v_z, self.v_z))
        surprise = self.hessian.apply(self.v_news, self.v_news)
        surprise += np.tensordot(self.lead, g2[self.jumpers, self.u, self.u], 1)
        return replace(rule, g2=g2, risk=self._lasting_effect(self._expected(surprise)))

    def _lasting_effect(self, push: Array) -> Array:
        lasting = BlockFactorisation(self.first.factors.matrix + self.first.system.lead)
        if lasting.rcond >= SUSPECT_RCOND:
            return 0.0 - lasting.solve(push)
        if not push.any():
            return np.zeros(len(push))
        message = "the correction for risk has no finite value, since a root at 1 counts as explosive"
        hint = "discount the future in the equation with that root, or use order=1"
        raise PerturbationError(message, hint=hint, info=Info.SINGULAR)

    def third(self, rule: DecisionRule, cubic: SparseDerivative) -> DecisionRule:
        """Add `g3`, of shape (n, w, w, w), and `risk_slope`, of shape (n, w), to a second-order rule.

        `risk_slope` is the derivative by z, σ and σ. `cubic` is the third derivative of f by v. The shocks are taken to
        have no third moments, so there is no term in σ³.
        """
        assert rule.g2 is not None
        g_xx, h_zz = rule.g2[self.jumpers, self.x, self.x], rule.g2[self.states]
        tomorrow = transform(g_xx, self.h_z, self.h_z) + np.tensordot(rule.ghx[self.jumpers], h_zz, 1)
        shape = rule.g2.shape + rule.g2.shape[-1:]
        # Each of these pairs a first derivative, on the first axis after the rows, with a second one.
        pairs = self.hessian.apply(self.v_z, self.arguments(rule.g2, tomorrow)).reshape(shape)
        pairs += np.tensordot(self.lead, np.tensordot(np.tensordot(g_xx, self.h_z, (1, 0)), h_zz, (1, 0)), 1)
        known = cubic.apply(self.v_z, self.v_z, self.v_z)
        for axis in (1, 2, 3):
            known += np.moveaxis(pairs, 1, axis)
        g3 = self._solve(known)
        return replace(rule, g3=g3, risk_slope=self._solve(self._risk_terms(rule, g3, cubic)))

    def _risk_terms(self, rule: DecisionRule, g3: Array, cubic: SparseDerivative) -> Array:
        """The known part of the derivative by z, σ and σ."""
        assert rule.g2 is not None and rule.risk is not None
        x, u, g2, h_risk = self.x, self.u, rule.g2[self.jumpers], rule.risk[self.states]
        tomorrow = rule.ghx[self.jumpers] @ h_risk + self._expected(g2[:, u, u]) + rule.risk[self.jumpers]
        v_risk = self.arguments(rule.risk, tomorrow[:, None])
        v_z_news = self.arguments(None, transform(g2[:, x, u], self.h_z, np.eye(rule.shocks)))
        spread = cubic.apply(self.v_z, self.v_news, self.v_news)
        spread += 2 * self.hessian.apply(v_z_news, self.v_news).reshape(spread.shape)
        through_states = g2[:, x, x] @ h_risk + self._expected(g3[self.jumpers, x, u, u])
        shift = self.hessian.apply(self.v_z, v_risk)[:, :, 0]
        return self._expected(spread) + shift + self.lead @ through_states @ self.h_z

    def _expected(self, quadratic: Array) -> Array:
        """The mean of a quadratic form in the shocks, which are its last two axes."""
        return np.tensordot(quadratic, self.covariance, 2)

    def _solve(self, known: Array) -> Array:
        solution = checked_coefficients(self._equation, known, self._units)
        if isinstance(solution, Misfit):
            order = 2 if known.ndim == 3 else 3  # the slope's correction for risk has two axes, and is of third order
            raise inaccurate(self.first.system, solution, order).error()
        return solution
