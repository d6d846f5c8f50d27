"""The linear equation that gives a rule's coefficients of each degree, or Newton's correction to its slopes."""

from __future__ import annotations

import numpy as np

from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.factorisation import BlockFactorisation
from dynpy.numerics.matrices.form_sylvester import FormSylvester
from dynpy.numerics.matrices.polynomials import leading_products, products_at, substitute


class CoefficientEquation:
    """impact g(z) + lead g(h z) + known(z) = 0, for n forms g of one degree, as [variable, distinct product of z].

    `slopes` is the first-order rule, n by w, with the states' columns first. h is its rows of the states, and `factors`
    are those of its impact matrix.
    """

    def __init__(self, system: LinearSystem, slopes: Array, factors: BlockFactorisation) -> None:
        self.factors, self._jumpers = factors, system.variables.jumpers
        self.lead, self.h = system.lead[:, self._jumpers], slopes[system.variables.states]
        self.is_flat = ~slopes.any(axis=1)  # of each variable, at first order
        self._feedback = factors.solve_with_zeros(self.lead)
        self._sylvester = FormSylvester(self._feedback[self._jumpers], self.h[:, : len(self.h)])

    def solve(self, known: Array, degree: int = 1) -> Array:
        """Only the block of jumpers by states feeds back, so the Sylvester equation is solved for that alone."""
        direct = 0.0 - self.factors.solve(known)
        block = self._sylvester.solve_forms(self.expected_part(direct, degree), degree)
        direct -= self._feedback @ substitute(block, self.h, degree)
        return direct

    def residual(self, g: Array, known: Array, degree: int = 1) -> Array:
        return known + self.factors.matrix @ g + self.lead @ substitute(self.expected_part(g, degree), self.h, degree)

    def along(self, g: Array, known: Array, z: Array, degree: int) -> tuple[Array, Array]:
        """Each equation's residual at the point z, and the size of its terms."""

        def total(impact: Array, lead: Array, h: Array, g: Array, known: Array, z: Array) -> Array:
            today, tomorrow = products_at(z, degree), products_at(h @ z, degree)
            return impact @ (g @ today) + lead @ (self.expected_part(g, degree) @ tomorrow) + known @ today

        parts = self.factors.matrix, self.lead, self.h, g, known, z
        return total(*parts), total(*map(np.abs, parts))

    def expected_part(self, g: Array, degree: int = 1) -> Array:
        """The coefficients of the jumpers on the states."""
        return g[self._jumpers[:, None], leading_products(self.h.shape[1], len(self.h), degree)]
