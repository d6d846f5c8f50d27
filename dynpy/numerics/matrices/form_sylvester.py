"""The Sylvester equation of higher-order perturbation, on distinct products only."""

from __future__ import annotations

import numpy as np

from dynpy.numerics.matrices.arrays import Array
from dynpy.numerics.matrices.polynomials import collected, substitute
from dynpy.numerics.matrices.sylvester import KroneckerSylvester
from dynpy.numerics.matrices.tensors import product_count


class FormSylvester(KroneckerSylvester):
    """Solves p(x) + K p(C x) = d(x) for a vector of forms p.

    In the Schur bases, entry i of C x holds only x_i and later variables. Write p as a sum of terms x_i^k q, where the
    form q holds only later variables. With i rising and k falling, each q solves such an equation of lower degree.
    """

    def solve_forms(self, known: Array, degree: int) -> Array:
        """p for d = `known`. Both are [row, product]."""
        if self._empty:
            return known
        rotated = substitute(self._k_inverse @ known, self._c_basis, degree)
        solution = self._forms(np.ascontiguousarray(rotated.T), len(self._c), degree, 1.0)[0]
        return (self._k_basis @ substitute(solution.T, self._c_inverse, degree)).real

    def _forms(self, known: np.ndarray, size: int, degree: int, scale: complex) -> tuple[np.ndarray, np.ndarray]:
        """p with p + scale K p(C x) = known, and K p(C x), as [product, row], in the last `size` variables."""
        if not degree:
            column, image = self._substitute(known[0], scale)
            return column[None], image[None]
        motion = self._c[-size:, -size:]
        if degree == 1:
            return self._linear_forms(known, motion, scale)
        solution, images, start = np.empty_like(known), np.zeros_like(known), 0
        for index in range(size):
            first, later, weights = start, size - index - 1, motion[index, index:]
            for power in range(degree, 0 if later else degree - 1, -1):
                own = slice(start, start := start + product_count(later, degree - power))
                remainder, factor = known[own] - scale * images[own], scale * weights[0] ** power
                solution[own], image = self._forms(remainder, later, degree - power, factor)
                images[first:] += _times_power(image, degree - power, weights, power)
        return solution, images

    def _linear_forms(self, known: np.ndarray, motion: np.ndarray, scale: complex) -> tuple[np.ndarray, np.ndarray]:
        solution, images = np.empty_like(known), np.empty_like(known)
        for index, weights in enumerate(scale * motion.T):
            remainder = known[index] - weights[:index] @ images[:index]
            solution[index], images[index] = self._substitute(remainder, weights[index])
        return solution, motion.T @ images


def _times_power(forms: np.ndarray, degree: int, weights: np.ndarray, power: int) -> np.ndarray:
    """Forms in all variables but the first, as [product, row], times a power of the linear form `weights`."""
    size = len(weights)
    result = np.zeros((product_count(size, degree), forms.shape[1]), dtype=complex)
    result[-len(forms) :] = forms
    for done in range(degree, degree + power):
        result = collected(result[:, None] * weights[:, None], (size,), (done,), (1,))
    return result
