"""Solves F(v, a, y, e, t) = 0 for the slopes v and the algebraic values a, at many instants at once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse import csc_matrix

from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.model.kernel import Array, Kernel
from dynpy.numerics.equations import Equations
from dynpy.numerics.linear import linear_solver
from dynpy.numerics.newton import NewtonOptions, NewtonResult, newton
from dynpy.numerics.system import FLOOR

# The guess is interpolated from a solved path, so few iterations should be needed.
_OPTIONS = NewtonOptions(tolerance=1e-12, max_iterations=15)
# An instant that Newton's method cannot improve still stands if its residuals are below this share of their terms.
_HOLDS = 1e-9
# After this many instants in a row have no solution, the rest are not tried one by one.
_HOPELESS = 25
_BATCH = 250_000  # unknowns in one system, which bounds the memory
_SMALL_MODEL = 20  # variables; up to here, solving an instant again is cheap beside analysing a new pattern


@dataclass(frozen=True)
class Instants:
    """A row for each instant."""

    model: ContinuousModel
    unknowns: Array
    levels: Array
    inputs: Array
    constants: Array

    def evaluate(self, kernel: Kernel) -> Array:
        return kernel.each((self.unknowns, self.levels, self.inputs), (self.constants,))

    def errors(self) -> Array:
        """The largest residual of each instant, as a share of its equation's terms there and at the others."""
        residuals, terms = self.evaluate(self.model.residual), self.sizes(self.model.residual)
        allowance = terms + FLOOR * terms.max(axis=0, initial=0.0)
        return np.abs(residuals / np.where(allowance > 0, allowance, 1.0)).max(axis=1)

    def sizes(self, kernel: Kernel) -> Array:
        """Of the terms of each of a kernel's outputs; zero where that is not known."""
        return np.nan_to_num(self.evaluate(kernel.terms), posinf=0.0)

    def rows(self, rows: np.ndarray | slice) -> Instants:
        return Instants(self.model, self.unknowns[rows], self.levels[rows], self.inputs[rows], self.constants)

    def trying(self, unknowns: Array) -> Instants:
        return Instants(self.model, unknowns.reshape(self.unknowns.shape), self.levels, self.inputs, self.constants)

    @property
    def variables(self) -> Array:
        return np.hstack([self.levels, self.unknowns[:, self.model.dynamic_count :]])


class InstantSolver:
    """The instants are independent, so they form one block-diagonal system."""

    def __init__(self) -> None:
        self._solver = linear_solver()

    def solve(self, guess: Instants, second_guess: Array) -> tuple[Instants, np.ndarray]:
        """Solve F(v, a, y, e, t) = 0 for (v, a) at each instant. Returns the instants, and a flag for each one solved.

        `guess.unknowns` and `second_guess` are [instant, variable]. The second is tried where the first fails or has
        no finite residual. An instant that is not solved keeps a guess.
        """
        unknowns, errors = guess.unknowns.copy(), guess.errors()
        if (undefined := ~np.isfinite(errors)).any():
            unknowns[undefined] = second_guess[undefined]
            errors = guess.trying(unknowns).errors()
        found, solved = guess.trying(unknowns), errors <= _OPTIONS.tolerance
        pending = np.flatnonzero(np.isfinite(errors) & ~solved)
        # The solved instants are taken along, so that the pattern stays the same from one call to the next.
        if pending.size and np.isfinite(errors).all() and guess.model.size <= _SMALL_MODEL:
            pending = np.arange(errors.size)
        size = max(1, _BATCH // guess.model.size)
        for first in range(0, pending.size, size):
            rows = pending[first : first + size]
            if (result := self._together(found.rows(rows))).converged:
                unknowns[rows], solved[rows] = result.x.reshape(rows.size, -1), True
            else:
                self._one_by_one(found, rows[~solved[rows]], second_guess, solved)
        return found, solved | (errors <= _HOLDS)

    def _one_by_one(self, found: Instants, rows: np.ndarray, second_guess: Array, solved: np.ndarray) -> None:
        failures = 0
        for row in rows:
            alone = found.rows(slice(row, row + 1))
            result = self._together(alone)
            if not result.converged:
                result = self._together(alone.trying(second_guess[row]))
            if result.converged:
                found.unknowns[row], solved[row], failures = result.x, True, 0
            elif (failures := failures + 1) == _HOPELESS:
                return

    def _together(self, guess: Instants) -> NewtonResult:
        model, (count, size) = guess.model, guess.unknowns.shape
        block, each = model.unknowns_jacobian.pattern, np.arange(count, dtype=np.int32)[:, None]
        indices = (block.indices + size * each).ravel()
        pointers = np.append((block.indptr[:-1] + block.nnz * each).ravel(), np.int32(indices.size))

        def jacobian(x: Array) -> csc_matrix:
            values = guess.trying(x).evaluate(model.unknowns_jacobian).ravel()
            return csc_matrix((values, indices, pointers), shape=(x.size, x.size))

        def of_kernel(kernel: Kernel, x: Array) -> Array:
            return guess.trying(x).evaluate(kernel)

        equations = Equations(
            partial(of_kernel, model.residual), jacobian, partial(of_kernel, model.residual.terms), size
        )
        return newton(equations, guess.unknowns.ravel(), solver=self._solver, options=_OPTIONS)
