"""The linear equation that gives a rule's coefficients of each degree, or Newton's correction to its slopes."""

from __future__ import annotations

import numpy as np

from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.factorisation import BlockFactorisation
from dynpy.numerics.matrices.sylvester import KroneckerSylvester
from dynpy.numerics.matrices.tensors import transform


class CoefficientEquation:
    """impact g + lead g[jumpers, states, ...] (h ⊗ ... ⊗ h) + known = 0, for g of shape (n, w, ..., w).

    `slopes` is the first-order rule, n by w, with the states' columns first. h is its rows of the states, and `factors`
    are those of its impact matrix.
    """

    def __init__(self, system: LinearSystem, slopes: Array, factors: BlockFactorisation) -> None:
        self.factors, self._jumpers = factors, system.variables.jumpers
        self.lead, self.h = system.lead[:, self._jumpers], slopes[system.variables.states]
        self.is_flat = ~slopes.any(axis=1)  # of each variable, at first order
        self._feedback = factors.solve_with_zeros(self.lead)
        self._sylvester = KroneckerSylvester(self._feedback[self._jumpers], self.h[:, : len(self.h)])

    def solve(self, known: Array) -> Array:
        """Only the block of jumpers by states feeds back, so the Sylvester equation is solved for that alone."""
        direct = 0.0 - self.factors.solve(known)
        block = self._sylvester.solve(self.expected_part(direct))
        direct -= np.tensordot(self._feedback, transform(block, *[self.h] * (known.ndim - 1)), 1)
        return direct

    def residual(self, g: Array, known: Array) -> Array:
        tomorrow = transform(self.expected_part(g), *[self.h] * (g.ndim - 1))
        return known + np.tensordot(self.factors.matrix, g, 1) + np.tensordot(self.lead, tomorrow, 1)

    def along(self, g: Array, known: Array, z: Array) -> tuple[Array, Array]:
        """Each equation's residual at the point z, and the size of its terms."""

        def total(impact: Array, lead: Array, h: Array, g: Array, known: Array, z: Array) -> Array:
            today, tomorrow = [z] * (g.ndim - 1), [h @ z] * (g.ndim - 1)
            expected = transform(self.expected_part(g), *tomorrow)
            return impact @ transform(g, *today) + lead @ expected + transform(known, *today)

        parts = self.factors.matrix, self.lead, self.h, g, known, z
        return total(*parts), total(*map(np.abs, parts))

    def expected_part(self, g: Array) -> Array:
        """The coefficients of the jumpers on the states."""
        return g[(slice(None), *[slice(len(self.h))] * (g.ndim - 1))][self._jumpers]
